"""The fast path for large edge lists, against the reader that goes row by row."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wgraph import InputError, read_network
from wgraph.formats.tables import bulk, table


def both_ways(text, **options):
    """The outcome row by row and in bulk, and whether the fast path took the file."""
    outcomes, taken = [], []
    original = bulk.read

    def watched(*arguments):
        taken.append(original(*arguments))
        return taken[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_SAMPLE_ROWS", 6)
        patch.setattr(bulk, "read", watched)
        for least in (10**9, 0):
            patch.setattr(bulk, "LEAST_BYTES", least)
            try:
                outcomes.append(read_network(io.StringIO(text), **options))
            except InputError as error:
                outcomes.append(str(error))
    return *outcomes, any(taken)


START = "1,2,1\n2,3,1\n3,4,2\n1,4,1\n1,5,1\n2,6,1\n2,7,1\n"
REGULAR = {
    "integers": START + "9,70,3\n",
    "007": START + "007,7,1\n",
    "+7": START + "7,+7,1\n",
    "-0": START + "-0,0,1\n-3,3,1\n",
    "floats": START + "7.0,8,1\n",
    "NA": START + "NA,null,1\n",
    "huge ids": START + f"{10**17},3,1\n{10**25},3,1\n",
    "sparse ids": START + f"{10**17},3,1\n",
    "spaces and accents": START + " é , e\u0301x ,1\n",
    "weights": START + "7,8,0\n8,9,0.7\n9,10,\n10,11,NA\n11,12,1e-05\n",
    "header and comments": "# x\n\nfrom,to,weight\n" + START + "a#,b,1\n\n",
    "quotes": START + '"a, b","007",1\n',
    "decimal commas": START.replace(",", ";").replace("2\n", "0,5\n") + "8;9;1.200\n",
    "runs of spaces": START.replace(",", " \t") + "  8  9 1  \n",
    "networkx": START.replace(",1\n", " {}\n").replace(",2\n", " {}\n").replace(",", " "),
    "two sets": "% bip weighted\n" + START,
}
IRREGULAR = {
    "a comment": START + "# 8,9,1\n",
    "a lone node": START + "9\n",
    "a wide row": START + "8,9,1,4\n",
    "a word for a weight": START + "8,9,x\n",
    "a header again": "from,to,weight\n" + START + "from,to,weight\n",
    "a stray quote": START.replace(",", "\t") + '"a\tb\t1\nc"\td\t1\n',
}


@pytest.mark.parametrize("threshold", [None, 0.7])
@pytest.mark.parametrize("case", REGULAR | IRREGULAR)
def test_means_the_same(case, threshold):
    slow, fast, taken = both_ways((REGULAR | IRREGULAR)[case], threshold=threshold)
    assert fast == slow
    assert taken == (case in REGULAR)


CELLS = ["1", "9", "0", "07", "+1", "1.0", "1e3", "a", "NA", "", " ", "#", "#a", "True", "é"]
CELLS += ['"', '"a"', '""', '" 1"', "1_0", "inf", "nan", "\u00a0", "-0", "a b", "0x1"]


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=2, max_size=3), min_size=1, max_size=2),
    st.sampled_from([",", "\t", " ", ";"]),
)
def test_means_the_same_whatever_comes_later(rows, mark):
    text = START.replace(",", mark) + "\n".join(mark.join(row) for row in rows)
    slow, fast, _ = both_ways(text)
    assert fast == slow
