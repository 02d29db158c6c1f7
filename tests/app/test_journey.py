"""From two files to a downloaded report, in a real browser."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.end_to_end
MARKUP = "<img src=x onerror=alert(1)>"


def write_two_files():
    stamps = pd.date_range("2025-03-01", periods=28 * 24, freq="h")
    load = {"Waktu": stamps.strftime("%d/%m/%Y %H:%M"), "Beban": np.where(stamps.hour < 18, 15.5, 27.5), MARKUP: 31}
    pd.DataFrame(load).to_csv("load.csv", index=False, sep=";", decimal=",")
    sun = np.round(800 * np.maximum(np.sin((stamps.hour - 6) / 12 * np.pi), 0))
    pd.DataFrame({"time": stamps, "PV (W/kWp)": sun}).to_csv("sun.csv", index=False)


def test_from_two_files_to_a_report(server, browser):
    from playwright.sync_api import expect

    write_two_files()
    page, field_errors = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda event: field_errors.append(event))
    page.on("dialog", lambda event: field_errors.append(event))
    page.on(
        "request",
        lambda request: request.url.startswith((server.own["Origin"], "data:")) or field_errors.append(request.url),
    )
    page.goto(server.address)
    page.get_by_role("link", name="Start an island").press("Enter")
    for label, text in {"Name of": "Pulau", "Currency": "IDR", "Fuel price": "15000", "Your money": "17000"}.items():
        page.get_by_label(label).fill(text)
    load, sun = (page.get_by_role("region", name=name) for name in ("Load", "Sun"))
    sun.locator("[type=file]").set_input_files("sun.csv")
    load.locator("[type=file]").set_input_files("load.csv")
    load.get_by_text("several columns").wait_for()
    load.get_by_label("Column").select_option("Beban")
    load.get_by_text("Choose the “Unit”").wait_for()
    load.get_by_label("Unit", exact=True).select_option("kW")
    load.get_by_text("Mean 18.5, highest 27.5").wait_for()
    sun.get_by_text("highest 0.8").wait_for()
    page.get_by_text("Create the study").press("Enter")

    rate, save = page.get_by_label("Real discount rate"), page.get_by_role("button", name="Save", exact=True)
    page.get_by_label("Title").fill(MARKUP)
    page.get_by_label("Controller").select_option("load_following")
    page.get_by_label("PV: size, at most", exact=False).first.fill("100")
    rate.fill("800")
    save.click()
    page.get_by_text("less than 100%").wait_for()
    expect(rate).to_be_focused()
    page.reload()
    expect(page.get_by_label("Title")).to_have_value(MARKUP, timeout=30_000)
    rate.fill("8")
    save.click()
    page.get_by_text("Saved.", exact=True).wait_for()
    assert "peak of 27.5 kW" in page.locator("main").inner_text()

    page.get_by_role("link", name="Try sizes").click()
    page.get_by_role("slider", name="PV: size").press("Home")
    page.locator("dl div", has_text="Renewable share").get_by_text("0%", exact=True).wait_for()
    page.get_by_text("Run this design in full").click()
    page.get_by_text("Run 1: done").wait_for()
    page.get_by_text("Run the study").click()
    page.get_by_text("Run 2: under way").wait_for()
    page.reload()
    page.get_by_text("Compare with run 1").click()
    page.get_by_role("row", name="PV: size 0 MW").wait_for()
    page.go_back()
    page.get_by_text("Read the report").first.click()
    page.frame_locator("iframe").get_by_role("heading", name=MARKUP).wait_for()
    with page.expect_download() as download:
        page.get_by_text("Download the report").click()
    assert "kW of PV" in Path(download.value.path()).read_text(encoding="utf-8")
    assert field_errors == []
