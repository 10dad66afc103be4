"""Small graphs spelt as text: "a-b b-c d" has two edges and an isolated node."""


def graph(spelt):
    """The nodes and the edges. An underscore stands for a space."""
    items = [item.replace("_", " ").split("-") for item in spelt.split()]
    return {n for item in items for n in item}, {frozenset(i) for i in items if len(i) == 2}


def content(network):
    names = network.node_names
    return set(names), {frozenset((names[i], names[j])) for i, j in network.edges}


def unobserved(network):
    names = network.node_names
    return {frozenset((names[i], names[j])) for i, j in network.mask.listed.pairs()}


def notes(network):
    return " ".join(network.provenance.notes)
