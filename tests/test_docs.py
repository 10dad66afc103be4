import re
import runpy
import shlex
from pathlib import Path

import pytest

import wgraph

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")])
NUMBER = re.compile(r"-?\d[\d,]*(?:\.\d+)?")
SAMPLES = re.compile("sampled|ensemble|--mechanism")


def numbers(text):
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]


def same_passage(shown, printed):
    """Sampled sds, and weights, can move a little with the processor."""
    parts = map(re.escape, NUMBER.split(" ".join(shown.split())))
    found = re.search(f"({NUMBER.pattern})".join(parts), " ".join(printed.split()))
    assert found, shown
    assert numbers(found[0]) == pytest.approx(numbers(shown), rel=0.02, abs=0.11)


def same_openings(shown, printed):
    """To a sampler another processor is another seed, which can change names and figures."""
    for opening in re.findall(r"^(?:- |Run |family | +Converged)(?:\S+ +){2}", shown, re.M):
        assert re.search(r"\S+".join(map(re.escape, NUMBER.split(opening))), printed), opening


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_examples_run_and_print_what_the_page_shows(page, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("MPLBACKEND", "agg")
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```(console|python)\n(.*?)^```", text, re.M | re.S)
    assert {language for language, _ in blocks} == {"console", "python"}
    for language, code in blocks:
        if language == "python":
            exec(code, {})
            continue
        for command, shown in re.findall(r"^\$ wgraph (.*)\n((?:(?!\$ ).*\n)*)", code, re.M):
            outcome = cli(*shlex.split(command, comments=True))
            assert outcome.status == 0, outcome.err
            for passage in shown.split("...\n"):
                check = same_openings if SAMPLES.search(command) else same_passage
                check(passage, outcome.out)


@pytest.mark.parametrize("page", ["commands.md", "api.md"])
def test_the_reference_is_up_to_date(page):
    write = runpy.run_path(str(ROOT / "docs/make_reference.py"))["PAGES"][page]
    written = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert written == write(), "run python docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


def test_the_citation_has_this_version():
    assert f"\nversion: {wgraph.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
