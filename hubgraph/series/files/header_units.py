"""The unit that a file states for a column: in its header, a row or column of units, or the preamble."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from hubgraph.series.files.block import Block
from hubgraph.series.files.cells import kind_of, words_of

_CODES = "EUR|USD|GBP|CNY|RMB|CHF|AUD|CAD|NZD|JPY|INR|NOK|SEK|DKK|PLN|CZK|HUF|RON|BRL|ZAR|KRW|SGD"
_MONEY = rf"(?i:{_CODES}|euros?|yuan|ct|cents?|pence|US\$)|[€$£¥₹¢元p]"
_MASS = r"(?:k?g|t)(?: ?(?i:CO2 ?-?(?:eq|e)?))?"
_ENERGY = r"(?i:[kmgt]?wh)(?:el|th)?|[kMG]?J|MMBtu|therm|N?m3|千瓦时|万(?:kWh|千瓦时|度)"
_POWER = r"(?i:[kmg]?w)(?:el|th|e)?|千瓦|万(?:kW|千瓦)"
_UNIT = re.compile(
    r"(?<![A-Za-z/])(?:"
    rf"(?P<above>{_MONEY}|{_MASS})(?: ?/ ?| per | pro | )(?P<below>{_ENERGY}|度|(?:{_POWER}|{_MASS})(?! ?/))"
    rf"|(?P<rate>{_ENERGY}) ?/ ?h"
    rf"|(?P<interval>{_ENERGY}) ?(?:/| per ) ?(?:\d+ ?min|hh|half.hour|interval)"
    rf"|(?P<plain>{_ENERGY}|{_POWER}|%)"
    r")(?![A-Za-z\d]| ?/| per | m ?-?2)"
)
_UNIT_COLUMN = {"unit", "units", "uom", "einheit", "unite", "unidad", "unita", "eenheid", "enhet", "单位"}
_POWER_WORDS = {"power", "load", "demand", "output", "leistung", "last", "puissance", "p", "consumption"}
_FOR_ALL = re.compile(r"(?:\b(?:in|en|units?|einheit|unit[eé]|uom)\b|单位)[\"\s:,=]*[(\[]?$", re.IGNORECASE)


@dataclass(frozen=True)
class StatedUnit:
    """`is_own` if it stands over the column itself, and so cannot be meant for another."""

    text: str
    source: str
    is_own: bool = False


def stated_unit(block: Block, column: int) -> StatedUnit | None:
    if block.grid.names:
        return None
    name = block.names[column]
    for text in [name, *reversed(block.headings[column])]:
        if unit := _unit_in(text):
            return StatedUnit(unit, "its header", is_own=text == name or _is_all_unit(text))
    if re.search(r"[(\[].+[)\]]$", name):
        return None  # a unit that no hub converts, such as °C
    return next(_beside(block, column), None) or _in_preamble(block, name)


def _matches(text: str) -> Iterator[tuple[str, str, str]]:
    """Each unit in a text, with what stands before and after it."""
    text = unicodedata.normalize("NFKC", text).replace("_", " ").replace("c€", "ct")
    text = re.sub(r"(?<=[a-z]{2})(?=EUR|USD|DKK|MW|kW)", " ", text)
    for match in _UNIT.finditer(text):
        before, after = text[: match.start()], text[match.end() :]
        if match["above"]:
            above = match["above"].upper() if re.fullmatch(_CODES, match["above"], re.I) else match["above"]
            yield f"{above}/{match['below']}", before, after
        elif not re.search(r"(?:[^\w.]|^)\d[\d.,]* ?$|[a-z]\d+$|/ $|per $", before):  # PV 5 kW is a rating
            yield (
                f"{match['rate']}/h" if match["rate"] else match["interval"] or match["plain"],
                before,
                after,
            )


def _is_all_unit(text: str) -> bool:
    return any(not (before + after).strip("()[] ") for _, before, after in _matches(text))


def _unit_in(text: str) -> str | None:
    """A unit in brackets counts before one that is not. A lone letter may be west, or anything."""
    loose = []
    for unit, before, after in _matches(text):
        is_set_off = before.endswith(("(", "[", " in ", ", ")) and after[:1] in (")", "]", "", ",", " ")
        if is_set_off or not (before + after).strip():
            return unit
        is_after_power = not after and unit != "J" and bool(_POWER_WORDS & set(words_of(before)))
        if len(unit) > 1 or (not after and unit == "%") or is_after_power:
            loose.append(unit)
    return loose[-1] if loose else None


def _beside(block: Block, column: int) -> Iterator[StatedUnit]:
    """A column that says the same unit in every row: the nearest to the right, or else to the left."""
    for other in [*range(column + 1, len(block.kinds)), *reversed(range(column))][:100]:
        if block.kinds[other : other + 1] != ["text"]:
            continue
        cells = {cell for cell in block.sample(other, 30) if kind_of(cell) == "text"}
        is_named = bool(_UNIT_COLUMN & set(words_of(block.names[other])))
        units = {
            _unit_in(cell)
            if is_named or cell.endswith((")", "]")) or (len(cell) > 1 and _is_all_unit(cell))
            else None
            for cell in cells
        }
        if len(units) == 1 and (unit := units.pop()):
            yield StatedUnit(unit, f'the column "{block.names[other] or other + 1}"')


def _in_preamble(block: Block, name: str) -> StatedUnit | None:
    """What is said of the column by name, or else of all values."""
    plain = re.escape(name.replace("_", " "))
    by_name = re.compile(
        rf"(?<!\w){plain}(?: in |(?: units?)?\"? ?[:=] ?\"?| ?[(\[])$|^\W*{plain}[: ].*[(\[]$", re.I
    )
    others = [other.replace("_", " ").casefold() for other in block.names if other and other != name]
    for_all = set()
    for line in block.about:
        for unit, before, _ in _matches(line):
            if name and by_name.search(before):
                return StatedUnit(unit, "the file's own description")
            if found := _FOR_ALL.search(before):
                subject = before[: found.start()].strip().casefold()
                if not any(subject.endswith(other) for other in others):
                    for_all.add(unit)
    return StatedUnit(for_all.pop(), "the file's preamble") if len(for_all) == 1 else None
