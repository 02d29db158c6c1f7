"""Each bundled study's report, in a real browser. The studies are cut short, as their charts stay the same."""

import re
from pathlib import Path

import pytest

import islandkit
from helpers import cli, diesel, network, wind
from islandkit.case.document import bundled

pytestmark = pytest.mark.end_to_end

RAW_KEY = re.compile(r"\b(?:[a-z]+_[a-z_]+|[A-Za-z]{3,}\.(?!csv)[a-z]{2,}|pv)\b|\w\*|costs none")
DAY = {"period": {"start": "2023-05-01 10:00", "end": "2023-05-01 13:00"}}
FAST = {"schedule": {"effort": "fast"}}
ONE_SIZE = {"sweep": {"StorageUnit.bess.p_nom": [45], "StorageUnit.bess.max_hours": [5]}}
SHORTENED = {
    "small-island": {},  # a whole year, for the size of its report
    "starter": {},
    "cable": {"period": {"end": "2023-01-04"}, "plugins": {"adequacy": {"samples": 200}}},
    "pumped-hydro": {"period": {"end": "2023-01-20"}},
    "frequency": {"period": {"end": "2023-03-02"}},
    "what-to-buy": {"period": {"end": "2023-01-02"}, "plugins": {"sizing": {"max_candidates": 6}}},
    "btm-feasibility": {
        "period": {"start": "2023-08-01", "end": "2023-08-16"},
        "plugins": {"adequacy": {"samples": 200}},
        "sweep": {"StorageUnit.bess.p_nom": [0.11, 0.39]},
    },
    "kinmen-winter": FAST | {"scenarios": {"no battery": False}},
    "kinmen-summer": FAST | {"scenarios": {"battery for energy": False}},
    "hospital": {"period": {"end": "2023-01-31"}, "plugins": {"sizing": {"max_candidates": 6}}},
    "village": {"period": {"end": "2023-01-14"}},
    "match-the-log": {"period": {"end": "2023-02-07"}},
    "kazarlis": {"schedule": {"cost_segments": 3}},
    "rts79": {"plugins": {"adequacy": {"samples": 500}}},
    "rbts": {"plugins": {"adequacy": {"samples": 500}}},
    "medium-island": DAY,
    "central-vs-hps": DAY | {"scenarios": {"central": ONE_SIZE, "station": ONE_SIZE}},
    "central-vs-hps-small": DAY
    | {"scenarios": {"central": False, "station": ONE_SIZE}, "show": "station p_nom=45 max_hours=5"},
    "adama": {"plugins": {"tracking": {"draws": {"years": 2}}}, "period": {"end": "2023-01-20"}},
    "market-narratives": {"sweep": {"StorageUnit.bess.e_nom": [10], "pattern": {"daily": {}}, "site": {"one": {}}}},
}


def opened(browser, width=1000):
    """The page, once it has drawn every chart with no error and no request."""
    page, input_errors = browser.new_page(viewport={"width": width, "height": 800}), []
    address = Path("out/report.html").resolve().as_uri()
    page.on("console", lambda message: message.type == "error" and input_errors.append(message.text))
    page.on("pageerror", lambda event: input_errors.append(event))
    page.on("dialog", lambda event: input_errors.append(event))
    page.on(
        "request",
        lambda request: request.url == address or request.url.startswith("data:") or input_errors.append(request.url),
    )
    page.goto(address)
    page.wait_for_selector("body[data-drawn]", timeout=90_000)
    marks = ".scatterlayer path, .barlayer path, .boxlayer path, .heatmaplayer image"
    titles = "['x', 'y'].filter(axis => c.layout[axis + 'axis'].visible !== false).map(axis => `.${axis}title`)"
    drawn = page.eval_on_selector_all(
        ".chart", f"all => all.map(c => ['{marks}', ...{titles}].every(s => c.querySelector(s)))"
    )
    assert drawn
    assert all(drawn)
    assert input_errors == []
    return page


@pytest.mark.parametrize("case", bundled("cases"))
def test_each_bundled_study(case, browser):
    results = islandkit.run({"extends": case} | SHORTENED[case], "out", jobs=1)
    page = opened(browser, width=380)
    assert not results.summary.get("sweep", {}).get("failed")
    assert page.inner_text(".answer")
    assert not any(
        input_error in page.inner_text("body")
        for input_error in ("lacks the section", "cannot be drawn", " nan ", "money units")
    )
    assert RAW_KEY.findall(page.inner_text("body").partition("For the engineer")[0]) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert Path("out/report.html").stat().st_size < 10e6
    page.close()


@pytest.mark.parametrize("case", bundled("cases"))
def test_no_bundled_case_is_warned_of_its_input(case):
    done = cli("validate", case)
    assert (done.exit_code, "Warning" in done.output) == (0, False), done.output


def test_names_stay_text_and_the_report_can_be_written_anew(browser):
    names = ["<script>", "</script><img src=x onerror=alert(1)>"]
    folder = network([5, 15], {names[0]: diesel(carrier="<b>oil</b>"), names[1]: diesel(), "w": wind(1)})
    islandkit.run({"network": folder, "schedule": {}, "title": names[1]}, "out")
    Path("out/report.html").unlink()
    assert cli("report", "out").exit_code == 0
    page = opened(browser)
    assert page.inner_text("h1") == names[1]
    assert set(names) <= set(page.locator(".ytick text").all_text_contents())
    assert "<b>oil</b>" in page.locator(".legendtext").all_text_contents()


def test_the_table_of_scenarios_is_ranked_sorts_and_prints_on_the_first_page(browser):
    folder = network([20] * 2, {"g": diesel(20), "w": wind(1)})
    islandkit.run({"network": folder, "schedule": {}, "sweep": {"Generator.w.p_nom": list(range(12))}}, "out", jobs=1)
    page = opened(browser)

    def sizes():
        return [int(text.split()[1]) for text in page.locator("#scenarios tr:visible td.words").all_inner_texts()]

    assert sizes() == list(range(11, 3, -1))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1010})  # A4 within its margins
    assert page.locator(".details").bounding_box()["y"] < 1010
    page.emulate_media(media="screen")
    page.click("#scenarios th:has-text('Renewable share')")
    assert sizes() == list(range(12))
    page.click("#scenarios th:has-text('Scenario')")
    page.click("#scenarios th:has-text('Scenario')")
    assert sizes() == list(range(11, -1, -1))


def test_hover_gives_the_step_under_the_pointer_with_its_name_unit_and_three_digits(browser):
    name = "heavy fuel oil of the northern station"
    islandkit.run({"network": network([1.23456, 5.6789, 3], {"g": diesel(carrier=name)}), "schedule": {}}, "out")
    page = opened(browser)
    plot = page.locator("figure", has_text="Dispatch").locator(".nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    for hour, stamp, shown in ((0.1, "00:00", 1.23), (0.9, "00:00", 1.23), (1.1, "01:00", 5.68), (2.9, "02:00", 3)):
        page.mouse.move(box["x"] + box["width"] * hour / 3, box["y"] + box["height"] / 2)
        page.locator(".hoverlayer .legend", has_text=stamp).get_by_text(f"{name} : {shown} MW").wait_for(timeout=10_000)


def test_on_a_phone_the_toolbar_covers_no_legend_or_caption(browser):
    units = {f"g{at}": diesel(1, carrier=f"a fuel with a long name {at}", marginal_cost=at + 1) for at in range(5)}
    islandkit.run({"network": network([4.5, 5], units), "schedule": {}}, "out")
    page = opened(browser, width=390)
    figures = page.locator("figure:has(.legend)").all()
    assert figures
    for figure in figures:
        caption, bar, legend = (figure.locator(part).bounding_box() for part in ("figcaption", ".modebar", ".legend"))
        assert caption["y"] + caption["height"] <= bar["y"] + 1
        assert bar["y"] + bar["height"] <= legend["y"] + 1


def test_no_row_of_the_pareto_front_is_folded_away(browser):
    case = {"network": network([20] * 2, {"g": diesel(20), "w": wind(1)}), "schedule": {}}
    case |= {"sweep": {"Generator.w.p_nom": list(range(12))}}
    islandkit.run(case | {"pareto": {"maximise": "schedule.renewable_share", "minimise": "Generator.w.p_nom"}}, "out")
    assert opened(browser).locator("#scenarios tbody tr:visible").count() == 12
