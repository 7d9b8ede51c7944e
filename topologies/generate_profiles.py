"""Write the papers' generated profiles: `python topologies/generate_profiles.py [FOLDER]`.

The papers print their profiles only as figures. Each one here runs through a few points chosen from what the
text says of its shape and size, with a little seeded noise.
"""

import math
import random
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

HOURS = range(24)
HISTORY_DAYS = 60

Day = list[float]
Columns = Mapping[str, Day]


def _jitter(noise: random.Random, spread: float) -> float:
    # Only `random()` is promised to give the same numbers in every version of Python.
    return 1 + spread * (2 * noise.random() - 1)


def through(points: Mapping[int, float], noise: random.Random) -> Day:
    """Straight lines between values by hour, round the clock, each hour within 2 % of them."""
    line = np.interp(HOURS, list(points), list(points.values()), period=24)
    return [float(value) * _jitter(noise, 0.02) for value in line]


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


def li2023(noise: random.Random) -> dict[str, str]:
    """Loads are higher by day and wind by night; sizes follow the units of Table 1."""
    columns = {
        "electric_load": through({0: 950, 4: 850, 8: 1500, 11: 2000, 15: 1650, 19: 2000, 22: 1250}, noise),
        "heat_load": through({0: 950, 4: 900, 8: 1400, 12: 1600, 17: 1650, 21: 1250}, noise),
        "gas_load": through({0: 300, 4: 280, 7: 550, 12: 700, 15: 520, 18: 700, 22: 380}, noise),
        "wind_output": through({0: 900, 3: 950, 8: 600, 12: 320, 16: 420, 21: 820}, noise),
        "pv_output": sunlight(800, 6, 19, noise),
    }
    return {"li2023-profiles.csv": by_hour(columns)}


def wang2021(noise: random.Random) -> dict[str, str]:
    """Sizes follow the units of Table 1. PV is in surplus at summer noon, and winter needs no cooling."""
    summer = {
        "electric_load": through({0: 45, 5: 42, 9: 85, 13: 85, 16: 88, 19: 105, 22: 65}, noise),
        "heat_load": through({0: 14, 5: 14, 8: 26, 13: 22, 19: 32, 22: 20}, noise),
        "cooling_load": through({0: 26, 5: 24, 9: 52, 14: 68, 18: 62, 22: 36}, noise),
    }
    winter = {
        "electric_load": through({0: 42, 5: 40, 9: 82, 13: 80, 16: 84, 19: 100, 22: 60}, noise),
        "heat_load": through({0: 72, 5: 78, 8: 105, 13: 85, 19: 110, 22: 85}, noise),
    }
    return {
        "wang2021-summer-loads.csv": by_hour(summer),
        "wang2021-winter-loads.csv": by_hour(winter),
        "wang2021-summer-pv.csv": pv_history(172, 5.5, 19, noise),
        "wang2021-winter-pv.csv": pv_history(110, 7, 17, noise),
    }


def li2024(noise: random.Random) -> dict[str, str]:
    """Sized for a daily bill near 1700 CNY. Electric load and renewable output peak in the 13th hour."""
    columns = {
        "electric_load": through({0: 210, 4: 200, 8: 360, 12: 420, 15: 350, 19: 400, 22: 260}, noise),
        "heat_load": through({0: 190, 5: 200, 9: 150, 13: 110, 18: 160, 21: 195}, noise),
        "wind_scale": through({1: 8.2, 5: 7.0, 12: 7.6, 18: 6.8, 22: 8.0}, noise),
        "pv_mean": sunlight(0.6, 6, 19, noise),
    }
    return {"li2024-profiles.csv": by_hour(columns, digits=2)}


def wang2023(noise: random.Random) -> dict[str, str]:
    """The heat load earns about what Table 3 shows, at the assumed price of 0.1 a kWh."""
    columns = {
        "electric_load": through({0: 50, 4: 46, 8: 85, 11: 120, 15: 95, 19: 125, 22: 70}, noise),
        "electric_heating": through({0: 8, 5: 8, 11: 20, 15: 14, 19: 24, 22: 12}, noise),
        "heat_load": through({0: 135, 4: 145, 9: 110, 13: 85, 18: 110, 22: 130}, noise),
        "wind_output": through({0: 32, 4: 36, 9: 22, 13: 15, 18: 22, 22: 30}, noise),
        "pv_output": sunlight(28, 6.5, 18, noise),
    }
    return {"wang2023-profiles.csv": by_hour(columns)}


def luo2024(noise: random.Random) -> dict[str, str]:
    """Table IV implies 10 MWh of wind and PV. Wind is in surplus at night, and 13:00-21:00 needs the grid."""
    columns = {
        "electric_load": through(
            {0: 320, 4: 295, 7: 360, 11: 560, 14: 640, 19: 500, 21: 440, 23: 335}, noise
        ),
        "heat_load": through({0: 320, 3: 330, 7: 260, 13: 165, 18: 210, 21: 265, 23: 315}, noise),
        "wind_output": through({0: 430, 4: 455, 7: 400, 11: 270, 14: 240, 19: 310, 21: 350, 23: 430}, noise),
        "pv_output": sunlight(260, 6, 18, noise),
    }
    return {"luo2024-profiles.csv": by_hour(columns)}


def profiles() -> dict[str, str]:
    """Each file's text, by its name."""
    papers = (li2023, wang2021, li2024, wang2023, luo2024)
    return {name: text for paper in papers for name, text in paper(random.Random(paper.__name__)).items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, text in profiles().items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
