import io
import itertools
import math
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import partial

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import wgraph
from wgraph.core.graphons.graphon import midpoints
from wgraph.core.motifs.motif import parse_motifs
from wgraph.report.plots.adjacency import edge_shares
from wgraph.report.plots.glyphs import glyph
from wgraph.report.plots.positions import PositionAxis
from wgraph.report.plots.saving import save_picture
from wgraph.report.plots.style import log_ticks, tick_text


def svg_texts(ax):
    """The text that a figure really shows."""
    from xml.etree import ElementTree

    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(buffer, format="svg")
    return {node.text for node in ElementTree.fromstring(buffer.getvalue()).findall(".//{*}text")}


def cells(ax):
    return np.asarray(ax.collections[0].get_array())


def test_every_plot_draws_on_the_given_axes_and_leaves_settings_alone(analysis, comparison, study):
    before = matplotlib.rcParams.copy()
    for plot in (
        partial(wgraph.plot_graphon, analysis, size=10),
        partial(wgraph.plot_density, analysis, 0.2, 0.9),
        partial(wgraph.plot_bound, analysis),
        partial(wgraph.plot_adjacency, analysis),
        partial(wgraph.plot_motifs, analysis),
        partial(wgraph.plot_comparison, comparison),
        partial(wgraph.plot_study, study),
    ):
        figure = Figure(figsize=(7, 3))
        ax, other = figure.subplots(1, 2)
        assert plot(ax=ax) is ax
        assert ax.has_data() and not other.has_data()
        assert tuple(figure.get_size_inches()) == (7, 3)
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_without_axes_a_pyplot_figure_opens_and_saving_never_imports_pyplot(tmp_path):
    script = """
import sys, functools, wgraph
from wgraph.report.plots.saving import save_picture
graphon = wgraph.Graphon([wgraph.Posterior([3.0], [[2.0]], [[5.0]])])
save_picture(functools.partial(wgraph.plot_graphon, graphon, size=4), sys.argv[1])
assert "matplotlib.pyplot" not in sys.modules
import matplotlib; matplotlib.use("agg")
from matplotlib import pyplot
assert wgraph.plot_graphon(graphon, size=4) is pyplot.gca()
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "w.png"], check=True)


@pytest.mark.parametrize("statistic", ["mean", "sd"])
def test_heat_map_holds_the_graphon(analysis, statistic):
    ax = wgraph.plot_graphon(analysis, Figure(), statistic=statistic, size=12)
    u = midpoints(12)
    np.testing.assert_allclose(cells(ax), getattr(analysis.graphon(), statistic)(u[:, None], u))
    assert ax.get_xscale() == "linear" and not isinstance(ax.collections[0].norm, LogNorm)
    assert np.ptp(cells(wgraph.plot_graphon(analysis, Figure(), weighting="_$flat$"))) < 1e-12


def test_hubs_get_a_log_scale_and_room_unless_refused(hub_heavy):
    ax = wgraph.plot_graphon(hub_heavy, Figure(), size=50)
    assert isinstance(ax.collections[0].norm, LogNorm)
    start_of_hubs = 1 - hub_heavy.best_fit().posterior.proportions[-1]
    assert start_of_hubs > 0.995
    assert (ax.transData - ax.transAxes).transform((start_of_hubs, 0))[0] < 0.85
    edges = ax.collections[0].get_coordinates()[0, :, 0]
    assert hub_heavy.graphon().mean(edges[30], edges[30]) < cells(ax)[45, 45]

    plain = wgraph.plot_graphon(hub_heavy, Figure(), size=50, log=False, zoom_hubs=False)
    assert plain.get_xscale() == "linear" and not isinstance(plain.collections[0].norm, LogNorm)


@pytest.mark.parametrize("n_nodes", [3, 300, 1e6])
def test_zoomed_axis_is_a_bijection_of_the_unit_interval(n_nodes):
    axis, places = PositionAxis(n_nodes, zoom=True), np.linspace(-0.2, 1.2, 29)
    np.testing.assert_allclose(axis.place(axis.position(places)), places, atol=1e-9)
    np.testing.assert_allclose(axis.place([0, 1]), [0, 1], atol=1e-12)
    assert np.all(np.diff(axis.place(list(axis.ticks()))) > 0.09)


@pytest.mark.parametrize("kind", ["heatmap", "contour", "surface"])
@pytest.mark.parametrize("log", [False, True])
def test_each_kind_draws_flat_and_steep_graphons(analysis, hub_heavy, kind, log):
    for graphon in (analysis.graphon(q=1), hub_heavy.graphon()):
        ax = wgraph.plot_graphon(graphon, Figure(), kind=kind, log=log, size=8)
        assert "Probability of an edge" in svg_texts(ax)


def test_density_integrates_to_one_and_marks_the_mean(analysis):
    ax = wgraph.plot_density(analysis, 0.25, 0.3, Figure())
    x, density = ax.lines[0].get_data()
    assert np.trapezoid(density, x) == pytest.approx(1, abs=0.01)
    assert ax.lines[1].get_xdata()[0] == analysis.graphon().mean(0.25, 0.3)


def test_bound_shows_each_fit_and_its_weight(analysis):
    ax = wgraph.plot_bound(analysis, Figure())
    bounds = np.array([fit.elbo for fit in analysis.fits])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), bounds - bounds.max())
    heights = [bar.get_height() for bar in ax.figure.axes[1].patches]
    np.testing.assert_allclose(heights, analysis.fit_weights["bma"])


def test_adjacency_is_the_matrix_in_the_order_of_its_labels(analysis):
    network = analysis.network
    ax = wgraph.plot_adjacency(analysis, Figure())
    order = np.lexsort((network.degrees, analysis.best_fit().labels))
    assert [label.get_text()[:12] for label in ax.get_yticklabels()] == [
        network.node_names[node][:12] for node in order
    ]
    np.testing.assert_array_equal(cells(ax), network.adjacency.toarray()[np.ix_(order, order)])


@pytest.mark.parametrize("n_nodes", [8, 36, 80])
def test_long_names_beside_the_adjacency_matrix_do_not_overlap(n_nodes):
    edges = np.argwhere(np.random.default_rng(0).random((n_nodes, n_nodes)) < 0.2)
    names = [f"suspended particulate matter {k}" for k in range(n_nodes)]
    network = wgraph.Network.from_edges(edges, node_names=names, directed=True)
    found = wgraph.analyze(network, q_max=3, estimators=(), effort="quick")
    ax = wgraph.plot_adjacency(found)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == n_nodes
    assert all(lower.y1 <= upper.y0 for lower, upper in itertools.pairwise(boxes))


def test_unobserved_pairs_are_marked(analysis):
    masked = replace(analysis, network=analysis.network.with_unobserved([(0, 1), (2, 30)]))
    _, unobserved, *_ = wgraph.plot_adjacency(masked, Figure()).collections
    assert unobserved.get_array().count() == 4


@pytest.mark.parametrize("n_columns", [9, 400])
def test_a_two_mode_matrix_has_named_rows_down_the_side(n_columns):
    matrix = np.random.default_rng(0).random((6, n_columns)) < 0.4
    names = [f"$plant {k}" for k in range(6)] + [f"bee {k}" for k in range(n_columns)]
    network = wgraph.Network.from_edges(
        np.argwhere(matrix) + np.array([0, 6]), node_names=names, sides=np.arange(len(names)) >= 6
    )
    found = wgraph.analyze(network, q_max=3, estimators=(), effort="quick")
    ax = wgraph.plot_adjacency(found, Figure())
    rows = [names.index(label.get_text()) for label in ax.get_yticklabels()]
    assert sorted(rows) == list(range(6))
    if n_columns > 110:
        assert ax.get_xlabel() == "Block of the column"
        return
    columns = [names.index(label.get_text()) - 6 for label in ax.get_xticklabels()]
    np.testing.assert_array_equal(cells(ax), matrix[np.ix_(rows, columns)])
    small = wgraph.plot_adjacency(found, Figure(figsize=(3, 0.8)).add_subplot())
    assert small.get_ylabel() == "Block of the row"


def test_binned_adjacency_matches_a_plain_count(planted):
    order, cuts = np.random.default_rng(0).permutation(36), np.array([0, 1, 10, 22, 36])
    runs, matrix = np.split(order, cuts[1:-1]), planted.adjacency.toarray()
    expected = [
        [np.mean([matrix[i, j] for i in one for j in other if i != j] or [0]) for other in runs]
        for one in runs
    ]
    np.testing.assert_allclose(edge_shares(planted, [order] * 2, [cuts] * 2), expected)


def test_adjacency_of_a_large_network_needs_little_memory(hub_heavy):
    tracemalloc.start()
    wgraph.plot_adjacency(hub_heavy, Figure())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < hub_heavy.network.n_nodes**2 / 2


def test_motif_markers_are_the_ratios_and_filled_when_significant(analysis):
    rows = [
        r for r in analysis.motif_results if (r.weighting, r.estimator) == ("bma", "conditional")
    ]
    rows = [replace(row, p_adjusted=p) for row, p in zip(rows, [0.5, 0.01, None], strict=True)]
    ax = wgraph.plot_motifs(replace(analysis, motif_results=tuple(rows)), Figure())
    markers = ax.lines[:3]
    assert [line.get_xdata()[0] for line in markers] == [row.ratio for row in rows]
    assert [line.get_markerfacecolor() != "white" for line in markers] == [False, True, False]
    assert len(ax.artists) == 3


def test_motif_ratios_of_any_size_stay_in_view(analysis):
    ratios = itertools.cycle([0.0, 1e7, None])
    rows = tuple(replace(row, ratio=next(ratios), z=1e9) for row in analysis.motif_results)
    ax = wgraph.plot_motifs(replace(analysis, motif_results=rows), Figure())
    low, high = ax.get_xlim()
    assert ax.get_xscale() == "log"
    assert all(low <= line.get_xdata()[0] <= high for line in ax.lines)
    assert "10⁹" in svg_texts(ax)


def test_a_glyph_is_its_motif_with_no_node_on_an_edge():
    for motif in parse_motifs(["all4", "all5", "0-1,0-2,0-3,0-4,0-5"]):
        nodes, edges = glyph(motif.name)
        assert nx.is_isomorphic(nx.Graph(edges), nx.Graph(motif.edges))
        for (a, b), node in itertools.product(edges, nodes):
            assert node in (a, b) or math.dist(a, node) + math.dist(node, b) > math.dist(a, b) + 0.1


def test_comparison_shows_per_cent_changes(comparison):
    ax = wgraph.plot_comparison(comparison, Figure())
    rows = comparison.networks.query("weighting == 'bma'")
    np.testing.assert_allclose(ax.lines[0].get_xdata(), 100 * rows["relative_difference"])
    assert [label.get_text() for label in ax.get_yticklabels()] == list(rows["network"])


def test_many_networks_are_shown_by_weighting(comparison):
    first = comparison._scored[0]
    many = tuple(
        replace(first, rows=tuple(replace(row, network=str(i)) for row in first.rows))
        for i in range(40)
    )
    ax = wgraph.plot_comparison(replace(comparison, _scored=many), Figure(), metric="auc")
    assert [label.get_text() for label in ax.get_yticklabels()] == ["map", "bma"]
    assert [len(line.get_xdata()) for line in ax.lines] == [40, 40]


@pytest.mark.parametrize("kind", ["rmse", "kl"])
def test_study_markers_are_the_medians_of_the_cells(study, kind):
    ax = wgraph.plot_study(study, Figure(), kind=kind, weighting="bma")
    table = (study.results if kind == "rmse" else study.kl).query("weighting == 'bma'")
    medians = table.groupby(["lam", "nodes"])[kind].median()
    np.testing.assert_allclose(ax.lines[-1].get_ydata(), medians)


def test_study_columns_are_the_posterior_of_q(study):
    ax = wgraph.plot_study(study, Figure(), kind="q")
    table = study.q_posterior.query("weighting == 'bma'").sort_values(["lam", "nodes", "q"])
    np.testing.assert_allclose(np.ravel([m.get_array() for m in ax.collections]), table["weight"])


def test_names_stay_text(analysis, comparison, awkward_names):
    shown = svg_texts(wgraph.plot_adjacency(analysis, Figure()))
    assert {name for name in awkward_names if len(name) < 25} <= shown
    assert r"_$\frac$" in svg_texts(wgraph.plot_motifs(analysis, Figure()))
    assert "(_$flat$)" in svg_texts(wgraph.plot_bound(analysis, Figure(), weighting="_$flat$"))
    assert r"<b>$\frac$" in svg_texts(wgraph.plot_comparison(comparison, Figure()))


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_files_have_their_format_and_are_the_same_each_time(analysis, tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_picture(partial(wgraph.plot_graphon, analysis, size=5), path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_wrong_arguments_say_what_is_right(analysis, comparison, study):
    for plot, hint in (
        (partial(wgraph.plot_graphon, analysis, kind="pie"), "heatmap, contour, surface"),
        (partial(wgraph.plot_graphon, analysis, Figure().subplots(), kind="surface"), "3d"),
        (partial(wgraph.plot_graphon, analysis, size=1), "at least 2"),
        (partial(wgraph.plot_graphon, analysis.graphon(), weighting="bma"), "already weighted"),
        (partial(wgraph.plot_graphon, analysis.network), "an Analysis or a Graphon"),
        (partial(wgraph.plot_density, analysis, 2, 0), "between 0 and 1"),
        (partial(wgraph.plot_bound, analysis, "bma"), "ax must be"),
        (partial(wgraph.plot_motifs, analysis, estimator="none"), "conditional"),
        (partial(wgraph.plot_comparison, comparison, metric="luck"), "log_loss"),
        (partial(wgraph.plot_study, study, rho=0.5), "it has 0.1"),
        (partial(wgraph.plot_study, study, kind="kl", motif="paw"), "triangle"),
    ):
        with pytest.raises(wgraph.UsageError, match=hint):
            plot()


def test_numbers_on_axes():
    values = (0, 0.25, -1000, 1e-5, 2.5e-7, 1.1e6)
    assert list(map(tick_text, values)) == ["0", "0.25", "−1,000", "10⁻⁵", "2.5×10⁻⁷", "1.1×10⁶"]
    assert list(log_ticks(5e-6, 0.02).values()) == ["10⁻⁵", "10⁻⁴", "10⁻³", "10⁻²"]
