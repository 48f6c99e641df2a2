"""A CSV file or a workbook as a header and rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from reopt_gnn.io.tables.workbook import is_workbook, sheet_rows
from reopt_gnn.io.text import TABLE_LIMIT, Line, plain, quoted, read_lines
from reopt_gnn.problem.errors import InputError

Row = tuple[Line, list[str]]
DELIMITERS = ",;\t| "
MAX_TITLE_ROWS, MAX_TITLE_BYTES = 1000, 2**21
# A comment needs a space after its #, or a spreadsheet's #N/A would pass for one.
REMARK = re.compile(r"#+\s.*|[-=:+` ]{3,}|(grand )?(totals?|sum):?", re.IGNORECASE | re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")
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
    above: list[Line]  # What stands before the header.
    lines: Iterator[Line] | None = None  # That `rows` are read from.

    def tabbed(self) -> Iterator[Line]:
        """In place of `rows`: the header and the rows, each as its cells with tabs between them.

        No row is split unless it has quotes, which is far quicker for a wide table.
        """
        if self.lines is None or self.delimiter is None:
            for line, cells in chain([(self.header, self.titles)], self.rows):
                yield line._replace(text=_tabbed(cells))
            return
        for line in chain([self.header], self.lines):
            text = line.text.rstrip("\n")
            if '"' in text:
                text = _tabbed(next(_split(chain([line], self.lines), self.delimiter))[1])
            elif self.delimiter == " ":
                text = "\t".join(text.split()) if "  " in text else text.strip().replace(" ", "\t")
            elif self.delimiter != "\t":
                text = text.replace("\t", " ").replace(self.delimiter, "\t")
            yield line._replace(text=text)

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
    above: list[Line] = []
    if is_workbook(path):
        for line, cells in islice(rows := _trimmed(sheet_rows(path)), MAX_TITLE_ROWS):
            if is_header(cells, None):
                return Table(line, cells, rows, None, above)
            above.append(line)
    else:
        lines = iter(read_lines(path, verbatim=True, limit=TABLE_LIMIT) if lines is None else lines)
        room = MAX_TITLE_BYTES
        for line in islice(lines, MAX_TITLE_ROWS):
            if (room := room - len(line.text)) < 0:
                above.append(line)
                break
            for delimiter in DELIMITERS:
                cells = _alone(line, delimiter)
                if cells and is_header(cells, delimiter):
                    rows = _trimmed(_split(lines, delimiter))
                    return Table(line, cells, rows, delimiter, above, lines)
            above.append(line)
    if not above:
        raise InputError(f"{path}: the file is empty.")
    raise above[0].error(f"expected a header row with {expected}, found {quoted(above[0].text)}.")


def bare(cell: str) -> str:
    """A cell that should hold a number or a time."""
    return plain(cell).strip(" '\"")


def as_text(name: str) -> str:
    """An id for a CSV file. With a ' in front, a spreadsheet leaves it as it is."""
    name = _CONTROL.sub("", name)  # No text file holds them. The id is still recognised.
    return f"'{name}" if _FRAGILE.fullmatch(name) else name


def as_id(cell: str) -> str:
    """The reverse. Accents and spaces that look the same count as the same."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    return cell[1:] if cell[:1] == "'" and _FRAGILE.fullmatch(cell[1:]) else cell


def _tabbed(cells: list[str]) -> str:
    text = "\t".join(cells)
    is_safe = text.count("\t") < len(cells)
    return text if is_safe else "\t".join(cell.replace("\t", " ") for cell in cells)


def _alone(line: Line, delimiter: str) -> list[str]:
    try:
        _, cells = next(_trimmed(_split(iter([line]), delimiter)), (line, []))
    except InputError:
        return []
    return cells[1:] if delimiter == " " and cells[:1] == ["#"] else cells


def _split(lines: Iterator[Line], delimiter: str) -> Iterator[Row]:
    consumed: list[Line] = []
    after_quote = re.compile(rf'(?<!")" +(?={re.escape(delimiter)}|$)')

    def texts() -> Iterator[str]:
        for line in lines:
            consumed.append(line)
            text = " ".join(line.text.split()) if delimiter == " " else line.text
            yield after_quote.sub('"', text) if '" ' in text else text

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
