"""The first sheet of an `.xlsx` file as rows of text, as a person sees them."""

import datetime as dt
import posixpath
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from reopt_gnn.io.numbers import format_number
from reopt_gnn.io.tables import sheet_xml
from reopt_gnn.io.text import Line, located
from reopt_gnn.problem.errors import InputError, InputWarning

SUFFIXES = (".xlsx", ".xlsm")
MAX_COLUMNS, MAX_CELLS = 2**14, 2**25
# What stands for a formula that was saved with no value. Readers refuse it in a column in use.
UNSAVED = "#UNSAVED!"
_FAULT = re.compile(r"#(N/A|NAME\?|(UNSAVED|REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")


def is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() in SUFFIXES and zipfile.is_zipfile(path)


def check_value(line: Line, cell: str, place: str) -> None:
    """Refuse a cell whose formula gave no value."""
    if cell == UNSAVED:
        raise line.error(
            f"the formula {place} was saved without its value. Open the workbook in a "
            "spreadsheet and save it again."
        )
    if _FAULT.fullmatch(cell):
        raise line.error(f"the cell {place} shows the error {cell}. Correct its formula.")


def sheet_rows(path: str | Path) -> Iterator[tuple[Line, list[str]]]:
    """A formula gives the value that was saved with it. Nothing is run."""
    try:
        with located(path), zipfile.ZipFile(path) as archive:
            yield from _Sheet(path, archive).rows()
    except (InputError, InputWarning):
        raise
    except Exception as error:  # A damaged workbook can make the libraries raise anything.
        cause = " ".join(str(error).split())[:100].rstrip(".")
        raise InputError(f"{path}: is no workbook, or a damaged one ({cause}).") from None


@dataclass
class _Sheet:
    path: str | Path
    archive: zipfile.ZipFile

    def __post_init__(self) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS  # Slow to import.
        from openpyxl.utils.cell import range_boundaries

        (book,) = self._linked("", "officeDocument").values()
        sheets, visible, is_1904 = self._linked(book, "worksheet"), [], False
        for one in self._elements(book, "sheet", "workbookPr"):
            link = next((value for key, value in one.items() if key.endswith("}id")), "")
            if link in sheets and one.get("state", "visible") == "visible":
                visible.append((one.get("name"), sheets[link]))
            is_1904 |= _is_on(one, "date1904")
        title, self.part = visible[0]
        ranges: Any = map(range_boundaries, sheet_xml.merged_ranges(self.archive, self.part))
        self.merged = sorted((top, low, left, right) for left, top, right, low in ranges)
        if visible[1:]:
            self._warn(f"only its first sheet, {title!r}, is read.")
        parts = self._linked(book, "sharedStrings").values()
        self.strings = [_string(one) for part in parts for one in self._elements(part, "si")]
        codes, self.shown = dict(BUILTIN_FORMATS), [_shown("", is_1904)]
        for part in self._linked(book, "styles").values():
            for one in self._elements(part, "numFmts", "cellXfs"):
                numbers = [int(child.get("numFmtId", 0)) for child in one]
                if one.tag.endswith("numFmts"):
                    codes |= {n: c.get("formatCode", "") for n, c in zip(numbers, one, strict=True)}
                elif numbers:
                    known = {n: _shown(codes.get(n, ""), is_1904) for n in set(numbers)}
                    self.shown = [known[number] for number in numbers]

    def rows(self) -> Iterator[tuple[Line, list[str]]]:
        """A merged cell counts in each of its rows. Hidden rows are left out."""
        number, count, hidden = 0, 0, []
        waiting, spans, folded = self.merged[::-1], [], set()
        for row in sheet_xml.sheet_elements(self.archive, self.part):
            if row.tag.endswith("}col"):
                if _is_on(row, "hidden"):
                    folded.add(range(int(row.get("min", 1)) - 1, int(row.get("max", 1))))
                continue
            number, cells = int(float(row.get("r", number + 1))), self._cells(row)
            while waiting and waiting[-1][0] <= number:
                top, low, left, right = waiting.pop()
                value = cells[left - 1] if top == number and left <= len(cells) else ""
                spans += [(top, low, left, right, value)] if value else []
            if not any(cells):
                continue
            spans = [span for span in spans if span[1] >= number]
            for _, _, left, right, value in spans:
                right = right if value[0].isdigit() else left  # A title stays one cell.
                cells += [""] * (right - len(cells))
                cells[left - 1 : right] = [value] * (right - left + 1)
            if (count := count + len(cells)) > MAX_CELLS:
                raise InputError(f"is above the limit of {MAX_CELLS:,} cells.")
            if folded and any(any(cells[span.start : span.stop]) for span in folded):
                folded.clear()
                self._warn("its hidden columns are read like the others.")
            if _is_on(row, "hidden"):
                hidden.append(number)
            else:
                yield Line(self.path, number, ",".join(cells)), cells
        if hidden:
            self._warn(
                f"its hidden rows are left out ({len(hidden)}, from row {hidden[0]} on). To have "
                "them read, show them or clear the filter."
            )

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        for cell in row:
            if reference := cell.get("r"):
                place = 0
                for letter in reference.rstrip("0123456789"):
                    place = 26 * place + ord(letter) - 64
                if not len(cells) < place <= MAX_COLUMNS:
                    raise ValueError(f"the cell {reference} is out of place")
                cells += [""] * (place - 1 - len(cells))
            cells.append(self._text(cell))
        return cells

    def _text(self, cell: Element) -> str:
        kind, parts = cell.get("t", "n"), {part.tag.rpartition("}")[2]: part for part in cell}
        if "is" in parts:
            return _string(parts["is"])
        if not (value := parts["v"].text if "v" in parts else None):
            is_empty_text = kind == "str" and "v" in parts
            return UNSAVED if "f" in parts and not is_empty_text else ""
        if kind == "n":
            style = int(cell.get("s", 0))
            return self.shown[style if style < len(self.shown) else 0](value)
        if kind == "b":
            return str(value == "1")
        return self.strings[int(value)] if kind == "s" else value

    def _elements(self, part: str, *tags: str) -> Iterator[Element]:
        if self.archive.getinfo(part).file_size > sheet_xml.MAX_BYTES:
            raise InputError(f"unpacks to more than the limit of {sheet_xml.MAX_BYTES >> 20} MB.")
        return sheet_xml.elements(sheet_xml.blocks_of(self.archive, part), tags)

    def _linked(self, part: str, kind: str) -> dict[str, str]:
        """The parts of this kind that `part` links to, by the link's id."""
        folder, name = posixpath.split(part)
        links = self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        return {
            link.get("Id", ""): posixpath.normpath(
                posixpath.join(folder, link.get("Target", ""))
            ).lstrip("/")
            for link in links
            if link.get("Type", "").endswith(f"/{kind}")
        }

    def _warn(self, text: str) -> None:
        warnings.warn(f"{self.path}: {text}", InputWarning, stacklevel=2)


def _is_on(element: Element, name: str) -> bool:
    return element.get(name) in ("1", "true")


def _string(element: Element) -> str:
    """The text of all its runs, less the guide to pronunciation."""
    runs = [one for part in element if not part.tag.endswith("}rPh") for one in part.iter()]
    text = "".join(one.text or "" for one in runs if one.tag.endswith("}t"))
    if "_x0" not in text:
        return text
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda match: chr(int(match[1], 16)), text)


def _shown(code: str, is_1904: bool) -> Callable[[str], str]:
    """How a number reads in a cell of this format. It keeps the decimals that the format hides."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    def time(value: str) -> str:
        seconds = round(float(value) * 86400)
        if not 0 <= seconds < 2**37:
            return "#NUM!"
        if is_timedelta_format(code) or seconds < 86400:
            return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        days, seconds = divmod(seconds, 86400)
        date = from_excel(days, MAC_EPOCH if is_1904 and days > 7 else WINDOWS_EPOCH)
        assert isinstance(date, dt.datetime)
        return str(date + dt.timedelta(seconds=seconds))

    def number(value: str) -> str:
        text = value if value.isdigit() else format_number(float(value))
        if padded and text.isdigit():  # 7, shown as 007 or as C-007.
            return padded[1].replace('"', "").replace("\\", "") + text.zfill(len(padded[2]))
        return f"{text} {unit[1]}" if unit else text

    padded = re.fullmatch(r'((?:"[A-Za-z#_-]+"|\\[A-Za-z_-]|(?<=.)-)*)(00+)', code)
    unit = re.fullmatch(r'(?:[#0.,]+|General)\\? ?" ?(h|hrs|hours|s|sec|seconds)"', code)
    return time if is_date_format(code) else number
