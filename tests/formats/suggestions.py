"""The options that an error suggests, read back from its text as a user would."""

import re

_OPTION = r"--(?:format|source|target|weight) \w+|--(?:no-)?header"
_OUTCOME = r"([\d,]+) nodes? and ([\d,]+) edges?|weights that need a threshold"


def suggested(message):
    """Keywords of `read_network`, each with the nodes and edges that it is said to give."""
    offer, _, outcomes = re.sub("In turn, these give|That gives", "\n", message).partition("\n")
    runs = re.findall(rf"(?:(?:{_OPTION}) ?)+", offer.rpartition(" Give ")[2]) if outcomes else []
    sizes = [
        tuple(int(n.replace(",", "")) for n in found if n)
        for found in re.findall(_OUTCOME, outcomes)
    ]
    return [(_keywords(run), size) for run, size in zip(runs, sizes, strict=True)]


def _keywords(run):
    pairs = (option[2:].partition(" ") for option in re.findall(_OPTION, run))
    return {key.removeprefix("no-"): value or key == "header" for key, _, value in pairs}
