"""Public holidays: dates that are listed, and those of regions."""

import datetime as dt
import inspect
import re
import warnings
from functools import lru_cache
from typing import Any

from hubgraph.errors import InputError, suggest


class Holidays:
    def __init__(self, dates: tuple[dt.date, ...], regions: tuple[str, ...]) -> None:
        self.dates = dates
        self.regions = regions

    @classmethod
    def read(cls, written: object) -> "Holidays":
        """A region such as `DE-BY`, a date, or a list of either."""
        dates, regions = [], []
        for entry in written if isinstance(written, list | tuple) else [written]:
            text = str(entry).strip()
            if isinstance(entry, str) and text[:1].isalpha():
                regions.append(_region(text))
            else:
                dates.append(_date(text))
        return cls(tuple(dates), tuple(regions))

    def within(self, first: dt.date, last: dt.date) -> tuple[dt.date, ...]:
        years = range(first.year, last.year + 1)
        dates = {*self.dates, *(day for region in self.regions for day in _of_region(region, years))}
        return tuple(sorted(day for day in dates if first <= day <= last))


def _date(text: str) -> dt.date:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return dt.date.fromisoformat(text)
    except ValueError:
        pass
    raise InputError(f'"{text[:60]}" is no date or region. Write 2025-12-25, or a code such as DE-BY.')


@lru_cache(maxsize=64)
def _region(text: str) -> str:
    """The code as the `holidays` package spells it."""
    import holidays
    from holidays.registry import COUNTRIES

    written, _, part = text.partition("-")
    codes = {name.upper(): names[1] for names in COUNTRIES.values() for name in names}
    if (country := codes.get(written.upper())) is None:
        raise InputError(
            f'no holidays are known for "{written}". '
            "Give a country's ISO code, such as CN or DE-BY, or list the dates."
        )
    parts = {name.upper(): name for name in holidays.country_holidays(country).subdivisions}
    if part and part.upper() not in parts:
        known = [f"{country}-{name}" for name in parts.values()]
        raise InputError(f'no region named "{text}". {suggest("", known)}')
    return f"{country}-{parts[part.upper()]}" if part else country


@lru_cache(maxsize=64)
def _of_region(region: str, years: range) -> tuple[dt.date, ...]:
    import holidays

    country, _, part = region.partition("-")
    kind = type(holidays.country_holidays(country))
    if years[0] < kind.start_year or years[-1] > kind.end_year:
        raise InputError(
            f"the holidays of {region} are known from {kind.start_year} to {kind.end_year}. List the dates."
        )
    # Sweden counts every Sunday as a holiday, which would leave `Sun` empty.
    options: dict[str, Any] = dict.fromkeys(
        {"include_sundays"} & {*inspect.signature(kind).parameters}, False
    )
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        dates = tuple(kind(years=years, subdiv=part or None, **options))
    for doubt in doubts:
        if doubt.category is UserWarning:
            raise InputError(f"the holidays of {region} are not all known: {doubt.message} List the dates.")
    return dates
