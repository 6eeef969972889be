"""The report in a headless Chromium."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import discover, write_log

from mdlh import HawkesProcess, simulate

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1400,1000"
)
HOSTILE = [
    "</script><script>document.title='x'</script>",
    "<img src=x onerror=document.title='x'>",
    '"{{7*7}}&amp;<!--',
]
LABELS = ["deploy", "error", *HOSTILE]

pytestmark = pytest.mark.skipif(not (BROWSER and DRIVER), reason="chromium and chromedriver are not installed")


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    # Chromium's sandbox refuses to start as root.
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A chain of three edges, each weaker than the last, and a type on its own."""
    folder, norms = tmp_path_factory.mktemp("page"), np.diag([0.8, 0.35, 0.2, 0], -1)
    write_log(folder / "log.csv", simulate(HawkesProcess(np.full(5, 0.3), norms, 4.0), 2000, 0), LABELS)
    discover(folder / "log.csv", folder, "--decay", "4")
    return folder / "report.html"


@pytest.fixture
def page(browser, report):
    """Whatever a test does, the console stays empty and nothing is fetched."""
    browser.get_log("performance")
    browser.get(report.as_uri())
    WebDriverWait(browser, 20, 0.05).until(lambda _: every(browser, "body[data-ready]"))
    yield browser
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    fetched = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in fetched if not url.startswith(("data:", "chrome:"))} == {report.as_uri()}
    assert browser.get_log("browser") == []


def every(page, selector):
    return page.find_elements("css selector", selector)


def one(page, selector):
    return page.find_element("css selector", selector)


def drawn_types(page):
    return {title.get_attribute("textContent") for title in every(page, "#graph .type title")}


@pytest.fixture(scope="module", params=[8, pytest.param(250, marks=pytest.mark.slow)])
def wordy_report(request, tmp_path_factory):
    """A chain of types whose labels are whole messages, and differ only in their middle."""
    folder, n_types = tmp_path_factory.mktemp("wordy"), request.param
    labels = [
        f"Connection from <*> port <*> on interface {k} was closed by the peer after <*> s" for k in range(n_types)
    ]
    process = HawkesProcess(np.full(n_types, 0.02), np.diag(np.full(n_types - 1, 0.7), -1), 4.0)
    write_log(folder / "log.csv", simulate(process, 3000, 0), labels)
    discover(folder / "log.csv", folder, "--decay", "4", "--background", "constant", "--rounds", "40")
    return folder / "report.html"


@pytest.mark.parametrize(("width", "height"), [(1366, 768), (390, 800)])
def test_the_first_screen_has_the_verdict_three_answers_and_a_readable_graph(browser, wordy_report, width, height):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(wordy_report.as_uri())
    WebDriverWait(browser, 20).until(lambda _: every(browser, "body[data-ready]"))
    texts = [one(browser, part).text for part in ("#verdict", "#answer", "#trust", "#next")]
    top, scale, names, page_width = browser.execute_script(
        """const graph = document.getElementById("graph"), page = document.documentElement;
        const names = [...graph.querySelectorAll(".type text")].map((text) => text.textContent);
        return [graph.getBoundingClientRect().top, graph.getScreenCTM().a, names, page.scrollWidth];"""
    )
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    browser.get_log("performance")
    assert [text.split()[:2] for text in texts] == [
        ["Verdict:", "good."],
        ["What", "was"],
        ["How", "far"],
        ["What", "to"],
    ]
    assert top < height - 300
    assert scale >= 0.999
    assert 4 <= len(set(names)) == len(names) <= 80
    assert page_width <= width
    assert browser.get_log("browser") == []


def test_choosing_an_edge_shows_its_evidence(page):
    assert one(page, "#sentence").text.startswith("On average, 100 events of deploy bring on ")
    ActionChains(page).click(every(page, "#graph .edge .head")[1]).perform()
    assert one(page, "#panel h2").text == one(page, "#edges tbody tr:nth-child(2) button").text
    assert one(page, "#panel h2").text.startswith("error → </script>")
    assert HOSTILE[0] in one(page, "#panel .full").text
    assert len(every(page, "#rows tr")) == 4
    *_, observed, with_edge, without = map(int, re.findall(r"\d+", one(page, "#counts").text.replace(",", "")))
    assert observed == pytest.approx(with_edge, rel=0.1)
    assert without < 0.8 * observed
    assert len(every(page, "#panel .chart :is(.observed, .with, .without)")) == 3


def test_any_cell_of_the_matrix_can_be_chosen(page):
    matrix = one(page, "#matrix")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", matrix)
    ActionChains(page).move_to_element_with_offset(matrix, *[matrix.rect["width"] // 2 - 15] * 2).click().perform()
    assert one(page, "#panel h2").text == "error → error"
    matrix.send_keys(Keys.LEFT, Keys.UP, Keys.RIGHT)
    assert one(page, "#sentence").text == "The log gives no good reason to think that error acts directly on deploy."
    assert every(page, "#panel .chart .observed")


def test_searching_finds_a_type_and_focus_leaves_its_neighbours(page):
    one(page, "#search").send_keys("DEPL", Keys.ENTER)
    assert [node.text for node in every(page, "#graph .match")] == ["deploy"]
    assert [row.text.split()[0] for row in every(page, "#types tbody tr:not([hidden])")] == ["deploy"]
    assert [title.text for title in every(page, "#panel :is(h2, h3)")] == ["deploy", "Its rate over time", "Its fit"]
    one(page, "#focus").send_keys(Keys.SPACE)
    assert drawn_types(page) == {"deploy", "error"}
    one(page, "#search").send_keys("nothing")
    assert "No type has that name" in one(page, "#status").text


def test_filters_thin_the_graph_and_the_table(page):
    one(page, "#probability").send_keys(Keys.HOME)
    assert len(every(page, "#graph .edge")) >= 3
    one(page, "#probability").send_keys(Keys.END)
    assert (len(every(page, "#graph .edge")), len(every(page, "#graph .weak"))) == (3, 0)
    one(page, "#strength").send_keys(Keys.END)
    assert len(every(page, "#graph .edge")) == len(every(page, "#edges tbody tr:not([hidden])")) == 1


def test_the_keyboard_reaches_every_view_and_goes_through_the_edges(page):
    stops = set()
    for _ in range(28):
        ActionChains(page).send_keys(Keys.TAB).perform()
        stops.add(page.execute_script("return document.activeElement.closest('[id]')?.id"))
    assert {"search", "probability", "strength", "focus", "graph", "edges", "matrix", "types", "panel"} <= stops
    one(page, "#edges button").send_keys(Keys.DOWN)
    assert one(page, "#panel h2").text.startswith("error →")
    before = one(page, "#graph").get_dom_attribute("viewBox")
    one(page, "#graph").send_keys("+")
    assert one(page, "#graph").get_dom_attribute("viewBox") != before


def test_labels_stay_text(page):
    for button in every(page, "#types button"):
        page.execute_script("arguments[0].click()", button)
        assert one(page, "#panel h2 bdi").get_attribute("title") == button.text
    one(page, "#search").send_keys("<")
    assert {name.get_attribute("title") for name in every(page, "#status bdi")} == set(HOSTILE)
    assert drawn_types(page) == set(LABELS)
    assert (page.title, len(every(page, "script")), every(page, "img")) == ("Causal graph of log.csv", 2, [])
