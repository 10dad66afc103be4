"""The reports in a real browser, opened from files. Skipped without Chromium."""

import contextlib
import shutil

import pytest
from matplotlib import colormaps

import wgraph
from wgraph.core.graphons.block_positions import block_probabilities
from wgraph.core.graphons.graphon import midpoints
from wgraph.report.html.explorer import GRID_SIZE
from wgraph.report.words.findings import findings

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on the PATH")

QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def visit(tmp_path_factory, analysis, hub_heavy, comparison, study):
    """Opens a report by name. Any console message, error or request fails the test."""
    playwright = pytest.importorskip("playwright.sync_api")
    folder = tmp_path_factory.mktemp("reports")
    results = {"analysis": analysis, "hubs": hub_heavy, "comparison": comparison, "study": study}
    for name, result in results.items():
        wgraph.write_report(result, folder / f"{name}.html")

    @contextlib.contextmanager
    def opened(name, **device):
        address, heard, requests = (folder / f"{name}.html").as_uri(), [], []
        with browser.new_context(offline=True, **device) as context:
            page = context.new_page()
            page.on("console", lambda message: heard.append(message.text))
            page.on("pageerror", lambda error: heard.append(str(error)))
            page.on("request", lambda request: requests.append(request.url))
            page.goto(address)
            yield page
        assert not heard
        assert [url for url in requests if not url.startswith("data:")] == [address]

    with playwright.sync_playwright() as driver:
        flags = [f"--disable-{feature}" for feature in QUIET]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield opened
        browser.close()


def place(page, across, up):
    box = page.locator("#square").bounding_box()
    return {"x": across * box["width"], "y": (1 - up) * box["height"]}


def reading(page):
    names = ("u-position", "v-position", "mean", "sd")
    return [float(page.inner_text(f"#{name}")) for name in names]


def assert_reads(page, graphon):
    u, v, mean, sd = reading(page)
    assert mean == pytest.approx(graphon.mean(u, v), rel=0.01)
    assert sd == pytest.approx(graphon.sd(u, v), rel=0.06)


def test_hovering_gives_the_value_its_sd_and_the_blocks(visit, analysis):
    with visit("analysis") as page:
        for across, up in ((0.1, 0.4), (0.35, 0.9), (0.85, 0.8)):
            page.hover("#square", position=place(page, across, up))
            u, v, *_ = reading(page)
            assert (u, v) == pytest.approx((across, up), abs=0.01)
            assert_reads(page, analysis.graphon())
            chances = block_probabilities(analysis.best_fit().posterior.a, [u, v])
            for side, own in zip("uv", chances, strict=True):
                told = page.inner_text(f"#{side}-blocks").replace("\xa0", " ")
                assert told.startswith(f"Block {own.argmax()} ({own.max():.0%})")


def test_the_picture_has_the_colours_of_its_values(visit, analysis):
    graphon, u = analysis.graphon(), midpoints(GRID_SIZE)
    pixel = """([x, y]) => {
        const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(document.getElementById("heat"), -x, -y);
        return [...copy.getImageData(0, 0, 1, 1).data];
    }"""
    with visit("analysis") as page:
        for choice, statistic, cmap in (
            ("mean", graphon.mean, "YlGnBu"),
            ("sd", graphon.sd, "RdPu"),
        ):
            page.check(f"#view [value={choice}]")
            values = statistic(u[:, None], u)
            for i, j in ((20, 20), (20, 140), (130, 140)):
                expected = colormaps[cmap](values[i, j] / values.max(), bytes=True)
                assert page.evaluate(pixel, [i, GRID_SIZE - 1 - j]) == pytest.approx(
                    expected, abs=4
                )


def test_switching_the_weighting_changes_the_whole_page(visit, analysis):
    with visit("analysis") as page:
        page.hover("#square", position=place(page, 0.8, 0.8))
        for label in ("_$flat$", "bma"):
            page.get_by_label(label).check()
            assert_reads(page, analysis.graphon(label))
            assert page.locator(".findings li:visible").all_inner_texts() == findings(
                analysis, label
            )
            assert page.locator(".blocks tbody:visible").count() == analysis.best_fit(label).q
            assert page.locator("img:visible").count() == 4


def test_touch_and_keys_move_the_pointer(visit, analysis):
    with visit("analysis", **PHONE) as page:
        page.tap("#square", position=place(page, 0.8, 0.3))
        u, v, *_ = reading(page)
        assert (u, v) == pytest.approx((0.8, 0.3), abs=0.01)
        page.press("#square", "Shift+ArrowUp")
        assert reading(page)[:2] == pytest.approx([u, v + 10 / GRID_SIZE], abs=1e-4)
        assert_reads(page, analysis.graphon())


def test_hubs_start_enlarged_and_can_be_shown_evenly(visit, hub_heavy):
    with visit("hubs") as page:
        page.hover("#square", position=place(page, 0.4, 0.95))
        assert reading(page)[1] > 0.999
        assert_reads(page, hub_heavy.graphon())
        page.get_by_label("even").check()
        assert reading(page)[:2] == pytest.approx([0.4, 0.95], abs=0.01)


def test_names_stay_text_and_can_be_found(visit, analysis, awkward_names):
    with visit("analysis") as page:
        assert page.inner_text("h1") == analysis.network.name
        assert page.title().startswith(analysis.network.name)
        assert set(awkward_names) <= set(page.locator("bdi:visible").all_inner_texts())
        page.hover("#square", position=place(page, 0.9, 0.9))
        assert any(name[:8] in page.inner_text("#u-members") for name in awkward_names)
        page.locator(".finder input:visible").fill("</SCRIPT><b")
        assert page.inner_text("output:visible") == "</script><b> is in block 2."
        assert page.evaluate("[window.obeyed, document.scripts.length]") == [None, 2]


@pytest.mark.parametrize("name", ["analysis", "hubs", "comparison", "study"])
def test_a_phone_shows_every_picture_and_never_scrolls_sideways(visit, name):
    with visit(name, **PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
        loaded = page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)")
        assert loaded and all(loaded)


def test_without_scripts_the_default_weighting_is_still_shown(visit, analysis):
    with visit("analysis", java_script_enabled=False) as page:
        assert page.is_visible("#still img") and not page.is_visible("#explorer")
        assert page.locator(".findings li:visible").all_inner_texts() == findings(analysis)
