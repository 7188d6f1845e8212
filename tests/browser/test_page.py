"""The page of `compare --html`, in a real browser. Run it with `make test-browser`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
ODD_NAME = "<img src alt>\"' & a name that goes on for far longer than a narrow window is wide"
ARGUMENTS = {
    3: [f"{ODD_NAME}=corpora/samples/en.txt", "عربي=corpora/samples/ar.txt", "corpora/samples/fi.txt"],
    16: ["corpora/samples", "--holdout", "0.2"],
    77: ["corpora/counts"],
}


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, or else the one from `playwright install chromium`."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture(scope="module", params=ARGUMENTS)
def written(request, tmp_path_factory):
    """A page, and the JSON for the same arguments."""
    path = tmp_path_factory.mktemp("page") / "page.html"
    command = [sys.executable, "-m", "robustcode", "compare", *ARGUMENTS[request.param]]
    subprocess.run([*command, "--html", path], cwd=ROOT, check=True)
    figures = json.loads(subprocess.check_output([*command, "--json"], cwd=ROOT))
    assert len(figures["scenarios"]) == request.param
    return path, figures


@pytest.fixture(params=[(1280, "light"), (360, "dark")], ids=["wide", "narrow"])
def page(request, browser, written):
    width, scheme = request.param
    page = browser.new_page(viewport={"width": width, "height": 800}, color_scheme=scheme, offline=True)
    events = []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.goto(written[0].as_uri())
    assert events == [written[0].as_uri()]
    yield page
    page.close()


def each(page, selector, expression):
    return page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")


def unfold(page):
    each(page, "details", "e.open = true")


def test_the_page_opens_with_the_ranking_and_folds_the_rest(page, written):
    rows = {row["name"]: row for row in written[1]["scenarios"]}
    ranked = [rows[name] for name in written[1]["ranking"]]
    assert each(page, ".who > bdi", "e.textContent") == [row["language"] or row["name"] for row in ranked]
    sizes = [row["model_share"] or row["optimal"] for row in ranked]
    dots = each(page, ".plot b", "e.getBoundingClientRect().left")
    scale = (dots[-1] - dots[0]) / (sizes[-1] - sizes[0])
    assert dots == pytest.approx([dots[0] + scale * (size - sizes[0]) for size in sizes], abs=1)
    lines = each(page, ".plot i", "e.getBoundingClientRect().width")
    assert lines == pytest.approx([2 * scale * row["margin"].get("model_share", 0) for row in ranked], abs=1)
    assert each(page, ".ranking tbody tr", "e.className == 'tied'") == [bool(r["tied_with"]) for r in ranked]
    assert each(page, ".ranking tbody tr", "e.getBoundingClientRect().bottom <= innerHeight")[0]
    assert not any(each(page, "details table", "e.checkVisibility()"))
    page.click("summary")
    assert each(page, "details table", "e.checkVisibility()")[0]


def test_the_page_fits_the_window(page, written):
    unfold(page)
    words = {"training text": "those same texts", "held-out text": "held-out text"}[written[1]["measured_on"]]
    assert f"measured on {words}" in page.inner_text("footer")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    fits = "e.offsetWidth <= e.parentElement.clientWidth"
    assert all(
        each(page, "table" if page.viewport_size["width"] > 1000 else ".ranking, .chart, .many .heat", fits)
    )


def test_bars_are_drawn_to_one_scale(page, written):
    unfold(page)
    rows = {row["name"]: row for row in written[1]["scenarios"]}
    names = each(page, ".chart tbody th", "e.textContent")
    assert sorted(names) == sorted(rows)
    regrets = [rows[name]["regret"][code] for name in names for code in ("pooled", "rht", "refined")]
    widths = each(page, ".chart i", "e.getBoundingClientRect().width")
    assert max(widths) > 50
    assert widths == pytest.approx([max(widths) * regret / max(regrets) for regret in regrets], abs=1.5)


def test_the_heat_map_fades_as_regret_grows(page, written):
    regrets = [regret for row in written[1]["scenarios"] for regret in row["under"].values()]
    brightness = r"getComputedStyle(e).backgroundColor.match(/\d+/g).reduce((sum, part) => sum + +part, 0)"
    (paper,) = each(page, "body", brightness)
    cells = sorted(zip(regrets, each(page, ".heat tbody td", brightness), strict=True))
    contrasts = [abs(cell - paper) for _, cell in cells]
    assert contrasts == sorted(contrasts, reverse=True)
    assert contrasts[0] > 5 * contrasts[-1]


def test_names_stay_text(page, written):
    assert each(page, ".heat tbody th", "e.textContent") == [row["name"] for row in written[1]["scenarios"]]
    assert page.locator("img").count() == 0
