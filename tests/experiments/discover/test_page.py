"""The page of `discover`, in a real browser and with hostile names."""

import shutil

import pandas as pd
import pytest

from tests.support import glide_bench, mixed_table, needs

pytestmark = needs("chromium")

NAMES = {
    "group": "</script><script>alert(1)</script>",
    "age": '"><img src=x onerror=alert(2)>',
    "dose": "x --> ]]> {{ 7*7 }} ${alert(3)}",
    "cured": "</svg><!-- __proto__ \\",
}
GROUP, AGE, DOSE, CURED = NAMES.values()


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out, table = tmp_path_factory.mktemp("page"), mixed_table()
    table["other"] += 0.09 * table["age"]  # an edge that is less sure
    table["group"] = table["group"].replace("a", "<b onmouseover=alert(4)>")
    table.rename(columns=NAMES).to_csv(out / "table.csv", index=False)
    assert glide_bench("discover", out / "table.csv", "--out", out).returncode == 0
    return out


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser, out):
    page, trouble = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    page.on(
        "request",
        lambda request: request.url.startswith(("data:", out.as_uri() + "/report")) or trouble.append(request),
    )
    page.goto((out / "report.html").as_uri())
    yield page
    assert not trouble


def listed(page):
    rows = page.locator("#edges tbody tr:visible")
    return [tuple(row.locator("td").all_text_contents()[:2]) for row in rows.all()]


def titles(page, parts):
    return set(page.locator(f"#picture {parts} > title").all_text_contents())


def test_a_click_on_a_column_shows_its_neighbours(page):
    page.locator("[id$=-box]").filter(has_text=CURED).click(position={"x": 5, "y": 8})
    assert listed(page) == [(DOSE, CURED)] and page.locator("#details h3").text_content() == CURED
    assert titles(page, "[id$=-box]:not(.pale)") == {DOSE, CURED}
    page.locator("#picture").click(position={"x": 3, "y": 3})
    assert len(listed(page)) == 4 and not titles(page, ".pale")


def test_a_click_on_an_edge_shows_its_evidence_and_its_plot(page, out):
    page.locator("[id^=edge][id$=-label]").filter(has_text=f"{AGE} → {DOSE}").click()
    terms, values = (page.locator(f"#details {tag}").all_text_contents() for tag in ("dt", "dd"))
    expected = pd.read_csv(out / "evidence.csv").set_index(["cause", "effect"]).loc[AGE, DOSE]
    assert dict(zip(terms, values, strict=True))["Strength"] == f"{expected['strength']:.3g}"
    assert page.locator("#details figure img").evaluate("image => image.decode().then(() => image.naturalWidth)") == 16
    assert page.locator("#details figure > .across").last.text_content() == AGE


def test_the_slider_hides_the_less_sure_edges(page, out):
    evidence = pd.read_csv(out / "evidence.csv")
    least = round(evidence["edge_confidence"].min() + 0.01, 2)
    page.locator("#least").fill(f"{least:g}")
    sure = evidence[evidence["edge_confidence"] >= least]
    assert 0 < len(sure) < len(evidence) and listed(page) == list(zip(sure["cause"], sure["effect"], strict=True))
    assert page.locator("#picture [id$=-line]:not([hidden])").count() == len(sure)
    assert not page.locator("#picture [id$=-line][hidden]").first.is_visible()


def test_the_edges_sort(page):
    for descending in (False, True):
        page.locator("#edges th", has_text="Strength").click()
        strengths = [float(text) for text in page.locator("#edges td:nth-child(4)").all_text_contents()]
        assert strengths == sorted(strengths, reverse=descending)


def test_without_scripts_a_phone_still_shows_everything(browser, out):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 390, "height": 800})
    page.goto((out / "report.html").as_uri())
    assert len(listed(page)) == page.locator("#picture [id$=-line]").count() == 4
    assert page.locator("#picture svg").is_visible() and not page.locator("#controls").is_visible()
    page.locator("#edges summary").first.click()
    assert page.locator("#edges figure img").first.is_visible()
    assert page.locator("#edges").bounding_box()["y"] < page.locator("#columns").bounding_box()["y"]
    assert page.locator("#columns td:first-child").all_text_contents() == [*NAMES.values(), "other"]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
