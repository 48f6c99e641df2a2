"""A CSV file or a workbook as a header and rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from reopt_gnn.io.tables.workbook import is_workbook, sheet_rows
from reopt_gnn.io.text import Line, plain, quoted, read_lines
from reopt_gnn.problem.errors import InputError

Row = tuple[Line, list[str]]
DELIMITERS = ",;\t| "
MAX_TITLE_ROWS = 1000
# A comment needs a space after its #, or a spreadsheet's #N/A would pass for one.
REMARK = re.compile(r"#+\s.*|[-=:+` ]{3,}|(grand )?(totals?|sum):?", re.IGNORECASE | re.DOTALL)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]*\d[\d ,./-]*"
# What a spreadsheet would run, or turn into a number or a date and so change.
_FRAGILE = re.compile(
    rf"'*([=+\-@#\t\r].*|true|false|{_MONTH}"
    rf"|(?![1-9]\d{{0,10}}$|0$)[($]?[.,]?\d[\d .,:/e%+)-]*([ap]m|{_MONTH}|[a-z]{{3}})?)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass
class Table:
    """`rows` is read lazily, once. A workbook has no `delimiter`."""

    header: Line
    titles: list[str]
    rows: Iterator[Row]
    delimiter: str | None

    def padded(self, line: Line, cells: list[str]) -> list[str]:
        if len(cells) > len(self.titles) and self.delimiter in (",", " "):
            raise line.error(
                f"the row has {len(cells)} cells, but the header has {len(self.titles)}. "
                "Remove thousands separators and decimal commas, or quote them."
            )
        return cells + [""] * (len(self.titles) - len(cells))


def read_table(
    path: str | Path,
    is_header: Callable[[list[str], str | None], bool],
    expected: str,
    lines: Iterable[Line] | None = None,
) -> Table:
    """The table under the first row that `is_header`, given its cells and its delimiter."""
    first = None
    if is_workbook(path):
        for line, cells in islice(rows := _trimmed(sheet_rows(path)), MAX_TITLE_ROWS):
            first = first or line
            if is_header(cells, None):
                return Table(line, cells, rows, None)
    else:
        lines = iter(read_lines(path, verbatim=True) if lines is None else lines)
        for line in islice(lines, MAX_TITLE_ROWS):
            first = first or line
            for delimiter in DELIMITERS:
                cells = _alone(line, delimiter)
                if cells and is_header(cells, delimiter):
                    return Table(line, cells, _trimmed(_split(lines, delimiter)), delimiter)
    if first is None:
        raise InputError(f"{path}: the file is empty.")
    raise first.error(f"expected a header row with {expected}, found {quoted(first.text)}.")


def bare(cell: str) -> str:
    """A cell that should hold a number or a time."""
    return plain(cell).strip(" '\"")


def as_text(name: str) -> str:
    """An id for a CSV file. With a ' in front, a spreadsheet leaves it as it is."""
    return f"'{name}" if _FRAGILE.fullmatch(name) else name


def as_id(cell: str) -> str:
    """The reverse. Accents and spaces that look the same count as the same."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    return cell[1:] if cell[:1] == "'" and _FRAGILE.fullmatch(cell[1:]) else cell


def _alone(line: Line, delimiter: str) -> list[str]:
    try:
        _, cells = next(_trimmed(_split(iter([line]), delimiter)), (line, []))
    except InputError:
        return []
    return cells[1:] if delimiter == " " and cells[:1] == ["#"] else cells


def _split(lines: Iterator[Line], delimiter: str) -> Iterator[Row]:
    consumed: list[Line] = []

    def texts() -> Iterator[str]:
        for line in lines:
            consumed.append(line)
            text = " ".join(line.text.split()) if delimiter == " " else line.text
            yield re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|$)', '"', text)

    try:
        for row in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True):
            yield consumed[0], row
            consumed.clear()
    except csv.Error as error:
        raise consumed[0].error(f"is not valid CSV ({error}). Check its quotes.") from None


def _trimmed(rows: Iterable[Row]) -> Iterator[Row]:
    """Without spaces around cells, empty cells at the end, and empty rows."""
    for line, row in rows:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells
