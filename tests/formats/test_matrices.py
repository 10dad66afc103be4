import io

import numpy as np
import pandas as pd
import pytest
from formats.spelling import content, graph, notes, unobserved

NAMED = "a-b b-c d"
COUNTED = "1-2 2-3 4"
BODY = "0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n"


def labelled(across, down, body=BODY):
    return (
        across + "\n" + "".join(f"{x},{row}\n" for x, row in zip(down, body.split(), strict=True))
    )


MATRICES = {
    "plain": (BODY, COUNTED),
    "three by three": ("0 1 0\n1 0 1\n0 1 0\n", "1-2 2-3"),
    "counts": ("0 3 0\n3 0 2\n0 2 0\n", "1-2 2-3"),
    "a diagonal of ones": ("1 3 0\n3 1 2\n0 2 1\n", "1-2 2-3"),
    "all zero": ("0 0 0\n0 0 0\n0 0 0\n", "1 2 3"),
    "semicolons with an all-zero row": (BODY.replace(",", ";"), COUNTED),
    "semicolons, labels and an all-zero row": (
        labelled(",a,b,c,d", "abcd").replace(",", ";"),
        NAMED,
    ),
    "decimal commas": ("0;0,5;0\n0,5;0;1,5\n0;1,5;0\n", "1-2 2-3"),
    "decimal commas between spaces": ("0 0,5 0\n0,5 0 1,5\n0 1,5 0\n", "1-2 2-3"),
    "separator after each row": (BODY.replace("\n", ",\n"), COUNTED),
    "TRUE and FALSE": (
        labelled(",a,b,c,d", "abcd").replace("0", "FALSE").replace("1", "TRUE"),
        NAMED,
    ),
    "numpy.savetxt": (
        BODY.replace(",", " ").replace("0", "0.00e+00").replace("1", "1.00e+00"),
        COUNTED,
    ),
    "a title": ("Who knows whom\n\n" + BODY, COUNTED),
    "two nodes": (",a,b\na,0,1\nb,1,0\n", "a-b"),
    "a word in the corner": (labelled("name,a,b,c,d", "abcd"), NAMED),
    "nodes called source and target": (
        labelled(",source,target,c,d", ["source", "target", *"cd"]),
        "source-target target-c d",
    ),
    "nodes called NA and 007": (
        labelled(",NA,007,7,null", ["NA", "007", "7", "null"]),
        "NA-007 007-7 null",
    ),
    "columns in another order": (",d,c,b,a\na,0,0,1,0\nb,0,1,0,1\nc,0,0,1,0\nd,0,0,0,0\n", NAMED),
    "column labels only": ("a,b,c,d\n" + BODY, NAMED),
    "row labels only": (labelled("", "abcd"), NAMED),
    "R write.csv": (labelled('"","a","b","c","d"', ['"a"', '"b"', '"c"', '"d"']), NAMED),
    "R write.csv, no names": (
        labelled('"","V1","V2","V3","V4"', ['"1"', '"2"', '"3"', '"4"']),
        COUNTED,
    ),
    "R write.csv, no row names": ('"V1","V2","V3","V4"\n' + BODY, "V1-V2 V2-V3 V4"),
    "R write.csv, counted rows": (labelled('"","a","b","c","d"', "1234"), NAMED),
    "R's column names": (labelled(",X1st,a.b,c,X7", ["1st", "a b", "c", "7"]), "1st-a_b a_b-c 7"),
    "R write.table": (labelled('"a","b","c","d"', "abcd").replace(",", " "), NAMED),
    "R write.table, no names": (labelled('"V1","V2","V3","V4"', "1234").replace(",", " "), COUNTED),
    "R write.table, numbers": (labelled("1,2,3,4", "1234").replace(",", " "), COUNTED),
    "pandas": (labelled(",0,1,2,3", "0123"), "0-1 1-2 3"),
    "pandas with no index": ("0,1,2,3\n" + BODY, "0-1 1-2 3"),
    "pandas with no header": (labelled("", "0123"), "0-1 1-2 3"),
    "numbers all round": (labelled("0,11,12,13,14", [11, 12, 13, 14]), "11-12 12-13 14"),
    "a corner over numbers": (labelled("id,11,12,13,14", [11, 12, 13, 14]), "11-12 12-13 14"),
    "nodes called node1": (
        labelled(",node1,node2,node3,node4", [f"node{n}" for n in "1234"]),
        "node1-node2 node2-node3 node4",
    ),
    "blanks for zeros": (",a,b,c,d\na,,1,,\nb,1,,2,\nc,,2,,\nd,,,,\n", NAMED),
    "one half": (",a,b,c,d\na,,,,\nb,1,,,\nc,0,1,,\nd,0,0,0,\n", NAMED),
    "dashes on the diagonal": ("- 1 0\n1 - 1\n0 1 -\n", "1-2 2-3"),
    "a blank diagonal": (",1,0\n1,,1\n0,1,\n", "1-2 2-3"),
    "a blank diagonal and weights": (",2,0,5\n2,,1,0\n0,1,,0\n5,0,0,\n", "1-2 2-3 1-4"),
    "its size first": ("4\n" + BODY, COUNTED),
    "its shape first": ("3 3\n0 1 0\n1 0 1\n0 1 0\n", "1-2 2-3"),
    "totals": (",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n", "a-b b-c"),
    "remarks": (",a,b,c,Remarks\na,0,1,0,fine\nb,1,0,1,\nc,0,1,0,late\n", "a-b b-c"),
}


@pytest.mark.parametrize("case", MATRICES)
def test_loads_with_no_option(read, case):
    text, expected = MATRICES[case]
    network = read(text)
    assert (network.provenance.format, content(network)) == ("matrix", graph(expected))
    assert network.n_unobserved == 0


REFUSED = {
    "ragged": ("0 1 0\n1 0\n0 1 0\n", "line 2: the matrix is ragged"),
    "ragged, with a long row": ("0,1,0\n1,0,1,1\n0,1,0\n", "line 2: the matrix is ragged"),
    "ragged, with weights": ("0 2 0 5\n2 0 3\n0 3 0 1\n5 0 1 0\n", "line 2: the matrix is ragged"),
    "ragged, with labels": (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", "line 3: the matrix is ragged"),
    "rectangular": ("0 1 0 1\n1 0 1 1\n", "--format biadjacency"),
    "rectangular and tall": ("0 1 0\n1 0 1\n1 1 0\n0 0 1\n1 0 0\n", "--format biadjacency"),
    "rectangular counts": ("0 4 0\n0 0 2\n7 0 0\n0 0 3\n0 0 1\n2 5 0\n", "--format biadjacency"),
    "cut short": ("0 2 0 5\n2 0 3 0\n0 3 0 1\n", "rectangular"),
    "cut short, with labels": (",a,b,c\na,0,1,0\nb,1,0,1\n", "'c'"),
    "a word in a cell": ("0,1,0,0\n1,0,yes,0\n0,1,0,0\n0,0,0,0\n", "line 2: the matrix cell 'yes'"),
    "infinite": ("0 1 inf\n1 0 0\ninf 0 0\n", "infinite"),
    "signed": ("1 -0.2 0\n-0.2 1 0.7\n0 0.7 1\n", "--threshold"),
    "fully dense": (",a,b,c\na,1,0.2,0.1\nb,0.2,1,0.7\nc,0.1,0.7,1\n", "--threshold"),
    "half of a dense one": (",a,b,c\na,,,\nb,0.2,,\nc,0.1,0.7,\n", "--threshold"),
    "dense but for a gap": (",a,b,c\na,1,0.2,\nb,0.2,1,0.7\nc,,0.7,1\n", "--threshold"),
    "an edge list or a matrix": ("1 1 2\n1 2 3\n2 3 1\n", "--format edgelist, --format matrix"),
    "symmetric, with other labels": (labelled(",w,x,y,z", "abcd"), "--format matrix"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusal_names_the_cause(refusal, case):
    text, words = REFUSED[case]
    assert words in refusal(text)


def test_a_threshold_settles_correlations(read):
    text = ",a,b,c\na,1,-0.9,0.3\nb,-0.9,1,0.7\nc,0.3,0.7,1\n"
    assert content(read(text, threshold=0.5)) == graph("a b-c")
    assert content(read(text, threshold=0.3)) == graph("a-c b-c")
    assert content(read(text, weight="none")) == graph("a-b a-c b-c")


def test_a_complete_graph_is_no_correlation_matrix(read):
    assert read("0 1 1\n1 0 1\n1 1 0\n").n_edges == 3


@pytest.mark.parametrize("gap", ["", "NA", "NaN", "?", "#N/A"])
def test_a_missing_cell_goes_by_its_mirror_or_is_unobserved(read, gap):
    text = ",a,b,c,d\na,0,1,_,_\nb,_,0,1,0\nc,_,1,0,0\nd,0,0,0,_\n".replace("_", gap)
    network = read(text)
    assert content(network) == graph(NAMED)
    assert unobserved(network) == {frozenset("ac")}
    assert network.provenance.cleaning["missing_cells"] == 4
    assert network.provenance.cleaning["unobserved"] == 1


def test_rows_and_columns_of_two_kinds_stay_apart(read):
    network = read(",x,y,z\na,1,0,2\nb,0,0,1\n")
    assert content(network) == graph("a-x a-z b-z y")
    assert "two-mode" in notes(network)
    assert content(read("plant,x,y,z\na,1,0,1\nb,0,1,1\nc,0,0,1\n")) == graph("a-x a-z b-y b-z c-z")
    expected = graph("row:1-column:2 row:2-column:1 row:2-column:3")
    assert content(read("0 1 0\n1 0 1\n", format="biadjacency")) == expected


def test_a_crosstab_needs_to_be_told_what_its_labels_mean(read, refusal):
    text = pd.crosstab(pd.Series([1, 2, 3, 1]), pd.Series([2, 3, 4, 4])).to_csv()
    assert "--format biadjacency" in refusal(text)
    assert content(read(text, format="matrix")) == graph("1-2 2-3 3-4 1-4")
    assert read(text, format="biadjacency").n_nodes == 6


def test_nodes_that_share_a_label_are_not_merged(read):
    network = read(labelled(",a,b,a,d", "abad"))
    assert content(network) == graph("a_(1)-b b-a_(3) d")


@pytest.mark.parametrize("labels", [{}, {"header": False}, {"index": False}])
def test_a_matrix_too_large_to_sample_whole(read, labels):
    upper = np.triu(np.random.default_rng(0).random((480, 480)) < 0.02, 1)
    stream = io.StringIO()
    pd.DataFrame((upper | upper.T).astype(int)).to_csv(stream, **labels)
    network = read(stream.getvalue())
    assert network.node_names == tuple(map(str, range(480)))
    assert np.array_equal(network.edges, np.argwhere(upper))
