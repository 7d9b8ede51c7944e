"""A result of each kind, and pages in headless Chromium that may neither log an error nor use the network."""

import json
import os
import shutil
from functools import cache
from pathlib import Path

import pytest

import hubgraph
from support import load, site, solve, write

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


PLANT = """
name: Works
units: {currency: EUR}
time: {start: 2025-01-15, steps: 4}
buses: [el, gas, heat]
nodes:
  grid:
    type: grid
    bus: el
    import: {price: [0.1, 0.5, 0.2, 0.6], max: 100, emissions: 0.8, peak_price: 0.01}
    export: {price: 0.05, max: 20}
  gas_grid: {type: grid, bus: gas, import: {price: 0.12, max: 200, emissions: 0.2}}
  wind:
    type: renewable
    bus: el
    available: {weibull: {shape: 2, scale: 7}, rated: 20, cut_in: 3, rated_speed: 12, cut_out: 25}
  chp: {type: converter, from: gas, to: {el: {efficiency: 0.4, max: 30}, heat: 0.4}}
  boiler: {type: converter, from: gas, to: {heat: {efficiency: 0.9, size: {cost: 0.01, max: 60}}}}
  battery: {type: storage, bus: el, capacity: 20, charge: {max: 10}, discharge: {max: 10}, exclusive: false}
  vans:
    type: electric_vehicles
    bus: el
    vehicles: {van: {arrival: "00:00", departure: "03:00", energy: 8, power: 5}}
  works:
    type: demand
    bus: el
    profile: [40, 50, 60, 45]
    response: {pumps: {type: transferable, up: 5, down: 5, compensation: 0.01}}
  heating: {type: demand, bus: heat, profile: 35}
carbon: {price: 0.02, ladder: {step: 40, growth: 0.5, tiers: 3}}
reserve: {bus: el, confidence: 0.9, providers: {grid: 0.01}}
scenarios:
  no_battery: {nodes.battery.enabled: false}
  cut_off: {nodes.gas_grid.import.max: 0}
"""
PRICES = {"carbon.price": [0, 0.5, 1]}
STUDIES = {
    "dispatch": lambda file: hubgraph.solve(hubgraph.load(file), prices=True),
    "envelope": lambda file: hubgraph.envelope(hubgraph.load(file), budget=[1.02, 1.2], points=3),
    "some-steps": lambda file: hubgraph.envelope(hubgraph.load(file), steps=[1, 3], points=2),
    "follow": lambda file: hubgraph.follow(hubgraph.load(file), {"grid": [50, None, 150, 30]}),
    "offer": lambda file: hubgraph.offer(hubgraph.load(file), [1, 2], tie="grid", points=3),
    "pareto": lambda file: hubgraph.pareto(hubgraph.load(file), points=4),
    "compare": hubgraph.compare,
    "compare-envelope": lambda file: hubgraph.compare(file, study="envelope"),
    "compare-pareto": lambda file: hubgraph.compare(file, study="pareto", points=3),
    "sweep": lambda file: hubgraph.sweep(file, PRICES | {"nodes.battery.capacity": [-1, "10 kWh"]}),
    "target": lambda file: hubgraph.sweep(file, PRICES, target="total_cost>=100"),
    "fleet": lambda file: hubgraph.solve_fleet([hubgraph.load(file), load(site([1, 2], 5))]),
    "one-step": lambda _: solve(site([1], [5])),
    "one-point": lambda _: hubgraph.pareto(load(site([1, 2], 5))),
}


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """`study(name)` is the result of one of `STUDIES`, solved once."""
    file = write(tmp_path_factory.mktemp("plant"), PLANT)
    return cache(lambda name: STUDIES[name](file))


@pytest.fixture(params=STUDIES)
def any_result(request, study):
    return study(request.param)


@pytest.fixture(scope="session")
def season():
    """Six weeks of hours, across Berlin's change to summer time. The load is the day's number."""
    time = {"start": "2025-03-10", "steps": 42 * 24 - 1, "timezone": "Europe/Berlin"}
    days = [day for day in range(1, 43) for _ in range(23 if day == 21 else 24)]
    battery = {"type": "storage", "bus": "el", "capacity": 6, "charge": {"max": 1}, "discharge": {"max": 1}}
    prices = {"by_time": {"00:00-06:00": 1, "otherwise": 3}}
    return solve(site(prices, days, time=time, battery=battery | {"exclusive": False}))
