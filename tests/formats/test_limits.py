"""Small files that would take a great deal of memory."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest
from formats import books

from wgraph import LimitError
from wgraph.formats import limits

EDGES = books.cells("from,to\na,b\nb,c\n")


@pytest.mark.parametrize(
    ("kind", "corner", "address"),
    [
        (books.xlsx, (1048576, 16384), "XFD1048576"),
        (books.xlsx, (40000, 1001), "ALM40000"),
        (books.ods, (90004, 1001), "ALM90004"),
        (books.xls, (65536, 256), "IV65536"),
        (lambda sheets: books.xlsb_cells({(1, 1): 1, (90004, 1001): 1}), (1, 1), "ALM90004"),
    ],
)
def test_a_stray_cell_is_refused_by_its_address(refusal, kind, corner, address):
    assert address in refusal(kind({"S": EDGES | {corner: 1}}), error=LimitError)


def header_only(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        stream, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return stream.getvalue()


@pytest.mark.parametrize("wrap", [bytes, gzip.compress, lambda a: books.archived({"a.npy": a})])
def test_an_array_header_is_checked_before_it_is_allocated(refusal, wrap):
    assert "past the limit" in refusal(wrap(header_only((10**6, 10**6))), error=LimitError)
    assert "800,000,000 bytes" in refusal(wrap(header_only((10**4, 10**4))))


def test_groups_in_dot_are_counted_before_they_are_joined(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 99)
    group = "{" + " ".join("abcdefghij") + "}"
    assert "100 edges" in refusal(f"graph {{ {group} -- {group} }}", error=LimitError)


CAPPED = """
import resource, sys, psutil, python_calamine, wgraph
read = wgraph.read_network
cap = psutil.Process().memory_info().vms + 150_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(read(path).n_edges)
    except wgraph.LimitError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_under_a_cap_on_memory_the_cause_is_named_and_the_next_file_is_read(tmp_path):
    files = {
        "a.gz": gzip.compress(b"1 2\n" * 10**6) * 100,
        "b.ods": books.ods({"S": EDGES | {(4900, 1000): 1}}),
        "c.xlsx": books.xlsx({"S": EDGES | {(4900, 1000): 1}}),
        "d.net": b"*Vertices 20000000\n*Edges\n1 2\n",
        "e.ods": books.ods({"S": EDGES}),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    output = subprocess.check_output([sys.executable, "-c", CAPPED, *files], cwd=tmp_path)
    *refused, last = output.decode().splitlines()
    assert [line.partition(": it is too large for the memory")[0] for line in refused] == [*files][
        :-1
    ]
    assert last == "2"
