"""Field sheets and node tables: read rightly, or refused with a question, and never guessed."""

import csv
import itertools
import json

import numpy as np
import pytest

import wgraph
from wgraph import InputError, UsageError, read_network

GENERA = ["Apis", "Bombus", "Bombus", "Osmia", "Pieris", "Vespa", "Vespa", "Eristalis", "Andrena"]
PLANTS = ["Salvia", "Salvia", "Lotus", "Daucus", "Echium", "Vicia", "Vicia", "Malva", "Rubus"]
EPITHETS = ["alba", "minor", "major", "rubra", "nana", "lutea", "parva", "tarda", "velox"]
ABOVE = ["plain", "band", "species", "species and code", "species and number", "orders"]
BESIDE = ["plain", "family", "species", "species and number", "numbered", "right", "remarks"]
EXTRAS = ["none", "title", "abundance", "effort", "totals", "labels again", "blanks"]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        rows = text if isinstance(text, str) else "\n".join(",".join(map(str, x)) for x in text)
        (tmp_path / name).write_text(rows + "\n", "utf-8")
        return tmp_path / name

    return save


def sheet(above, beside, extra, rng):
    """The rows of a two-mode sheet, and the count that it gives each pair of names."""
    n, m = int(rng.integers(4, 10)), int(rng.integers(4, 10))
    counts = rng.geometric(0.2, (n, m)) * (rng.random((n, m)) < 0.4)
    counts[np.arange(9) % n, np.arange(9) % m] += 1
    counts[(np.arange(m) + 2) % n, np.arange(m)] *= np.arange(m) % n == (np.arange(m) + 2) % n
    genera, plants = GENERA[:m], PLANTS[:n]
    across = [f"{a} {b}" for a, b in zip(genera, EPITHETS[::-1], strict=False)]
    down = [f"{a} {b}" for a, b in zip(plants, EPITHETS, strict=False)]
    species, numbers = [genera, EPITHETS[::-1][:m]], list(range(1, 10))
    top = {
        "band": [["Bees", "", "", "Others", *[""] * m][:m], across],
        "orders": [["Hymenoptera"] * 3 + ["Diptera"] * (m - 3), across],
        "species": species,
        "species and code": [*species, [f"V{name[-3:].upper()}" for name in across]],
        "species and number": [*species, numbers[:m]],
    }.get(above, [across])
    binomial = {"genus": plants, "species": EPITHETS}
    left = {
        "family": {"family": ["Lamiaceae"] * 2 + ["Fabaceae"] * 7, "plant": down},
        "species": binomial,
        "species and number": {**binomial, "No.": numbers},
        "numbered": {"No.": numbers, "plant": down},
        "right": {},
    }.get(beside, {"plant": down})
    right = {"right": {"plant": down}, "remarks": {"Remarks": ["checked", "", "redo"] * 3}}
    right = right.get(beside, {})
    body = [[x or "" if extra == "blanks" else x for x in row] for row in counts.tolist()]
    if extra in ("effort", "totals"):
        at = 0 if extra == "effort" else m
        added = rng.integers(90, 400, n) if extra == "effort" else counts.sum(axis=1)
        body = [[*row[:at], x, *row[at:]] for row, x in zip(body, added, strict=True)]
        named = len(top) - 1 if above in ("band", "orders") else 0
        name = "Hosts sampled" if extra == "effort" else "Total"
        top = [[*row[:at], name * (k == named), *row[at:]] for k, row in enumerate(top)]
    rows = [
        [*(x * (row is top[-1]) for x in left), *row, *(x * (row is top[-1]) for x in right)]
        for row in top
    ]
    if extra == "abundance":
        labels = [["Abundance" * (x in ("plant", "genus")) for x in own] for own in (left, right)]
        rows.append([*labels[0], *rng.integers(90, 400, m), *labels[1]])
    for k, row in enumerate(body):
        rows.append([*(x[k] for x in left.values()), *row, *(x[k] for x in right.values())])
    rows += [[""] * len(left) + across] * (extra == "labels again")
    truth = {(down[i], across[j]): counts[i, j] for i, j in np.argwhere(counts)}
    return [["Survey of the fen"]] * (extra == "title") + rows, truth


def counts_of(network):
    names = np.array(network.node_names)[network.edges]
    return dict(zip(map(tuple, names.tolist()), network.values.tolist(), strict=True))


@pytest.mark.parametrize("above", ABOVE)
def test_labels_of_any_depth_surround_a_matrix(above, saved):
    rng, wrong, asked = np.random.default_rng(0), [], []
    for beside, extra, _ in itertools.product(BESIDE, EXTRAS, range(2)):
        rows, truth = sheet(above, beside, extra, rng)
        try:
            network = read_network(saved(rows), bipartite=True, counts=True)
        except InputError as error:
            asked.append((beside, extra, str(error)[-150:]))
            continue
        if counts_of(network) != truth:
            wrong.append((beside, extra, network.node_names[::5]))
    assert not wrong
    assert len(asked) <= 3, asked


def test_the_reference_sheets(reference, monkeypatch):
    monkeypatch.chdir(reference / "sheets")
    with (reference / "sheets" / "expected.tsv").open() as lines:
        cases = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    for case in cases:
        options = json.loads(case["options"])
        options |= {"missing": [9, 10]} if case["file"].startswith("siena") else {}
        network = read_network(case["file"], **options)
        kinds = {
            x.name: f"{len(x.levels)} levels" if x.levels else "numeric"
            for x in network.node_attributes
        }
        total = "" if network.values is None else str(network.values.sum())
        found = network.n_nodes, network.n_edges, total, kinds
        sizes = int(case["nodes"]), int(case["edges"]), case["total"]
        assert found == (*sizes, json.loads(case["attributes"] or "{}")), case["file"]


def test_counts_come_from_the_one_column_that_could_hold_them(saved):
    def total(header, **options):
        rows = [header.split(","), *(x.split(",") for x in ["a,b,x,7,2", "b,c,y,4,2", "a,c,x,9,5"])]
        rows = [row[: len(rows[0])] for row in rows]
        return read_network(saved(rows), counts=True, **options).values.sum()

    assert total("from,to,kind,calls") == total("from,to,kind,calls,wave") == 20
    assert total("from,to,kind,wave") == 3 and total("from,to,kind,plot,n_seen") == 9
    for header in ("from,to,kind,calls,texts", "from,to,kind,depth"):
        with pytest.raises(InputError, match=r"Give --weight \w+.* --weight none to count"):
            total(header)
    assert total("from,to,kind,calls,texts", weight="texts") == 9


def test_a_small_dense_table_gets_a_question(saved):
    path = saved(
        "plant,Apis,Osmia,Vespa,Remarks\nSalvia,3,1,4,ok\nLotus,2,7,1,ok\nVicia,5,2,2,redo"
    )
    with pytest.raises(InputError, match="--format biadjacency"):
        read_network(path, bipartite=True, counts=True)
    assert read_network(path, bipartite=True, counts=True, format="biadjacency").values.sum() == 27


def test_codes_mark_unobserved_pairs(saved, cli):
    matrix = np.eye(6, k=1, dtype=int)
    matrix[3], matrix[0, 5] = 9, 10
    path = saved(matrix.tolist())
    with pytest.raises(InputError, match="--missing 9 --missing 10"):
        read_network(path, directed=True)
    for data in (path, matrix):
        network = read_network(data, directed=True, missing=[9, 10])
        assert (network.n_edges, network.n_unobserved) == (4, 6)
    assert read_network(path, directed=True, weight="none").n_edges == 10
    assert read_network(path, missing=[9, 10]).n_unobserved == 0  # each goes by its other cell
    listed = read_network([("a", "b", 1), ("b", "c", -9), ("a", "c", 2)], missing=-9, counts=True)
    assert (listed.n_edges, listed.n_unobserved) == (2, 1)
    done = cli("inspect", path, "--directed", "--missing", "9", "--missing", "10")
    assert "6 values of 9 or 10" in done.out
    with pytest.raises(UsageError, match="other than 0"):
        read_network(path, missing="x")


@pytest.mark.parametrize("kind", ["directed", "bipartite"])
def test_transposing_is_reading_the_transposed_file(kind, saved):
    down = list("abcde")
    across = down if kind == "directed" else list("wxyz")
    matrix = np.random.default_rng(1).poisson(0.8, (5, len(across))).astype(object)
    matrix[1, 2] = "NA"
    rows = [["", *across], *([name, *row] for name, row in zip(down, matrix, strict=True))]
    options = {kind: True, "counts": True}
    turned = read_network(saved(zip(*rows, strict=True), "turned.csv"), **options)
    assert read_network(saved(rows), transpose=True, **options).fingerprint == turned.fingerprint


def test_sides_that_both_count_from_one(saved):
    edges = saved("person,event\n1,1\n1,2\n2,2\n3,1\n3,3\n2,4")
    sexes = "\n1,f\n2,m\n3,f"

    def known(table):
        network = read_network(edges, bipartite=True, attributes=saved(table, "nodes.csv"))
        return network.node_attributes[0].known.tolist()

    assert known(f"person_id,sex{sexes}") == known(f"id,sex{sexes}") == [True] * 3 + [False] * 4
    assert known(f"event,sex{sexes}") == [False] * 3 + [True] * 3 + [False]
    with pytest.raises(InputError, match="'left:1' or 'right:1'"):
        known("id,sex\n1,f\n2,m")
    for pairs in (
        saved("person,event\n1,4", "a.csv"),
        saved("event,person\n4,1", "b.csv"),
        [(1, 4)],
    ):
        assert read_network(edges, bipartite=True, unobserved=pairs).is_unobserved(0, 6)
    values = [(i, j, 10 * i + j * j) for i in (1, 2, 3) for j in (1, 2, 3, 4)]
    grid = np.reshape([x for *_, x in values], (3, 4)).tolist()
    labelled = [["", 1, 2, 3, 4], *([k, *row] for k, row in enumerate(grid, 1))]
    for table in ([("person", "event", "km"), *values], labelled):
        network = read_network(edges, bipartite=True, dyad_covariates=saved(table, "km.csv"))
        assert network.covariates[0].at(np.array([2]), np.array([4])) == 34


def test_rows_in_order_need_a_network_that_has_one(saved):
    ages = saved("age\n31\n45\n31\n28.5\n60", "ages.csv")
    matrix = saved(np.eye(5, k=1, dtype=int).tolist())
    assert read_network(matrix, attributes=ages).attributes["age"].tolist() == [
        31,
        45,
        31,
        28.5,
        60,
    ]
    edges = saved("from,to\nd,b\nb,c\nc,a\na,e", "edges.csv")
    with pytest.raises(InputError, match="none of its names"):
        read_network(edges, attributes=ages)
    with pytest.raises(InputError, match="names on its margins"):
        read_network(edges, dyad_covariates=matrix)
    with pytest.raises(InputError, match="none of its names"):  # names that do not match
        read_network(matrix, attributes=saved("name,age\nAl,3\nBo,4\nCy,5\nDi,6\nEd,6", "n.csv"))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("F|M|NA|F", ["F", "M", None, "F"]),
        ("EU|AS|NA|EU", ["EU", "AS", "NA", "EU"]),
        ("YES|NO|NA|NO", ["YES", "NO", None, "NO"]),
        ("2,150.50|980|1,200,000|", [2150.5, 980, 1200000, None]),
        ("10%|10%|20 %|20%", [10, 10, 20, 20]),
        ("12,5%|3%|NA|7%", [12.5, 3, None, 7]),
        ("$1,200|$80|$3.50|-", [1200, 80, 3.5, None]),
        ("0.5|#DIV/0!|#VALUE!|2", [0.5, None, None, 2]),
    ],
)
def test_values_as_people_write_them(cells, expected, saved):
    rows = "".join(f"\n{node}\t{cell}" for node, cell in zip("abcd", cells.split("|"), strict=True))
    network = read_network([("a", "b"), ("c", "d")], attributes=saved(f"name\tx{rows}"))
    (attribute,) = network.node_attributes
    assert attribute.tolist() == expected and attribute.categorical == isinstance(expected[0], str)


def test_odd_spaces_make_no_second_node():
    edges = [("Ada Vell", "Bo"), ("Ada\u00a0Vell", "Cy"), ("Bo\u200b", "Cy")]
    assert wgraph.read_network(edges).node_names == ("Ada Vell", "Bo", "Cy")


@pytest.mark.parametrize(
    "header",
    [
        "year,site,plot,plant,pollinator,visits",
        "visits,site,Visitor species,plant_species",
        "host,site,parasite,visits",
    ],
)
def test_partners_are_the_nodes_wherever_their_columns_stand(saved, header):
    rng, names = np.random.default_rng(0), header.split(",")
    others = {"year": [2010, 2011], "site": ["dune", "verge"], "plot": [1, 2], "visits": [1, 2, 9]}
    ends = [name for name in names if name not in others]
    values = others | dict(zip(ends, (PLANTS, GENERA), strict=True))
    rows = [[rng.choice(values[name]) for name in names] for _ in range(40)]
    network = read_network(saved([names, *rows]), bipartite=True, counts=True)
    assert [network.provenance.detected[end] for end in ("source", "target")] == ends
    assert network.values.sum() == sum(row[names.index("visits")] for row in rows)
    assert any(note.startswith("Took the nodes from") for note in network.provenance.notes)
