"""Tables as people make them, drawn at random: each kind in many spellings, sizes and layouts.

A maker takes a `random.Random`, and returns rows of cells with the network that they hold.
"""

import csv
import io
from itertools import combinations, permutations

import networkx as nx

GIVEN = "Ada Ben Cem Dov Eli Fay Gus Hal Ines Jo Kit Lou Mia Ned Ola Pat Raj Sue Tom Uma Vic Wen"
FAMILY = "Abe Bose Cruz Diaz Eze"
NAMES = {
    "given": GIVEN.split() + [f"{a}{b.lower()}" for a in GIVEN.split() for b in ("na", "ro")],
    "full": [f"{a} {b}" for a in GIVEN.split() for b in FAMILY.split()],
    "codes": [f"S{n:02}" for n in range(1, 99)],
    "numbers": [str(n) for n in range(1, 99)],
    "large numbers": [str(n) for n in range(101, 199)],
}
WORDS = ("given", "full", "codes")
VISITORS = "bee fly moth ant wasp beetle thrip bat hoverfly midge weevil skipper".split()  # noqa: SIM905


def people(rng, styles=tuple(NAMES)):
    """A connected network, with a little over two edges to a node."""
    size, style = rng.choice([7, 10, 15, 24, 50]), rng.choice(styles)
    names = rng.sample(NAMES[style], size) if style in WORDS[:2] else NAMES[style][:size]
    made = nx.cycle_graph(rng.sample(names, size))
    made.add_edges_from(rng.sample(names, 2) for _ in range(size))
    ordered = nx.empty_graph(names)
    ordered.add_edges_from(made.edges)
    return ordered


def shuffled_edges(rng, made):
    return [rng.sample(edge, 2) for edge in rng.sample(list(made.edges), len(made.edges))]


def square(made, yes="1", no="0", corner=""):
    rows = [[u, *(yes if made.has_edge(u, v) else no for v in made)] for u in made]
    return [[corner, *made], *rows]


def with_totals(rng, rows):
    label = rng.choice(["", "Total", "All", "Sum", "Degree", "Total visits", "TOTAL", "Summe"])
    values = [[int(c) if c.isdigit() else int(c == "x") for c in row[1:]] for row in rows[1:]]
    which = rng.choice(["both", "both", "row", "column"])
    if which != "row":
        totals = [label, *(str(sum(row)) for row in values)]
        rows = [[*row, total] for row, total in zip(rows, totals, strict=True)]
    if which != "column":
        corner = [rng.choice(["", str(sum(map(sum, values)))])] * (which == "both")
        rows = [*rows, [label, *(str(sum(c)) for c in zip(*values, strict=True)), *corner]]
    return rows


def with_column(rows, at, heading, cell):
    cells = [heading, *(cell(n) for n in range(len(rows) - 1))]
    return [[*row[:at], added, *row[at:]] for row, added in zip(rows, cells, strict=True)]


FOOTERS = [
    [["Source: field notes", "autumn 2021"]],
    [["Note: ties are mutual"]],
    [["Collected by the class teacher", "May 2018"]],
    [["* reported by one side only"]],
    [["Legend"], ["1", "tie"], ["0", "no tie"]],
    [["1 = friends"], ["0 = strangers"]],
    [["Key:"], ["x = named as a friend"], [], ["Exported 2020-02-02"]],
    [["n = 16", "two absent"]],
    [["Data from the pilot study"], ["Do not share", "ask first"]],
]
TITLES = [[], [], [["Friendships in class 4b"], []], [["Table 2. Who knows whom"]]]


def notes_around_a_list(rng):
    made = people(rng)
    header = rng.choice([[], [["from", "to"]], [["Person A", "Person B"]]])
    rows = header + shuffled_edges(rng, made)
    if header and rng.random() < 0.3:
        rows = with_column(rows, 2, "weight", lambda _: str(rng.randint(1, 5)))
    footer = rng.choice([*FOOTERS, [["Total", str(len(made.edges))]]])
    gap = [[]] * rng.randint(0 if footer in FOOTERS[:2] else 1, 3)
    return rng.choice(TITLES) + rows + gap + footer, made


def notes_around_a_matrix(rng):
    made = people(rng)
    rows = square(made, *rng.choice([("1", "0"), ("1", ""), ("x", "")]))
    if rng.random() < 0.3:
        rows[1] += ["", "1 = friends"]
        rows[2] += ["", "0 = strangers"]
        return rows, made
    return rng.choice(TITLES) + rows + [[]] * rng.randint(1, 2) + rng.choice(FOOTERS), made


def counts_first(rng):
    made = people(rng, ("numbers", "large numbers", "codes"))
    counts, rows = [str(len(made)), str(len(made.edges))], shuffled_edges(rng, made)
    if rng.random() < 0.3:
        return [counts] + [[*row, str(rng.randint(1, 9))] for row in rows], made
    first = rng.choice([[counts], [counts], [counts[::-1]], [counts[:1], counts[1:]], [counts[:1]]])
    return first + rows, made


def columns_beside_a_matrix(rng):
    made = people(rng)
    rows = square(made, corner=rng.choice(["name", "Student", "id", ""]))
    attributes = [
        ("sex", lambda _: rng.choice("FM")),
        ("Class", lambda _: rng.choice(["4a", "4b"])),
        ("age", lambda _: str(rng.randint(9, 40))),
        ("Wohnort", lambda _: rng.choice(["Bonn", "Ulm", "Jena"])),
        ("height", lambda _: str(rng.randint(120, 190))),
        ("smoker", lambda _: rng.choice(["yes", "no"])),
    ]
    for heading, cell in rng.sample(attributes, rng.randint(0, 3)):
        rows = with_column(rows, rng.choice([1, 1, len(rows[0])]), heading, cell)
    if rng.random() < 0.5 and rows[0][0] and not rows[1][0].isdigit():
        start = rng.randint(0, 1)
        rows = with_column(rows, 0, rng.choice(["", "No.", "Unnamed: 0"]), lambda n: str(n + start))
    return rows, made


def totals_around_a_matrix(rng):
    made = people(rng)
    marks = rng.choice([("1", "0"), ("1", "0"), ("1", ""), ("x", "")])
    return with_totals(rng, square(made, *marks, corner=rng.choice(["", "name"]))), made


def ticks(rng):
    made = people(rng)
    marks = rng.choice(
        [("x", ""), ("X", ""), ("✓", ""), ("x", "-"), ("yes", "no"), ("Y", "N"), ("x", "0")]
    )
    return square(made, *marks, corner=rng.choice(["", "Name"])), made


def crossed_diagonal(rng):
    made = people(rng)
    rows, mark = (
        square(made, corner=rng.choice(["", "who"])),
        rng.choice([*"Xx\\/*", "self", "XXX"]),
    )
    for at in range(1, len(rows)):
        rows[at][at] = mark
    return rows, made


def pandas_headings(rng):
    made = people(rng)
    first, *rows = square(made, *rng.choice([("1", "0"), ("1.0", "")]), corner="alter")
    above = rng.choice([[], [["", *["count"] * len(made)]]])
    return [*above, first, ["ego", *[""] * len(made)], *rows], made


def two_modes(rng):
    plants = rng.sample(NAMES[rng.choice(WORDS)], rng.choice([5, 6, 12, 30]))
    size = rng.choice([4, 5, 6, 12])
    visitors = rng.choice([VISITORS[:size], [f"site{n + 1}" for n in range(size)]])
    no, top = rng.choice(["0", "0", ""]), rng.choice([1, 5, 40])
    rows, made = [[rng.choice(["plant", "Species", "", "plant \\ visitor"]), *visitors]], nx.Graph()
    for at, plant in enumerate(plants):
        tied = {visitors[at % size], *rng.sample(visitors, size // 2)} - {visitors[at % size - 1]}
        made.add_edges_from((plant, visitor) for visitor in tied)
        rows.append([plant, *(str(rng.randint(1, top)) if v in tied else no for v in visitors)])
    made.add_nodes_from(visitors)
    if top == 1 and rng.random() < 0.5:
        rows = [["x" if cell == "1" else cell for cell in row] for row in rows]
    extra = rng.choice(["", "totals", "totals", "family", "index"])
    if extra == "totals":
        rows = with_totals(rng, rows)
    elif extra == "family":
        rows = with_column(rows, 1, "family", lambda _: rng.choice(["Rosaceae", "Apiaceae"]))
    elif extra == "index" and rows[0][0]:
        rows = with_column(rows, 0, "", str)
    return rng.choice(TITLES) + rows, made


def answers(rng):
    made = people(rng)
    yes, no = rng.choice(
        [("yes", "no"), ("Yes", "No"), ("Y", "N"), ("ja", "nein"), ("x", ""), ("T", "F"), ("1", "")]
    )
    pairs = rng.choice([combinations, permutations])(made, 2)
    rows = [[u, v, yes if made.has_edge(u, v) else no] for u, v in pairs]
    header = rng.choice([["source", "target", "tie"], ["wer", "wen", "mag"], ["a", "b", "knows?"]])
    if yes != "1" and rng.random() < 0.3:
        return with_column([header, *rows], 2, "wave", lambda _: "1"), made
    return [header] * (rng.random() < 0.8) + rows, made


def nominations(rng):
    names, made = list(people(rng)), nx.Graph()
    size = rng.choice([2, 3, 3, 5])
    pattern = rng.choice(["friend{}", "Friend {}", "alter_{}", "choice{}", "Q4_{}", "Freund{}"])
    nobody = rng.choice(["", "NA", "-99", "0"] if names[0].isdigit() else ["", "NA", "-"])
    rows = [[rng.choice(["id", "Respondent", "ego"]), *map(pattern.format, range(1, size + 1))]]
    for at, name in enumerate(names):
        others = [other for other in names if other not in (name, names[at - 1])]
        named = [names[at - 1], *rng.sample(others, size - 1)][: rng.choice([size, size, size - 1])]
        made.add_edges_from((name, other) for other in named)
        rows.append([name, *named, *[nobody] * (size - len(named))])
    if rng.random() < 0.4:
        rows = with_column(rows, 1, "age", lambda _: str(rng.randint(9, 12)))
        rows = with_column(rows, rng.choice([1, len(rows[0])]), "sex", lambda _: rng.choice("FM"))
    return rng.choice(TITLES) + rows, made


TIMES = ["2022-05-{:02}", "{:02}/05/2022", "{}.5.2022", "2022-05-01 09:{:02}:00", "{} May 2022"]


def times_first(rng):
    made, pattern = people(rng), rng.choice(TIMES)
    header = rng.choice([["date", "who", "whom"], ["Tag", "Anrufer", "Ziel"], ["when", "a", "b"]])
    rows = [header, *shuffled_edges(rng, made)]
    rows[1:] = [[pattern.format(n // 2 % 28 + 1), *row] for n, row in enumerate(rows[1:])]
    if rng.random() < 0.3:
        rows = with_column(rows, 3, "minutes", lambda _: str(rng.randint(1, 60)))
    return rows[rng.random() < 0.3 :], made


def ids_or_kinds_first(rng):
    made = people(rng)
    heading, cell = rng.choice(
        [
            ("call", lambda n: f"C-{n + 1:03}"),
            ("record", lambda _: f"{rng.getrandbits(32):08x}z"),
            ("t", lambda n: str(31220 + 20 * (n // 2))),
            ("place", lambda n: ("yard", "hall")[n % 2]),
        ]
    )
    rows = with_column([["wer", "wen"], *shuffled_edges(rng, made)], 0, heading, cell)
    return rows[rng.random() < 0.5 :], made


def groups_before_two_modes(rng):
    hosts, parasites = NAMES["codes"][: rng.choice([8, 20])], NAMES["given"][: rng.choice([9, 25])]
    pairs = rng.sample([(h, p) for h in hosts for p in parasites], 3 * len(hosts))
    header = rng.choice([["site", "host", "parasite"], ["Ort", "Wirt", "Gast"]])
    rows = [header, *([rng.choice(["lake", "pond", "bog"]), *pair] for pair in pairs)]
    if rng.random() < 0.5:
        rows = with_column(rows, 3, "count", lambda _: str(rng.randint(1, 4)))
    return rows, nx.Graph(pairs)


def lists_in_cells(rng):
    made = people(rng)
    join = rng.choice([repr, "; ".join, ", ".join, "|".join, ";".join, " and ".join])
    if rng.random() < 0.5:
        rows = [["name", "friends"], *([node, join(list(made[node]))] for node in made)]
    else:
        teams = {f"paper{n}": rng.sample(list(made), 2 + n % 3) for n in range(len(made) + 3)}
        rows = [["paper", "authors"], *([name, join(team)] for name, team in teams.items())]
        made = nx.Graph(teams)
    if rng.random() < 0.3:
        rows = with_column(rows, rng.choice([1, 2]), "year", lambda _: str(rng.randint(2001, 2009)))
    return rows, made


def labels_on_some_rows(rng):
    names = list(people(rng, WORDS))
    rows = [[name, names[at - 1]] for at, name in enumerate(names)]
    for row in rows[rng.randint(0, 1) :: 3]:
        row.append(rng.choice(["kin", "work"]))
    return rows, nx.Graph(row[:2] for row in rows)


#: Kinds that are read with no option, and kinds for which the reader may ask.
CLEAR = [
    *(notes_around_a_list, notes_around_a_matrix, counts_first, columns_beside_a_matrix, ticks),
    *(totals_around_a_matrix, crossed_diagonal, pandas_headings, two_modes, answers, nominations),
    times_first,
]
UNCLEAR = [ids_or_kinds_first, groups_before_two_modes, lists_in_cells, labels_on_some_rows]


def as_text(rng, rows):
    """Delimited, and perhaps with every row padded as a spreadsheet pads it."""
    if rng.random() < 0.5:
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    stream = io.StringIO()
    csv.writer(stream, delimiter=rng.choice(",,;\t")).writerows(rows)
    return stream.getvalue()
