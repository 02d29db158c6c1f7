"""From files to a finished run, in a real browser."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.end_to_end
MARKUP = "<img src=x onerror=alert(1)>"
STAMPS = pd.date_range("2025-03-01", periods=14 * 24, freq="h")
DROP = """([selector, name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const event = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector(selector).dispatchEvent(event);
    return event.defaultPrevented;
}"""


@pytest.fixture
def page(server, browser):
    from playwright.sync_api import expect

    page, surprises = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.set_default_timeout(120_000)
    expect.set_options(timeout=30_000)
    page.on("pageerror", lambda error: surprises.append(error))
    page.on("dialog", lambda dialog: surprises.append(dialog))
    page.on("request", lambda sent: sent.url.startswith((server.own["Origin"], "data:")) or surprises.append(sent.url))
    page.goto(server.address)
    yield page
    page.close()
    assert surprises == []


def write_files():
    load = {"Waktu": STAMPS.strftime("%d/%m/%Y %H:%M"), "Beban": np.where(STAMPS.hour < 18, 15.5, 27.5), MARKUP: 31}
    pd.DataFrame(load).to_csv("load.csv", index=False, sep=";", decimal=",")
    pd.DataFrame({"time": STAMPS, "Load (kW)": load["Beban"]}).to_excel("load.xlsx", index=False)
    sun = np.round(800 * np.maximum(np.sin((STAMPS.hour - 6) / 12 * np.pi), 0))
    pd.DataFrame({"time": STAMPS, "PV (W/kWp)": sun}).to_csv("sun.csv", index=False)
    mast = "".join(f'"{stamp}",{at},{12 + at % 2}\n' for at, stamp in enumerate(STAMPS))
    Path("mast.dat").write_text(f'"TOA5","mast"\n"TIMESTAMP","RECORD","WS"\n"TS","RN","m/s"\n"","","Avg"\n{mast}')
    pd.DataFrame({"time": STAMPS, "kW": load["Beban"]}).to_csv("log.txt", index=False, header=False, sep="\t")


def card(page, title, file=None):
    found = page.get_by_role("region", name=title, exact=True)
    if file:
        found.locator("[type=file]").set_input_files(file)
    return found


def run_it(page):
    page.get_by_role("button", name="Save, and ask").or_(page.get_by_role("button", name="Save and run")).click()
    page.get_by_text("Run 1: done").or_(page.get_by_text("Run 1: failed")).wait_for()
    return page.get_by_role("region", name="Run 1").inner_text()


def test_an_island_from_three_files_to_a_printed_report(page):
    from playwright.sync_api import expect

    write_files()
    page.get_by_role("link", name="Start an island").press("Enter")
    for label, text in {"Name of": "Pulau", "Currency": "IDR", "Fuel price": "15000", "Your money": "17000"}.items():
        page.get_by_label(label).fill(text)
    sun, load, wind = card(page, "Sun", "sun.csv"), card(page, "Load", "load.csv"), card(page, "Wind", "mast.dat")
    load.get_by_text("several columns").wait_for()
    load.get_by_label("Column").select_option("Beban")
    load.get_by_text("Choose the “Unit”").wait_for()
    load.get_by_label("Unit", exact=True).select_option("kW")
    load.get_by_text("Mean 18.5, highest 27.5").wait_for()
    sun.get_by_text("highest 0.8").wait_for()
    wind.get_by_label("Column").select_option("WS [m/s]")
    wind.get_by_text("highest 0.9.").wait_for()  # of its rating, as the study will have it
    page.get_by_label("Name of").press("Enter")

    rate = page.get_by_label("Real discount rate")
    page.get_by_label("Title", exact=True).fill(MARKUP)
    page.get_by_label("Controller").select_option("load_following")
    rate.fill("800")
    rate.press("Enter")
    page.get_by_text("less than 100%").wait_for()
    expect(rate).to_be_focused()
    page.reload()
    expect(page.get_by_label("Title", exact=True)).to_have_value(MARKUP)
    rate.fill("8")
    expect(page.get_by_text("less than 100%")).to_have_count(0)
    page.get_by_role("button", name="Draw: Wind: availability").click()
    page.get_by_text("highest 0.9.").wait_for()
    rate.press("Enter")
    page.get_by_text("Saved.").wait_for()

    page.get_by_role("link", name="Try sizes").click()
    for name in ("PV", "Wind"):
        page.get_by_role("slider", name=name).press("Home")
    page.locator("dl div", has_text="Renewable share").get_by_text("0%", exact=True).wait_for()
    page.get_by_text("Run this design in full").click()
    page.get_by_text("Run 1: done").wait_for()
    assert all(words in card(page, "Run 1").inner_text() for words in ("No PV", "Load not served", "are examples"))
    page.get_by_text("Run the study").click()
    page.get_by_text("s so far").wait_for()
    page.reload()
    card(page, "Run 2").get_by_label("Compare with").select_option("1")
    page.get_by_role("row", name="best: PV: rating 0 kW").wait_for()
    page.go_back()
    with page.expect_download() as download:
        page.get_by_text("Download the report").first.click()
    assert download.value.suggested_filename == "Pulau run 2 report.html"
    page.get_by_text("Read the report").first.click()
    page.get_by_role("heading", name=MARKUP).wait_for()
    page.wait_for_selector("body[data-drawn]")
    assert page.pdf().count(b"/Type /Page\n") > 4


def test_a_village_from_its_customers(page):
    pd.DataFrame({"customer": ["tier 2", "shop"], "customers": [80, 3]}).to_excel("survey.xlsx", index=False)
    page.get_by_role("link", name="Start a village").click()
    page.get_by_label("Name of").fill("Hamlet")
    page.get_by_text("Create the study").click()
    page.get_by_text("This study needs that file.").wait_for()
    card(page, "Customers", "survey.xlsx").get_by_text("83 customers.").wait_for()
    page.get_by_text("Create the study").click()
    assert "connection" in run_it(page)


def test_a_site_from_a_workbook_a_weather_file_and_a_tariff(page):
    write_files()
    hours = pd.date_range("2025-01-01", periods=8760, freq="h")
    sun = np.round(800 * np.maximum(np.sin((hours.hour - 5.5) / 12 * np.pi), 0))
    rows = "".join(
        f"{t.year},{t.month},{t.day},{t.hour},30,{g},{0.7 * g},{0.3 * g},25,2\n"
        for t, g in zip(hours, sun, strict=True)
    )
    head = "Source,Latitude,Longitude,Time Zone,Elevation\nNSRDB,5,0,0,10\n"
    Path("weather.csv").write_text(f"{head}Year,Month,Day,Hour,Minute,GHI,DNI,DHI,Temperature,Wind Speed\n{rows}")
    always = [[0] * 24] * 12
    rates = {"energyratestructure": [[{"rate": 0.3}]], "energyweekdayschedule": always, "energyweekendschedule": always}
    Path("rates.json").write_text(json.dumps(rates))
    page.get_by_role("link", name="Start a site").click()
    page.get_by_label("Name of").fill("Resort")
    page.get_by_label("The place's time zone").fill("UTC")
    card(page, "Load", "load.xlsx").get_by_text("highest 27.5").wait_for()
    card(page, "Tariff", "rates.json").get_by_text("rates.json").wait_for()
    card(page, "Sun", "weather.csv").get_by_label("This is a weather file").check()
    card(page, "Sun").get_by_text("Mean 0.").wait_for()
    page.get_by_text("Create the study").click()
    assert "Grid bill" in run_it(page)


def test_a_log_without_a_header_is_matched(page):
    write_files()
    page.get_by_role("link", name="Match a log").click()
    page.get_by_label("Name of").fill("Log")
    card(page, "Load", "load.xlsx").get_by_text("highest 27.5").wait_for()
    (log := card(page, "The diesels' logged output", "log.txt")).get_by_label("Unit", exact=True).select_option("kW")
    log.get_by_label("Column").select_option("2")
    log.get_by_text("highest 27.5").wait_for()
    page.get_by_text("Create the study").click()
    assert "Run 1: done" in run_it(page)


def test_the_start_form_loses_nothing(page):
    from playwright.sync_api import expect

    write_files()
    page.get_by_role("link", name="Start an island").click()
    page.get_by_label("Name of").fill("Kept")
    load = card(page, "Load", "load.csv")
    load.get_by_label("Column").select_option("Beban")
    load.get_by_label("Unit", exact=True).select_option("MW")
    load.get_by_text("highest 2.75e+04").wait_for()
    load.get_by_text("Dates, time zone and gaps").click()
    load.get_by_label("Time zone").fill("Asia/Jakart")
    load.get_by_label("Time zone").blur()
    load.get_by_text("Did you mean 'Asia/Jakarta'").wait_for()
    assert page.evaluate(DROP, ["h1", "beside.csv", "1"])
    page.get_by_text("That file was not taken.").wait_for()
    page.evaluate(DROP, ["[aria-label=Load]", "bad.csv", "no numbers"])
    load.get_by_text("load.csv stays.").wait_for()
    page.reload()
    expect(page.get_by_label("Name of")).to_have_value("Kept")
    expect(load.get_by_label("Column")).to_have_value("Beban")
    load.get_by_role("button", name="Remove").click()
    card(page, "Load", "load.xlsx").get_by_text("highest 27.5 kW.").wait_for()


def test_edits_during_a_save_and_a_run_and_after_a_conflict(page, server):
    from playwright.sync_api import expect

    server.api("studies", {"name": "busy", "figures": {"peak_mw": "0.05"}})
    case, table = server.root / "busy/case.yaml", server.root / "busy/network/generators.csv"
    page.goto(f"{server.own['Origin']}/#/busy/island")
    title, life, held = page.get_by_label("Title", exact=True), page.get_by_label("Life in years"), []
    page.route("**/save", held.append, times=1)
    title.fill("First")
    with page.expect_request("**/save"):
        title.press("Enter")
    title.press_sequentially(" and second")
    held[0].continue_()
    page.get_by_text("Not saved yet.").wait_for()
    expect(page.get_by_role("button", name="Save", exact=True)).to_be_enabled()
    assert (title.input_value(), "title: First\n" in case.read_text()) == ("First and second", True)

    table.write_text(
        text := table.read_text() + table.read_text().splitlines()[1].replace("diesel", "diesel-b", 1) + "\n"
    )
    page.get_by_role("group", name="diesel", exact=True).get_by_label("Number of units").fill("4")
    life.press("Enter")
    page.get_by_text("changed elsewhere").wait_for()
    life.press("Enter")
    page.get_by_text("Saved.").wait_for()
    assert table.read_text() == text.replace("75 kW", "0.1", 1)

    page.get_by_role("button", name="Remove: diesel-b").click()
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("group", name="diesel-b").wait_for()
    page.get_by_label("Controller").select_option("load_following")
    page.get_by_role("link", name="Runs").click()
    page.get_by_text("Run the study").click()
    page.get_by_text("Save them, and run").click()
    page.get_by_text("Run 1: under way").wait_for()
    page.get_by_role("link", name="Plant and prices").click()
    life.fill("5")
    life.press("Enter")
    page.get_by_text("Saved.").wait_for()
    run = server.ended("busy")
    assert (run["label"], "25 years" in " ".join(run["answers"])) == ("First and second – under load following", True)


def test_a_third_partys_plugin_shows_its_form_on_a_phone(page, server):
    server.api("studies", {"name": "phone"})
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{server.own['Origin']}/#/phone/island")
    page.get_by_text("Constraints and analyses").click()
    page.get_by_role("button", name="Add: Inertia").click()
    page.get_by_role("group", name="Inertia").get_by_label("Loss", exact=True).fill("200 kW")
    (diesel := page.get_by_role("group", name="diesel", exact=True)).get_by_label("New in diesel").focus()
    diesel.get_by_label("New in diesel").select_option("inertia_s")
    diesel.get_by_label("Inertia", exact=True).fill("2")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_text("Saved.").wait_for()
    assert "inertia: {loss_mw: 0.2}" in (server.root / "phone/case.yaml").read_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_two_fields_of_one_value_stay_in_step(page, server):
    server.api("studies", {"name": "twice", "figures": {"peak_mw": "0.05"}})
    case = server.root / "twice/case.yaml"
    case.write_text(case.read_text().replace("\nset:\n", "\nset:\n  Generator.pv.p_nom: 20 kW\n"))
    page.goto(f"{server.own['Origin']}/#/twice/island")
    fields = page.locator("input[data-name='set/Generator.pv.p_nom']")
    fields.locator("visible=true").first.fill("50")
    assert [each.input_value() for each in fields.all()] == ["50", "50"]
