"""The same table, as Windows, spreadsheets and people save it."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import unicodedata

import pytest
from formats.books import archived, ods, workbook, xls
from formats.spelling import content, graph, notes

CLEAN = {
    "edge list": "source,target,weight\nAnn,Bob,1.5\nBob,Zoé,2\nZoé,Ann,0\nDan Li,Ann,0.25\n",
    "bare edge list": "Ann,Bob,1.5\nBob,Zoé,2\nZoé,Ann,0\nDan Li,Ann,0.25\n",
    "matrix": (
        ",Ann,Bob,Dan Li,Zoé\nAnn,0,1.5,0.25,0\nBob,1.5,0,0,2\nDan Li,0.25,0,0,0\nZoé,0,2,0,0\n"
    ),
}


def each_row(change):
    return lambda text: "".join(change(row) + "\n" for row in text.splitlines())


def tarred(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:bz2") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return stream.getvalue()


VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "one cp1252 byte": lambda text: text.encode().replace("é".encode(), b"\xe9", 1),
    "one accent apart": lambda text: text.replace("é", unicodedata.normalize("NFD", "é"), 1),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d)\.(\d+)", r'"\1,\2"', text),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "title rows": lambda text: "Friends in 2020,,\n,,\n" + text,
    "a bare title": lambda text: "Who knows whom\n" + text,
    "export details": lambda text: "# Exported: 2021-01-25\n# Source: survey\n" + text,
    "Excel's sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty rows": lambda text: text.replace("\n", "\n\n  \n,,\n"),
    "all quoted": each_row(lambda row: '"' + row.replace(",", '","') + '"'),
    "quoted and spaced": each_row(lambda row: '"' + row.replace(",", '" , "') + '" '),
    "spaces": lambda text: text.replace(",", " , "),
    "separator after each row": each_row(lambda row: row + ","),
    "header case": lambda text: text.replace("source,target,weight", "SOURCE,Target,WEIGHT"),
    "code fence": lambda text: f"```csv\n{text}```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: archived({"readme.html": "<p>", "g.csv": text}),
    "tar": lambda text: tarred({"g/README.g": "x", "g/meta.g": "y", "g/out.g": text}),
    "xlsx": lambda text: workbook(Sheet1=text),
    "xls": lambda text: workbook(xls, Sheet1=text),
    "ods": lambda text: workbook(ods, Sheet1=text),
    "xlsx with a title": lambda text: workbook(Sheet1="Friends\n\n" + text),
    "xlsx with other sheets": lambda text: workbook(
        Cover="Hello", Nodes="id,age\nAnn,3", Data=text
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("table", CLEAN)
def test_reads_as_the_clean_file_does(read, table, variant):
    changed = VARIANTS[variant](CLEAN[table])
    network = read(changed)
    assert content(network) == graph("Ann-Bob Bob-Zoé Dan_Li-Ann")
    assert network.fingerprint == read(CLEAN[table]).fingerprint
    assert content(read(changed, threshold=1.25)) == graph("Ann-Bob Bob-Zoé Dan_Li")


@pytest.mark.parametrize(
    "table", ["Details,,Values\n" + CLEAN["edge list"], "Details,Values,,,\n" + CLEAN["matrix"]]
)
def test_a_row_of_group_names_above_the_header(read, table):
    assert read(table).fingerprint == read(CLEAN["matrix"]).fingerprint


@pytest.mark.parametrize("table", ["edge list", "matrix"])
def test_columns_in_reverse(read, table):
    reverse = each_row(lambda row: ",".join(row.split(",")[::-1]))
    assert read(reverse(CLEAN[table])).fingerprint == read(CLEAN[table]).fingerprint


def test_a_guessed_code_page_is_told_and_can_be_named(read, refusal):
    text = "Иван Петров,Мария Иванова\nМария Иванова,Сергей Смирнов\n"
    guessed = read(text.encode("cp1251"))
    assert content(guessed) == content(read(text))
    assert "--encoding" in notes(guessed)
    assert read("Łoś,b\n".encode("cp1250"), encoding="cp1250").node_names == ("b", "Łoś")
    assert "--encoding" in refusal("é,b\n".encode("cp1252"), encoding="utf-8")


def test_thousands(read, refusal):
    for text in ('a,b,"1,200"\nb,c,900\n', "a;b;1.200\nb;c;900,5\n", "a;b;1\u00a0200,5\nb;c;9\n"):
        assert content(read(text, threshold=1000)) == graph("a-b c")
    assert "decimal comma" in refusal("a\tb\t1,200\nb\tc\t900\n", threshold=1000)


def test_netzschleuder_archive_keeps_its_isolated_nodes(read):
    files = {
        "edges.csv": "# source, target\n0,1\n",
        "nodes.csv": '# index, name, _pos\n0,a,"array([1, 2])"\n1,b,x\n2,c,y\n',
        "gprops.csv": "# prop_name, value\nname,g\n",
    }
    network = read(archived(files), "g.csv.zip")
    assert (network.name, content(network)) == ("g", graph("0-1 2"))


def test_an_archive_of_several_networks_is_refused(refusal):
    assert "several files" in refusal(archived({"a.txt": "1 2", "b.txt": "1 3"}))
