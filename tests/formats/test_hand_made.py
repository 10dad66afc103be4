"""Tables from surveys, spreadsheets and pandas are read rightly, or the error says how."""

import csv
import io
import random

import pandas as pd
import pytest
from formats import books, hand_made
from formats.spelling import content, graph, notes
from formats.suggestions import suggested

from wgraph import InputError, read_network
from wgraph.formats.tables import bulk


def drawn(kind, seed):
    rng = random.Random(seed)
    rows, made = kind(rng)
    return rows, hand_made.as_text(rng, rows), (set(made), set(map(frozenset, made.edges)))


@pytest.mark.parametrize("kind", hand_made.CLEAR)
def test_clear_tables_need_no_option(read, kind):
    for seed in range(25):
        _, text, expected = drawn(kind, seed)
        network = read(text)
        assert (content(network), network.n_unobserved) == (expected, 0), text


@pytest.mark.parametrize("kind", hand_made.CLEAR)
def test_the_same_tables_in_a_workbook(read, kind):
    for seed in range(25, 28):
        rows, _, expected = drawn(kind, seed)
        cells = {(r, c): v for r, row in enumerate(rows, 3) for c, v in enumerate(row, 2) if v}
        assert content(read(books.ods({"Sheet1": cells}))) == expected, rows


@pytest.mark.parametrize("kind", hand_made.UNCLEAR)
def test_unclear_tables_are_read_rightly_or_a_suggested_option_does(read, kind):
    for seed in range(25):
        _, text, expected = drawn(kind, seed)
        try:
            readings = [read(text)]
        except InputError as error:
            readings = [read(text, **options) for options, size in suggested(str(error)) if size]
        assert expected in map(content, readings), text


def test_reference_inputs(reference):
    if not (reference / "inputs").is_dir():
        pytest.skip("the reference data has no inputs/")
    with (reference / "inputs" / "expected.tsv").open() as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert rows
    for row in rows:
        path = reference / "inputs" / row["file"]
        try:
            network = read_network(path)
        except InputError as error:
            assert row["may_ask"] == "yes", error
            network = read_network(path, **suggested(str(error))[0][0])
        if row["nodes"]:
            assert (network.n_nodes, network.n_edges) == (int(row["nodes"]), int(row["edges"]))


STAR = "a-b a-c b-c c-d"


@pytest.mark.parametrize(
    "text",
    [
        "a -> b,c\nb -> c\nc -> d\nd ->\n",
        "a->b c\nb->c\nc->d\n",
        "# who names whom\na => [b, c]\nb => [c]\nc => [d]\nd => []\n",
        "My friends\n\na → b; c\nb → c\nc → d\n\nSource: asked in person\n",
        "a: b c\nb: c\nc: d\n",
        "a:b,c\nb:c,a\nc:d\nd:c\n",
    ],
)
def test_arrows_and_colons_lead_to_neighbours(read, text):
    network = read(text)
    assert (network.provenance.format, content(network)) == ("adjlist", graph(STAR))


def test_a_chain_of_arrows_is_refused(refusal):
    assert "line 1: this line has several arrows" in refusal("a -> b -> c\nb -> c\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\nb,c\nc,a\n\nd,e\n", "a-b b-c a-c d-e"),
        ("1 2\n2 3\n3 1\n\n4 5\n", "1-2 2-3 1-3 4-5"),
        ("Ann,Bob\nBob,Cy\nCy,Ann\n\nMary Jo,Di Wu\n", "Ann-Bob Bob-Cy Ann-Cy Mary_Jo-Di_Wu"),
        ("Ann,Bob\nBob,Cy\nCy,Ann\n\nDi\n", "Ann-Bob Bob-Cy Ann-Cy Di"),
        ("Shell,BP\nBP,Eni\nEni,Shell\nTotal,BP\n", "Shell-BP BP-Eni Eni-Shell Total-BP"),
        ("a,b\nb,c\nc,a\n\nNote: second wave\nc,d\n", STAR),
        ("id,gene1,gene2\n1,1,2\n2,2,3\n3,3,1\n4,3,4\n", "1-2 2-3 1-3 3-4"),
        ("from,to,mutual\na,b,yes\na,c,no\nb,c,no\nc,d,yes\n", STAR),
        (",a,b,All\na,0,0,1\nb,0,0,1\nAll,1,1,0\n", "a-All b-All"),
        ('"Lee, A",x\n"Lee, B",y\n"Wu, A",x\n', "Lee,_A-x Lee,_B-y Wu,_A-x"),
    ],
)
def test_data_is_not_taken_for_notes_totals_or_lists(read, text, expected):
    assert content(read(text)) == graph(expected)


def test_what_is_left_out_is_told(read):
    network = read(",sex,a,b,c,\na,F,0,1,1,2\nb,M,1,0,0,1\nc,F,1,0,0,1\n\n1 = tie\n")
    assert content(network) == graph("a-b a-c")
    for words in ("'sex'", "totals", "from line 6: '1 = tie'"):
        assert words in notes(network)


@pytest.mark.parametrize("least_bytes", [0, 10**9])
def test_a_footer_far_below_the_sample(read, monkeypatch, least_bytes):
    monkeypatch.setattr(bulk, "LEAST_BYTES", least_bytes)
    network = read("".join(f"{n},{n + 1}\n" for n in range(3000)) + "\nSource: a log, 2020\n")
    assert (network.n_nodes, network.n_edges) == (3001, 3000)
    assert "from line 3002" in notes(network)


def test_yes_or_no_beside_some_pairs_is_asked_about(refusal):
    message = refusal("from,to,late\na,b,yes\nb,c,no\nc,d,yes\nd,e,no\n")
    assert suggested(message) == [({"weight": "late"}, (5, 2)), ({"weight": "none"}, (5, 4))]


def test_every_pair_with_unknown_words_is_no_complete_graph(refusal):
    rows = [f"n{i},n{j},{'pal' if i % 3 else 'stranger'}\n" for i in range(7) for j in range(i)]
    assert "every pair is listed" in refusal("from,to,status\n" + "".join(rows))


def test_a_survey_with_two_questions(read):
    text = "name,friend1,friend2,advice1,advice2\na,b,c,d,\nb,a,,c,a\nc,a,b,d,\nd,c,,a,\n"
    assert "Merged 2 relations" in notes(read(text))
    assert content(read(text, weight="friend")) == graph(STAR)


def test_frames_are_tables_too():
    for kind in (hand_made.nominations, hand_made.answers, hand_made.ticks):
        rows, _, expected = drawn(kind, 3)
        header, *body = (row for row in rows if len(row) > 1)
        assert content(read_network(pd.DataFrame(body, columns=header))) == expected


PEOPLE = "Name,Team\na,x\nb,x\nc,y\nd,y"
LINKS = "From,To\na,b\na,c\nb,c\nc,d"


@pytest.mark.parametrize("kind", [books.xlsx, books.xls, books.ods])
@pytest.mark.parametrize(
    "links",
    [
        LINKS,
        LINKS.partition("\n")[2],
        ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0",
        "ego,friend1,friend2\na,b,c\nb,c,a\nc,d,\nd,c,",
    ],
)
def test_the_sheet_with_the_network_is_found_and_named(read, kind, links):
    network = read(books.workbook(kind, Cover="A study", Activities=PEOPLE, Sheet3=links))
    assert content(network) == graph(STAR)
    assert "Read the sheet 'Sheet3'" in notes(network)


def test_a_sheet_is_picked_by_name_or_position(read, refusal):
    book = books.workbook(Spring=LINKS, Autumn="From,To\nx,y", Empty="")
    assert content(read(book)) == graph(STAR)
    for sheet in ("Autumn", "autumn", "2", 2):
        network = read(book, sheet=sheet)
        assert content(network) == graph("x-y")
        assert network.provenance.options == {"sheet": sheet}
    assert "'Spring', 'Autumn'" in refusal(book, sheet="Winter")
    assert "empty" in refusal(book, sheet=3)
    assert "not a workbook" in refusal("a b\n", sheet=1)
    with pytest.raises(InputError, match="not a workbook"):
        read_network([(1, 2)], sheet=1)


def test_a_fault_in_the_network_does_not_pass_on_to_another_sheet(refusal):
    message = refusal(books.workbook(People=PEOPLE, Data=LINKS + "\n,e"))
    assert "sheet 'Data', line 7" in message
    assert "--sheet" in message


def test_the_sheet_is_stored_with_a_run(cli, tmp_path):
    ring = "From,To\n" + "\n".join(f"n{n},n{(n + 1) % 9}" for n in range(9))
    (tmp_path / "b.xlsx").write_bytes(books.workbook(Spring=LINKS, Autumn=ring))
    assert (
        cli("run", "b.xlsx", "--sheet", "Autumn", "--q-max", 1, "--motif", "triangle").status == 0
    )
    stored = cli("query", "select edges, reader_options from runs", "--csv").out
    assert list(csv.reader(io.StringIO(stored)))[1] == ["9", '{"sheet": "Autumn"}']
