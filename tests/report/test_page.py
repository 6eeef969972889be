"""The report in headless Chromium and Firefox."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from browsers import PHONE, centred, every, is_on_screen, load, one, start, wait_for
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from support import a_excites_b_inhibits_c, discover, frame_of, write_log

from mdlh import HawkesProcess, simulate
from mdlh.cli import main

HOSTILE = [
    "</script><script>document.title='x'</script>",
    "<img src=x onerror=document.title='x'>",
    '"{{7*7}}&amp;<!--',
]
LABELS = ["deploy", "error", *HOSTILE]


@pytest.fixture(scope="module", params=["chromium", pytest.param("firefox", marks=pytest.mark.slow)])
def browser(request):
    with start(request.param) as driver:
        yield driver


@pytest.fixture
def chromium(browser):
    if browser.name != "chrome":
        pytest.skip("only Chromium emulates small screens and paper")
    return browser


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A chain of three edges, each weaker than the last, and a type on its own."""
    folder, norms = tmp_path_factory.mktemp("page"), np.diag([0.8, 0.35, 0.2, 0], -1)
    write_log(folder / "log.csv", simulate(HawkesProcess(np.full(5, 0.3), norms, 4.0), 2000, 0), LABELS)
    discover(folder / "log.csv", folder, "--decay", "4")
    return folder / "report.html"


@pytest.fixture(scope="module")
def troubled_report(tmp_path_factory):
    """In times of day: a strong edge and a slight one, two types with one timestamp, and two with a hidden cause."""
    folder, rng = tmp_path_factory.mktemp("troubled"), np.random.default_rng(0)
    a, twins, hidden, noise = rng.uniform(3600, 80_000, (4, 500))
    trains = {
        "a": a,
        "b": a[:400] + rng.exponential(4, 400),
        "c": np.r_[a[:60] + rng.exponential(4, 60), noise, rng.uniform(3600, 80_000, 500)],
        "twin 1": twins,
        "twin 2": twins,
        "left": rng.choice(hidden, 400) + rng.exponential(10, 400),
        "right": rng.choice(hidden, 400) + rng.exponential(10, 400),
    }
    log = frame_of(list(trains.values()), list(trains)).sample(frac=1, random_state=0)
    log["time"] = pd.to_datetime(log["time"].astype(int), unit="s").dt.strftime("%H:%M:%S")
    log.assign(password="hunter2").sort_values("time", kind="stable").to_csv(folder / "log.csv", index=False)
    discover(folder / "log.csv", folder)
    return folder / "report.html"


@pytest.fixture
def page(browser, report):
    """Whatever a test does, Chromium's console stays empty and nothing is fetched."""
    if browser.name == "chrome":
        browser.get_log("performance")
    load(browser, report.as_uri())
    yield browser
    if browser.name == "chrome":
        events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
        fetched = {each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"}
        assert {url for url in fetched if not url.startswith(("data:", "chrome:", "about:"))} == {report.as_uri()}
        assert browser.get_log("browser") == []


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
def test_the_first_screen_has_the_verdict_three_answers_and_a_readable_graph(chromium, wordy_report, width, height):
    browser = chromium
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    load(browser, wordy_report.as_uri())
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
    counts = re.search(r"pairs.* are (\d+) .* expects (\d+) .* and (\d+) ", one(page, "#counts").text.replace(",", ""))
    observed, with_edge, without = map(int, counts.groups())
    assert observed == pytest.approx(with_edge, rel=0.1)
    assert without < 0.8 * observed
    evidence, kernel = every(page, "#panel .chart")
    assert len(every(evidence, ".observed, .with, .without")) == 3
    assert len(every(kernel, ".band, .with")) == 2
    assert re.fullmatch("Expected false edges: under 0.1 of 3.*", one(page, "#false-edges").text)


def test_any_cell_of_the_matrix_can_be_chosen(page):
    matrix = one(page, "#matrix")
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", matrix)
    ActionChains(page).move_to_element_with_offset(matrix, *[matrix.rect["width"] // 2 - 15] * 2).click().perform()
    assert one(page, "#panel h2").text == "error → error"
    matrix.send_keys(Keys.LEFT, Keys.UP, Keys.RIGHT)
    assert one(page, "#sentence").text.startswith("No edge from error to deploy. The edge runs the other way")
    assert every(page, "#panel .chart .observed")


def test_searching_finds_a_type_and_focus_leaves_its_neighbours(page):
    one(page, "#search").send_keys("DEPL", Keys.ENTER)
    assert [node.text for node in every(page, "#graph .match")] == ["deploy"]
    assert [row.text.split()[0] for row in every(page, "#types tbody tr:not([hidden])")] == ["deploy"]
    assert [title.text for title in every(page, "#panel :is(h2, h3)")] == ["deploy", "Its rate over time", "Its fit"]
    one(page, "#focus").send_keys(Keys.SPACE)
    assert drawn_types(page) == {"deploy", "error"}
    assert one(page, "#status").text.startswith("Edges shown: 1 of 3.")
    one(page, "#search").send_keys("nothing")
    assert "No type has that name" in one(page, "#status").text


def test_filters_thin_the_graph_and_the_table(page):
    one(page, "#probability").send_keys(Keys.HOME)
    assert len(every(page, "#graph .edge")) >= 3
    one(page, "#probability").send_keys(Keys.END)
    assert (len(every(page, "#graph .edge")), len(every(page, "#graph .weak"))) == (3, 0)
    one(page, "#strength").send_keys(Keys.END)
    assert len(every(page, "#graph .edge")) == len(every(page, "#edges tbody tr:not([hidden])")) == 1
    one(page, "#search").send_keys("error", Keys.ENTER)
    assert every(page, "#panel .links")[1].text == "Effects: 1 hidden by the filter"


def test_the_keyboard_reaches_every_view_and_goes_through_the_edges(page):
    stops = set()
    for _ in range(36):
        ActionChains(page).send_keys(Keys.TAB).perform()
        stops.add(page.execute_script("return document.activeElement.closest('[id]')?.id"))
    assert {
        "search",
        "grade",
        "probability",
        "strength",
        "focus",
        "graph",
        "edges",
        "matrix",
        "types",
        "panel",
    } <= stops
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


def view_of(page):
    return [one(page, part).text for part in ("#panel h2", "#status")], len(every(page, "#graph .edge"))


def test_the_address_leads_to_the_same_view_and_back_to_the_last(page):
    first = view_of(page)
    every(page, "#edges button")[2].click()
    second = view_of(page)
    one(page, "#strength").send_keys(Keys.RIGHT, Keys.RIGHT)
    third, address = view_of(page), page.current_url
    assert first != second != third
    for earlier in (second, first):
        page.back()
        wait_for(page, lambda earlier=earlier: view_of(page) == earlier)
    load(page, address)
    assert view_of(page) == third
    load(page, address.split("#")[0] + "#edge=99-x&type=-1&cascade=50&grade=<b>&norm=NaN&around=7")
    assert view_of(page) == first


def test_a_name_is_found_as_the_graph_shows_it(browser, wordy_report):
    load(browser, wordy_report.as_uri())
    name = every(browser, "#graph .type text")[2].get_attribute("textContent")
    assert "…" in name
    one(browser, "#search").send_keys(name, Keys.ENTER)
    assert one(browser, "#panel h2").text == name
    assert all(
        re.search(r"interface \d+ .* → .*interface \d+ ", each.text) for each in every(browser, "#answer button")
    )


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ("twin 1", "twin 2", "does not show which comes first"),
        ("twin 2", "twin 1", "does not show which comes first"),
        ("left", "right", "common cause"),
        ("b", "c", "explained by another parent"),
        ("left", "a", "under the bar"),
    ],
)
def test_a_rejected_pair_has_its_reason(browser, troubled_report, source, target, reason):
    labels = [kind["label"] for kind in json.loads(troubled_report.with_name("summary.json").read_text())["types"]]
    load(browser, f"{troubled_report.as_uri()}#edge={labels.index(source)}-{labels.index(target)}")
    assert reason in one(browser, "#sentence").text
    assert "Kernel norm" not in one(browser, "#panel").text


def test_times_are_those_of_the_log_and_shares_add_up(browser, troubled_report):
    load(browser, troubled_report.as_uri())
    assert re.match(r"a at \d\d:\d\d:\d\d \(line \d+\)", every(browser, "#rows td")[0].text)
    for row in every(browser, "#types tbody tr"):
        assert sum(map(int, re.findall(r"(\d+)%", row.text))) == 100
    one(browser, "#cascades button").click()
    steps = [row.text for row in every(browser, "#chain tr")[1:]]
    assert re.search(r"\d\d:\d\d:\d\d .*the root", steps[0])
    assert re.search(r" s [01]\.\d\d$", steps[1])
    one(browser, "#types button").click()
    assert "06:00:00" in one(browser, "#panel .chart").text
    assert "hunter2" not in troubled_report.read_text()


def test_the_strong_edges_can_be_shown_alone(browser, troubled_report):
    load(browser, troubled_report.as_uri())
    assert every(browser, "#graph .edge.fair, #graph .edge.weak")
    Select(one(browser, "#grade")).select_by_value("strong")
    assert {row.text.split()[3] for row in every(browser, "#edges tbody tr:not([hidden])")} == {"strong"}
    assert not every(browser, "#graph .edge.fair, #graph .edge.weak")
    assert one(browser, "#status").text.startswith("Edges shown: 1 of 2.")


def test_on_a_phone_the_evidence_comes_into_view_and_can_be_closed(browser, report):
    load(browser, report.as_uri(), PHONE)
    for choose in (
        lambda: one(browser, "#matrix").send_keys(Keys.DOWN),
        lambda: one(browser, "#search").send_keys("error", Keys.ENTER),
        lambda: ActionChains(browser).click(centred(browser, "#graph .type.chosen rect")).perform(),
    ):
        choose()
        assert is_on_screen(browser, "#panel h2")
        one(browser, "#close").click()
        assert one(browser, "#panel").value_of_css_property("position") == "static"


def test_paper_has_the_warnings_the_filter_and_the_chosen_edge(chromium, tmp_path):
    write_log(tmp_path / "log.csv", a_excites_b_inhibits_c().by_type(), list("abc"))
    [warning] = discover(tmp_path / "log.csv", tmp_path)["warnings"]
    load(chromium, (tmp_path / "report.html").as_uri() + "#edge=0-1&grade=strong", PHONE)
    chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    text, place = one(chromium, "body").text, one(chromium, "#panel").value_of_css_property("position")
    chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert all(words in text for words in (warning, "Filter: strong edges only", "100 events of a bring on"))
    assert place == "static"


def test_a_check_and_a_comparison_have_pages_whose_labels_stay_text(browser, report, tmp_path):
    fit, log = str(report.parent), pd.read_csv(report.with_name("log.csv"))
    log[log["type"] != HOSTILE[1]].to_csv(tmp_path / "new.csv", index=False)
    assert main(["check", fit, str(tmp_path / "new.csv"), "--report", str(tmp_path / "check.html")]) == 3
    assert main(["compare", fit, fit, "--out", str(tmp_path)]) == 0
    browser.get((tmp_path / "check.html").as_uri())
    assert one(browser, "#verdict").text.startswith("1 of 5 types are unusual.")
    assert one(browser, ".finding").text.startswith(HOSTILE[1])
    browser.get((tmp_path / "changes.html").as_uri())
    assert one(browser, "#verdict").text.startswith("0 of 3 edges changed.")
    assert (len(every(browser, "img")), every(browser, "script")) == (1, [])
