"""A sheet of an xlsx workbook as text cells."""

import datetime as dt
import io
import math
import re
import zipfile
import zlib
from decimal import Decimal
from typing import IO

from hubgraph.errors import InputError, suggest
from hubgraph.series.files import size_limits
from hubgraph.series.files.cells import Grid, Row, kind_of
from hubgraph.series.files.options import FileOptions

_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]{0,200}?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>"""
)
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes, options: FileOptions, shown_as: str) -> Grid:
    _check_archive(data, shown_as)
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if options.sheet is None:
            names = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        else:
            names = [_named_sheet(book.sheet_names, options.sheet, shown_as)]
        sheets = {}
        for name in names:
            values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            sheets[name] = [[_text(value) for value in row] for row in values]
    except InputError:
        raise
    except BaseException as error:
        # A panic in the reader's Rust code is no Exception, and its class cannot be imported.
        panicked = type(error).__name__ == "PanicException"
        if not panicked and not isinstance(error, CalamineError | ValueError | OverflowError | OSError):
            raise
        raise InputError(f"{shown_as} is a damaged workbook: {error}") from None
    name = _sheet_with_data(sheets, shown_as)
    facts: dict[str, object] = {"format": "xlsx", "sheet": name}
    return Grid(shown_as, sheets[name], range(1, len(sheets[name]) + 1), facts, line_word="row")


def _check_archive(data: bytes, shown_as: str) -> None:
    """Refuse what would not fit in memory. The reader fills the whole rectangle up to the last cell."""
    if not data.startswith(b"PK"):
        raise InputError(f"{shown_as} is an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{shown_as} is an archive but no xlsx workbook. Save it as xlsx or CSV.")
            unpacked = sum(part.file_size for part in archive.infolist())
            size_limits.check_bytes(unpacked, size_limits.UNPACKED_BYTES, f"{shown_as}, unpacked,")
            for part in archive.infolist():
                with archive.open(part) as stream:
                    size_limits.check_shape(*_extent(stream), shown_as)
    except InputError:
        raise
    except _BROKEN_ARCHIVE as error:
        raise InputError(f"{shown_as} is a damaged workbook: {error}") from None


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    rows = columns = 0
    tail = b""
    while chunk := stream.read(2**22):
        cells = _FILLED_CELL.findall(tail + chunk)
        rows = max([rows, *map(int, {number for _, number in cells})])
        for letters in {letters.upper() for letters, _ in cells}:
            columns = max(columns, sum((code - 64) * 26**place for place, code in enumerate(letters[::-1])))
        tail = chunk[-500:]
    return rows, columns


def _named_sheet(names: list[str], wanted: str | int, shown_as: str) -> str:
    for fold in (str, lambda name: str(name).strip().casefold()):
        for name in names:
            if fold(name) == fold(wanted):
                return name
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    raise InputError(f'{shown_as} has no sheet "{wanted}". {suggest(wanted, names)}')


def _sheet_with_data(sheets: dict[str, list[Row]], shown_as: str) -> str:
    """The one sheet with numbers. A cover sheet's stray number or two does not count."""
    if len(sheets) == 1:
        return next(iter(sheets))
    counts = {
        name: sum(kind_of(cell) == "number" for row in rows[:200] for cell in row[:200])
        for name, rows in sheets.items()
    }
    filled = [name for name in sheets if counts[name] > 2] or [name for name in sheets if counts[name]]
    if not filled:
        raise InputError(f"{shown_as} holds no numbers")
    if len(filled) > 1:
        raise InputError(f"{shown_as} has data on several sheets. Set sheet to one of: {', '.join(filled)}.")
    return filled[0]


def _text(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        if value.is_integer():
            return str(int(value))
        # 1234e-3 has no decimal mark, so it is read alike whichever mark the sheet's text cells use.
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.date):
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        if moment.year > 1900:
            # Times filled down by a formula drift by fractions of a second.
            return (moment + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
        value = moment - dt.datetime(1899, 12, 31)  # how Excel holds 24:00
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
