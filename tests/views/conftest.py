"""Pages opened in headless Chromium, which may neither log an error nor ask the network for anything."""

import json
import os
import shutil
from pathlib import Path

import pytest

QUIET = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,1000",
)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    chromium, chromedriver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and chromedriver):
        pytest.skip("the browser tests need chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*QUIET, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    # Given both programs, selenium downloads neither.
    driver = webdriver.Chrome(options, webdriver.ChromeService(chromedriver))
    driver.get("about:blank")
    yield driver
    driver.quit()


def requested(driver):
    events = (json.loads(entry["message"])["message"] for entry in driver.get_log("performance"))
    return [own["params"]["request"]["url"] for own in events if own["method"] == "Network.requestWillBeSent"]


@pytest.fixture
def open_page(browser):
    """`open_page(path)` loads a file and returns the selenium driver."""
    opened = set()
    requested(browser)
    browser.get_log("browser")

    def load(path):
        address = Path(path).resolve().as_uri()
        opened.add(address)
        browser.get(address)
        return browser

    yield load
    errors = [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]
    outside = [
        address
        for address in requested(browser)
        if address.partition("#")[0] not in opened
        and not address.startswith(("data:", "blob:", "about:", "chrome:"))
    ]
    browser.get("about:blank")
    assert not errors, f"the console shows errors: {errors}"
    assert not outside, f"the page asked for: {outside}"
