"""Write the examples' generated profiles: `python topologies/generate_profiles.py [FOLDER]`.

The papers print their profiles only as figures. Each one here runs through a few points chosen from what the
text says of its shape, with a little seeded noise. The factors on those points come from `fit_papers.py`,
which keeps them in `fitted_values.csv`.
"""

import csv
import math
import random
import sys
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from pathlib import Path

import numpy as np

HOURS = range(24)
HISTORY_DAYS = 60
FITTED_VALUES = Path(__file__).with_name("fitted_values.csv")

Day = list[float]
Columns = Mapping[str, Day]
Values = Mapping[str, float]


def _jitter(noise: random.Random, spread: float) -> float:
    # Only `random()` is promised to give the same numbers in every version of Python.
    return 1 + spread * (2 * noise.random() - 1)


def through(points: Mapping[int, float], noise: random.Random, scale: float = 1) -> Day:
    """Straight lines between values by hour, round the clock, each hour within 2 % of them."""
    line = np.interp(HOURS, list(points), list(points.values()), period=24)
    return [scale * float(value) * _jitter(noise, 0.02) for value in line]


def sunlight(peak: float, sunrise: float, sunset: float, noise: random.Random) -> Day:
    """A bell between sunrise and sunset, taken at the middle of each hour."""
    phases = [(hour + 0.5 - sunrise) / (sunset - sunrise) for hour in HOURS]
    return [peak * math.sin(math.pi * x) ** 1.3 * _jitter(noise, 0.02) if 0 < x < 1 else 0.0 for x in phases]


def by_hour(columns: Columns, digits: int = 1) -> str:
    rows = [[str(hour), *(f"{day[hour]:.{digits}f}" for day in columns.values())] for hour in HOURS]
    return _table([["hour", *columns], *rows])


def pv_history(peak: float, sunrise: float, sunset: float, noise: random.Random) -> str:
    """Fair days of one season, a day a row: each reaches 86 to 100 % of a clear day's `peak`."""
    days = [sunlight(peak * (1 - 0.14 * noise.random()), sunrise, sunset, noise) for _ in range(HISTORY_DAYS)]
    rows = [[str(number), *(f"{power:.1f}" for power in day)] for number, day in enumerate(days, start=1)]
    return _table([["day", *(f"{hour:02}:00" for hour in HOURS)], *rows])


def _table(rows: list[list[str]]) -> str:
    return "".join(",".join(row) + "\n" for row in rows)


def li2023(noise: random.Random, _fitted: Values) -> dict[str, str]:
    """Loads are higher by day and wind by night, and PV is highest in hours 10 to 15."""
    columns = {
        "electric_load": through({0: 950, 4: 850, 8: 1500, 11: 2000, 15: 1650, 19: 2000, 22: 1250}, noise),
        "heat_load": through({0: 950, 4: 900, 8: 1400, 12: 1600, 17: 1650, 21: 1250}, noise),
        "gas_load": through({0: 300, 4: 280, 7: 550, 12: 700, 15: 520, 18: 700, 22: 380}, noise),
        "wind_output": through({0: 900, 3: 950, 8: 600, 12: 320, 16: 420, 21: 820}, noise),
        "pv_output": sunlight(800, 5.5, 18.5, noise),
    }
    return {"li2023-profiles.csv": by_hour(columns)}


def wang2021(noise: random.Random, fitted: Values) -> dict[str, str]:
    """PV is in surplus at summer noon. Winter has no cooling, and summer's factor on electric load."""
    load, noon = fitted["electric_load"], fitted["noon_load"]
    summer = {
        "electric_load": through(
            {0: 45 * load, 5: 42 * load, 8: 75 * load, 10: 85 * noon, 13: 85 * noon}
            | {16: 88 * load, 19: 105 * load, 22: 65 * load},
            noise,
        ),
        "heat_load": through({0: 14, 5: 14, 8: 26, 13: 22, 19: 32, 22: 20}, noise),
        "cooling_load": through({0: 26, 5: 24, 9: 52, 14: 68, 18: 62, 22: 36}, noise),
    }
    winter = {
        "electric_load": through({0: 42, 5: 40, 9: 82, 13: 80, 16: 84, 19: 100, 22: 60}, noise, load),
        "heat_load": through({0: 72, 5: 78, 8: 105, 13: 85, 19: 110, 22: 85}, noise),
    }
    return {
        "wang2021-summer-loads.csv": by_hour(summer),
        "wang2021-winter-loads.csv": by_hour(winter),
        "wang2021-summer-pv.csv": pv_history(172 * fitted["pv"], 5.5, 19, noise),
        "wang2021-winter-pv.csv": pv_history(110, 7, 17, noise),
    }


def li2024(noise: random.Random, fitted: Values) -> dict[str, str]:
    """Electric load and renewable output peak in the 13th hour. Renewable output dips in the 6th and 19th."""
    day, night = fitted["day_load"], fitted["night_load"]
    day_wind, night_wind, lull = fitted["day_wind"], fitted["night_wind"], fitted["lull"]
    columns = {
        "electric_load": through(
            {0: 210 * night, 4: 200 * night, 8: 360 * day, 12: 420 * day, 15: 350 * day}
            | {18: 400 * day, 20: 390 * day, 22: 260 * night},
            noise,
        ),
        "heat_load": through({0: 190, 5: 200, 9: 150, 13: 110, 18: 160, 21: 195}, noise, fitted["heat_load"]),
        "wind_scale": through(
            {2: 10 * night_wind, 5: 6 * lull, 8: 9 * day_wind, 12: 11 * day_wind, 15: 9 * day_wind}
            | {17: 5.5 * lull, 18: 5 * lull, 20: 5.5 * lull, 22: 10 * night_wind},
            noise,
        ),
        "pv_mean": sunlight(0.6 * fitted["pv"], 6, 19, noise),
    }
    return {"li2024-profiles.csv": by_hour(columns, digits=3)}


def wang2023(noise: random.Random, fitted: Values) -> dict[str, str]:
    """The text gives no shape. Power is needed most in the tariff's peak hours, and heat at night."""
    load, heat, output = fitted["electric_load"], fitted["heat_load"], fitted["renewables"]
    columns = {
        "electric_load": through({0: 50, 4: 46, 8: 85, 11: 120, 15: 95, 19: 125, 22: 70}, noise, load),
        "electric_heating": through({0: 8, 5: 8, 11: 20, 15: 14, 19: 24, 22: 12}, noise, load),
        "heat_load": through({0: 135, 4: 145, 9: 110, 13: 85, 18: 110, 22: 130}, noise, heat),
        "wind_output": through({0: 32, 4: 36, 9: 22, 13: 15, 18: 22, 22: 30}, noise, output),
        "pv_output": sunlight(28 * output, 6.5, 18, noise),
    }
    return {"wang2023-profiles.csv": by_hour(columns)}


def luo2024(noise: random.Random, fitted: Values) -> dict[str, str]:
    """Wind is in surplus at night, and 13:00-21:00 needs the grid."""
    day, night, output = fitted["day_load"], fitted["night_load"], fitted["renewables"]
    columns = {
        "electric_load": through(
            {0: 320 * night, 4: 295 * night, 7: 360 * night, 11: 560 * fitted["morning_load"]}
            | {13: 640 * day, 14: 620 * day, 17: 500 * day, 21: 520 * day, 23: 335 * night},
            noise,
        ),
        "heat_load": through(
            {0: 320, 3: 330, 7: 260, 13: 165, 18: 210, 21: 265, 23: 315}, noise, fitted["heat_load"]
        ),
        "wind_output": through(
            {0: 430, 4: 455, 7: 400, 11: 270, 14: 240, 19: 310, 21: 350, 23: 430}, noise, output
        ),
        "pv_output": sunlight(260 * output, 6, 18, noise),
    }
    return {"luo2024-profiles.csv": by_hour(columns)}


def campus_weather() -> str:
    """A temperate year, a day a row. Cold and cloudy spells last some days. `season` is 1 at midsummer."""
    noise, rows = random.Random("campus"), [["date", "mean_temperature", "clearness", "season"]]
    warmth = clouds = 0.0
    for day in range(365):
        warmth = 0.8 * warmth + _jitter(noise, 3.5) - 1
        clouds = 0.5 * clouds + _jitter(noise, 2) - 1
        temperature = 10 - 9 * math.cos(2 * math.pi * (day - 18) / 365) + warmth
        season = -math.cos(2 * math.pi * (day + 10) / 365)
        clearness = 0.2 + 0.75 / (1 + math.exp(clouds - 0.6 * season))
        values = (f"{temperature:.1f}", f"{clearness:.2f}", f"{season:.2f}")
        rows.append([str(date(2025, 1, 1) + timedelta(day)), *values])
    return _table(rows)


PAPERS: dict[str, Callable[[random.Random, Values], dict[str, str]]] = {
    paper.__name__: paper for paper in (li2023, wang2021, li2024, wang2023, luo2024)
}


def fitted_values() -> dict[str, dict[str, float]]:
    """What the fit found, by paper and name."""
    values: dict[str, dict[str, float]] = {paper: {} for paper in PAPERS}
    for row in csv.DictReader(FITTED_VALUES.read_text(encoding="utf-8").splitlines()):
        values[row["paper"]][row["name"]] = float(row["value"])
    return values


def profiles_of(paper: str, fitted: Values) -> dict[str, str]:
    """Each of a paper's files, by its name. The paper's name seeds the noise."""
    return PAPERS[paper](random.Random(paper), fitted)


def profiles() -> dict[str, str]:
    """Each file's text, by its name."""
    return {"campus-weather.csv": campus_weather()} | {
        name: text
        for paper, fitted in fitted_values().items()
        for name, text in profiles_of(paper, fitted).items()
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, text in profiles().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
