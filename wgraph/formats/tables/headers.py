"""What column names mean."""

from __future__ import annotations

import re
from collections.abc import Sequence

# Words for a node, and words that qualify those. Several may be run together.
_NODE_WORDS = (
    "node|vertex|vertices|id|ids|idx|index|name|label|key|gene|protein|prot|symbol|interactor"
    "|user|person|actor|author|character|individual|member|species|taxon|word|item|site|country"
    "|city|airport|station|neuron|cell|region|player|team|drug|entity|partner|friend|account"
    "|official|entrez|systematic|preferred|string|uniprot|numeric|participant|subreddit|paper"
    "|neighbor|neighbour|student|employee|firm|company|hero|page|domain|code|otu|customer"
    "|kinase|substrate|host|parasite|plant|pollinator|disease|compound|mirna|respondent|pupil|child"
    "|visitor|animal|organisation|organization"
)
_NODE = re.compile(f"(?:{_NODE_WORDS})+")
#: Ends that mean nodes wherever their columns stand.
_CLEAR_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("source", "dest"),
    ("source", "destination"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("bait", "prey"),
    ("subject", "object"),
    ("caller", "callee"),
    ("caller", "receiver"),
    ("nominator", "nominee"),
    ("mentor", "mentee"),
    ("lender", "borrower"),
    ("exporter", "importer"),
)
#: Ends that mean nodes in the first two columns, or beside a word for a node.
_LIKELY_ENDS = (
    ("start", "end"),
    ("head", "tail"),
    ("parent", "child"),
    ("pre", "post"),
    ("citing", "cited"),
    ("follower", "followee"),
    ("regulator", "target"),
    ("tf", "target"),
    ("predator", "prey"),
    ("consumer", "resource"),
    ("row", "col"),
    ("row", "column"),
    ("v1", "v2"),
    ("x1", "x2"),
    ("var1", "var2"),
)
#: Ends that mean nodes only beside a word for a node.
_SHORT_ENDS = (("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y"))
#: In order of preference.
_WEIGHTS = (
    *("weight", "weights", "edgeweight", "combinedscore", "w", "wt", "value", "strength"),
    *("count", "counts", "freq", "frequency", "score", "n"),
)
_NOT_A_WEIGHT = re.compile(
    r".*(time|date|stamp|year|month|day|type|layer|label|class|kind|color|colour|group|unixts).*"
    r"|ts?|(edge|link|row)?(id|index|key)|.*[a-z]{4}id|directed"
    r"|(wave|round|session|survey|trial|replicate|rep|plot|site|transect|season)(no|nr|number)?"
)
_SERIAL = re.compile(r"(edge|link|row)?(id|index|no|nr|number)|x|unnamed0|suid|")
_SECOND_MODE = re.compile(r"(item|movie|film|product|event|group|club|book|song|tag|board)s?(id)?")
#: Two kinds of organism that are a table's nodes, whatever else it records of their meeting.
_PARTNERS = (
    ("plant|flower", "pollinator|visitor|insect|bee|animal|herbivore|frugivore|disperser|bird|ant"),
    ("host", "parasite|parasitoid|pathogen|virus|symbiont|phage"),
)
_TIME = re.compile(
    r"t|ts|layer|year|month|week|day|hour|wave|period|when|datum|fecha|(created|sent)(at|on)"
    r"|(start|end|call|event|unix|obs)?(date|time|datetime|timestamp)"
)
_ATTRIBUTE = re.compile(
    r"age|sex|gender|grade|class|group|dept|department|role|type|year|id|no|nr|number|size|mass"
    r"|rank|status|party|family|habitat|school|race|income|tenure|seniority|notes?|comments?"
)
_MARGIN = re.compile(
    r"(grand|row|col|column|in|out)?(totale?s?|sum(s|me|ma)?|somme|gesamt|degrees?|margins?)"
    r"|all|mean|average|percent|pct|σ|n|count|richness|"
)
_MEASURE = re.compile(
    r"\b(abundances?|sampled|sampling effort|effort|frequency|biomass|examined|sample size"
    r"|(num|number|no|n)\b\.? (of|individuals|hosts))\b",
    re.IGNORECASE,
)
_TALLY = re.compile(r".*(count|freq|total|abund|weight|times).*|n(um|b)?[a-z]*s|.*[^sui]s|num.*")
_TIE = re.compile(
    r"(is|has|are)?(tie|tied|edge|link|connect|friend|knows?|adjacent|present|presence|interact"
    r"|contact|relat|exists?|likes?|met|talk|collab|advice|nominat|answer|response).*"
)
_ABOUT_A_TIE = re.compile(r".*(direct|recipro|mutual|symmetr|same|verif|confirm|check|known).*")
_ORDINALS = "first|second|third|fourth|fifth|sixth|best|other"
_SERIES_PLACE = re.compile(rf"\d+(st|nd|rd|th)?\b|\b({_ORDINALS})\b|\b[a-z]$")
_NOMINATION = re.compile(
    r".*(friend|alter|nom|choice|pick|named|contact|advi[cs]|neighbo|peer|target|partner).*"
)
_WIDEST = 200


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def twin_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that are named as an edge's ends: source and target, or gene1 and gene2."""
    if len(names) > _WIDEST:
        return None
    keys = [key(name) for name in names]
    position = {name: at for at, name in reversed(list(enumerate(keys)))}
    leading = {0, 1} if not keys or not is_serial(keys[0]) else {1, 2}
    found = []
    for at, name in enumerate(keys):
        if name.isdecimal() or len(name) > 60:
            continue
        for ends in (*_CLEAR_ENDS, *_LIKELY_ENDS, *_SHORT_ENDS):
            for before, after in _around(name, ends[0]):
                twin, stem = position.get(before + ends[1] + after), before + after
                if twin is None:
                    continue
                bare = ends in _CLEAR_ENDS or (ends in _LIKELY_ENDS and {at, twin} == leading)
                if _NODE.fullmatch(stem) if stem else bare:
                    best = name == "source" or "officialsymbol" in name
                    found.append((not best, min(at, twin), at, twin))
    return min(found)[2:] if found else None


def _around(name: str, part: str) -> list[tuple[str, str]]:
    if part not in name:
        return []
    return [(name[: found.start()], name[found.end() :]) for found in re.finditer(part, name)]


def letter_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """Columns called u and v, or i and j. Such letters do not show that a row is a header."""
    keys = [key(name) for name in names]
    found = (ends for ends in ("uv", "ij") if set(ends) <= set(keys))
    return next(((keys.index(ends[0]), keys.index(ends[1])) for ends in found), None)


def are_clear_ends(source: str, target: str) -> bool:
    return (key(source), key(target)) in _CLEAR_ENDS


def names_a_node_column(name: str) -> bool:
    spellings = key(name), key(name).removesuffix("s")
    return len(name) < 60 and (any(map(_NODE.fullmatch, spellings)) or key(name) == "x")


def is_serial(name: str) -> bool:
    """Whether a first column of this name only numbers the rows."""
    return bool(_SERIAL.fullmatch(key(name)))


def is_old_index(name: str) -> bool:
    """Whether this is what pandas calls the row numbers of a file that it read and wrote again."""
    return bool(re.fullmatch(r"Unnamed: 0(\.\d+)*", name))


def weight_column(names: Sequence[str]) -> int | None:
    keys = [key(name) for name in names]
    return next((keys.index(name) for name in _WEIGHTS if name in keys), None)


def is_weight(name: str) -> bool:
    """Whether this is clearly the name of weights, and no name for a node."""
    return len(name) > 2 and key(name) in _WEIGHTS


def is_never_weight(name: str) -> bool:
    """Whether a column of this name holds times, kinds or ids."""
    return bool(_NOT_A_WEIGHT.fullmatch(key(name)[:60])) or is_time_or_layer(name)


def is_time_or_layer(name: str) -> bool:
    return bool(_TIME.fullmatch(key(name)))


def are_two_modes(source: str, target: str) -> bool:
    """Whether two columns name different kinds of thing, as user and movie do."""
    first, second = (bool(_SECOND_MODE.fullmatch(key(name))) for name in (source, target))
    return first != second and names_a_node_column(target if first else source)


def partner_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The one pair of columns such as plant and pollinator, in the table's order."""
    for kinds in _PARTNERS:
        patterns = [f"({kind})s?(species|sp|name|taxon)?" for kind in kinds]
        found = [[at for at, x in enumerate(names) if re.fullmatch(p, key(x))] for p in patterns]
        if all(len(places) == 1 for places in found):
            return min(found)[0], max(found)[0]
    return None


def is_total(label: str) -> bool:
    return bool(re.fullmatch(r"(grand|row|col|column)?(totals?|sums?)|all", key(label)))


def is_margin(label: str) -> bool:
    """Whether a matrix's row or column of this name, or of none, could sum up the others."""
    return any(map(_MARGIN.fullmatch, (key(label), *map(key, label.split()[:1]))))


def is_measure(label: str) -> bool:
    """Whether a matrix's row or column of this name measures the other side's nodes."""
    return len(label) < 80 and bool(_MEASURE.search(label.replace("_", " ")))


def is_tally(name: str) -> bool:
    """Whether this names a number of things, as visits and n_calls do."""
    return bool(
        _TALLY.fullmatch(key(name)[:60]) or re.match(r"(n|no|nb)[_. ]", name, re.IGNORECASE)
    )


def is_attribute(name: str) -> bool:
    """Whether this is the name of something known about a node."""
    return bool(_ATTRIBUTE.fullmatch(key(name)))


def is_known(name: str) -> bool:
    """Whether this is a usual name for a column, of whatever kind."""
    tests = (names_a_node_column, is_attribute, is_time_or_layer, is_weight, is_serial)
    return len(name) > 1 and any(test(name) for test in tests)


def says_if_tied(name: str) -> bool:
    """Whether yes or no under this name tells if there is a tie."""
    return (is_weight(name) or bool(_TIE.fullmatch(key(name)))) and not describes_a_tie(name)


def describes_a_tie(name: str) -> bool:
    """Whether yes or no under this name tells something else of a tie that is there."""
    return bool(_ABOUT_A_TIE.fullmatch(key(name)[:60]))


def series(names: Sequence[str]) -> dict[str, list[int]]:
    """Columns that are named alike but for their place, as friend1 and friend2, by their stem."""
    found: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold().strip()
        stem = key(_SERIES_PLACE.sub("", words))
        if at or stem != key(name):  # a first column "person" is not one of person1, person2
            found.setdefault(stem or "choice" * (len(name) > 2), []).append(at)
    return {stem: places for stem, places in found.items() if stem and len(places) > 1}


def is_nomination(stem: str) -> bool:
    return bool(_NOMINATION.fullmatch(stem))
