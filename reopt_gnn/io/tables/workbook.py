"""The first sheet of an `.xlsx` file as rows of text."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reopt_gnn.io.numbers import format_number
from reopt_gnn.io.text import Line
from reopt_gnn.problem.errors import InputError, InputWarning

MAX_UNPACKED_BYTES = 2**28
MAX_ROWS, MAX_CELLS = 2**20, 2**25
SUFFIXES = (".xlsx", ".xlsm")


def is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() in SUFFIXES and zipfile.is_zipfile(path)


def sheet_rows(path: str | Path) -> Iterator[tuple[Line, list[str]]]:
    """A formula gives the value that was saved with it. Nothing is run."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."
                )
        with warnings.catch_warnings():  # Of styles and extensions, which play no part.
            warnings.simplefilter("ignore")
            rows, titles = _first_sheet(path)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can make the library raise anything.
        cause = " ".join(str(error).split())[:100].rstrip(".")
        raise InputError(f"{path}: is no workbook, or a damaged one ({cause}).") from None
    if titles[1:]:
        warnings.warn(f"{path}: only its first sheet, {titles[0]!r}, is read.", InputWarning, 4)
    return iter(rows)


def _first_sheet(path: str | Path) -> tuple[list[tuple[Line, list[str]]], list[str]]:
    from openpyxl import load_workbook  # Slow to import.

    with Path(path).open("rb") as file:
        book: Any = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets[0].reset_dimensions()  # Some programs state a wrong size.
        rows, count = [], 0
        for number, row in enumerate(sheets[0].iter_rows(), start=1):
            if number > MAX_ROWS or (count := count + len(row)) > MAX_CELLS:
                raise InputError(f"{path}: has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
            if any(cells := [_text(cell) for cell in row]):
                rows.append((Line(path, number, ",".join(cells)), cells))
    return rows, [sheet.title for sheet in sheets]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int) and set(cell.number_format) == {"0"}:  # 7, shown as 007.
        return str(value).zfill(len(cell.number_format))
    return format_number(value) if isinstance(value, float) else "" if value is None else str(value)
