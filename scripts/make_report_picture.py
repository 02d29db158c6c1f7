"""Writes docs/report.png from the report that `make run` made. Needs Chromium on the PATH."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]

with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 960, "height": 1200})
    page.goto((ROOT / "results/what-to-buy/report.html").as_uri())
    first_page = {"x": 0, "y": 0, "width": 960, "height": page.locator(".details").bounding_box()["y"] - 20}
    page.screenshot(path=ROOT / "docs/report.png", clip=first_page)
