"""Write the tutorial's generated files: `python topologies/generate_dairy.py [FOLDER]`.

No real site or market lies behind them. They have the layouts in which such data is commonly downloaded.
"""

import math
import random
import sys
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np

from hubgraph_topologies.generate_profiles import HOURS, Day, sunlight, through

DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(365)]
WORKING_DAY = {0: 70, 3: 75, 5: 170, 8: 235, 11: 215, 14: 190, 17: 150, 20: 125, 22: 80}
WEEKEND = {0: 65, 4: 70, 6: 120, 10: 130, 14: 100, 20: 85}
PRICE = {0: 82, 4: 74, 7: 118, 10: 104, 14: 98, 17: 128, 19: 158, 22: 98}


def _season(day: date) -> float:
    """1 at midsummer, and -1 at midwinter."""
    return -math.cos(2 * math.pi * (day.timetuple().tm_yday + 10) / 365)


def _sun(day: date, noise: random.Random) -> Day:
    season = _season(day)
    peak, half_day = (0.58 + 0.22 * season) * (0.2 + 0.8 * noise.random() ** 0.8), 6 + 2.1 * season
    return sunlight(peak, 12.3 - half_day, 12.3 + half_day, noise)


def _load(day: date, noise: random.Random) -> Day:
    """Chillers draw more in summer."""
    scale = (1 + 0.1 * _season(day)) * (0.94 + 0.12 * noise.random())
    return through(WORKING_DAY if day.weekday() < 5 else WEEKEND, noise, scale)


def _price(day: date, sun: Day, noise: random.Random) -> Day:
    """Sunny hours are cheap, as the whole market has PV."""
    scale = (1 - 0.1 * _season(day)) * (0.75 + 0.5 * noise.random()) * (1 if day.weekday() < 5 else 0.85)
    return list(np.array(through(PRICE, noise, scale)) - 110 * np.array(sun))


def files() -> dict[str, str]:
    """Each file's text, by its name. All days are in standard time, UTC+1."""
    noise, hours = random.Random("dairy"), [f"{hour:02}:00" for hour in HOURS]
    meter = ["Meter;generated example", "Unit;kWh", "", ";".join(["Date", *hours])]
    sunshine = ["# Generated output of 1 kW of PV panels", ",".join(["date", *hours])]
    prices = ["# Generated prices", "Time (UTC),Day-ahead price (EUR/MWh)"]
    for day in DAYS:
        sun, midnight = _sun(day, noise), datetime(day.year, day.month, day.day, tzinfo=UTC)
        loads = (f"{load:.1f}".replace(".", ",") for load in _load(day, noise))
        meter.append(";".join([f"{day:%d.%m.%Y}", *loads]))
        sunshine.append(",".join([str(day), *(f"{round(power, 2):g}" for power in sun)]))
        for hour, price in enumerate(_price(day, sun, noise)):
            prices.append(f"{midnight + timedelta(hours=hour - 1):%Y-%m-%d %H:%M},{price:.1f}")
    tables = {"meter": meter, "prices": prices, "sun": sunshine}
    return {f"dairy-{name}.csv": "\n".join(lines) + "\n" for name, lines in tables.items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, text in files().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
