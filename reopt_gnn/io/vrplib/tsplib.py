"""Splitting a TSPLIB file into its header entries and sections."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from reopt_gnn.io.numbers import NO_ROAD, parse_whole, readings
from reopt_gnn.io.text import Line, located, quoted
from reopt_gnn.io.vrplib.keywords import HARMLESS, KEYS, SECTIONS, keyword, refuse_unsupported
from reopt_gnn.io.vrplib.sections import Section
from reopt_gnn.problem.errors import InputError, InputWarning
from reopt_gnn.problem.instance import MAX_CLIENTS, check_size

_PADDING = " \t\n,;|\"'"
_DATA = re.compile(r"[+-]?\.?\d")
PLANAR_TYPES = ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D")


@dataclass
class Document:
    """A file's parts. The text of each entry is its value alone."""

    path: str | Path
    entries: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)

    def missing(self, name: str) -> InputError:
        return InputError(f"{self.path}: {name} is missing. The file may be truncated.")

    def entry(self, key: str) -> Line:
        if key not in self.entries:
            raise self.missing(key)
        return self.entries[key]

    def section(self, name: str) -> Section:
        if name not in self.sections:
            raise self.missing(name)
        return self.sections[name]

    def whole(self, key: str) -> int:
        line = self.entry(key)
        value = parse_whole(line.text, line, key)
        if value < 1:
            raise line.error(f"{key} must be at least 1, not {value}.")
        return value

    def word(self, key: str) -> str | None:
        return keyword(self.entries[key].text) if key in self.entries else None

    def check_dimension(self) -> None:
        if "DIMENSION" in self.entries:
            clients = self.whole("DIMENSION") - 1
            planar = self.word("EDGE_WEIGHT_TYPE") in (None, *PLANAR_TYPES)
            with located(self.entries["DIMENSION"]):
                check_size(clients, matrix=not planar or "EDGE_WEIGHT_SECTION" in self.sections)


def parse_document(path: str | Path, lines: Iterable[Line]) -> Document:
    """Sort the lines into parts. What is too large or unsupported is refused on sight."""
    document = Document(path)
    section: Section | None = None
    closed = False
    for line in lines:
        text = line.text.strip(_PADDING)
        if not text or text.startswith(("#", "//")) or not text.strip("-=*"):
            continue
        if _DATA.match(text) or (section and _begins_closed(section, text)):
            if section is not None:
                _add_row(section, line)
            elif document.sections:
                raise line.error(f"the row {quoted(text)} belongs to no section.")
            continue
        key, value = _split_entry(text)
        if value or key.endswith("_SECTION"):
            refuse_unsupported(key, value, line)
        if key in SECTIONS:
            section = _open_section(document, key, value, line)
        elif key in ("EOF", "END"):
            section, closed = None, True
        elif key in KEYS:
            section = None
            _add_entry(document, key, line._replace(text=value))
        elif HARMLESS.fullmatch(key):
            continue
        elif section is not None and section.lines:
            raise line.error(f"expected numbers in {section.name}, found {quoted(text)}.")
        elif document.entries and readings(value):
            message = f"{path}, line {line.number}: the unknown entry {quoted(key)} is ignored."
            warnings.warn(message, InputWarning, stacklevel=4)
        # Anything else is a title, a row of column names or a comment's second line.
    if not document.entries and not document.sections:
        raise InputError(f"{path}: is not a VRPLIB instance: it has no header and no sections.")
    if not closed:
        _check_ending(document, section)
    return document


def _begins_closed(section: Section, text: str) -> bool:
    first = re.split(r"[\s,;|\"]", text, maxsplit=1)[0]
    return section.name == "EDGE_WEIGHT_SECTION" and bool(NO_ROAD.fullmatch(first))


def _split_entry(text: str) -> tuple[str, str]:
    """The keyword and value of `KEY : value`, `KEY = value`, `KEY value` or `KEY`."""
    key, *value = re.split(r"[:=]", text, maxsplit=1)
    if value and not re.match(r"(NAME|COMMENT)[\s,;]+\w", key, re.IGNORECASE):
        return keyword(key), value[0].strip(_PADDING)
    if keyword(text).endswith("_SECTION") and keyword(text) in SECTIONS:
        return keyword(text), ""
    key, *value = re.split(r"[\s,;|\"]+", text, maxsplit=1)
    key, rest = keyword(key), "".join(value)
    # Without a colon, a title such as "Capacity plan for Monday" must not pass for an entry.
    if key in ("NAME", "COMMENT") or "_" in key or readings(rest) or rest.upper().endswith("VRP"):
        return key, rest
    return keyword(text), ""


def _add_entry(document: Document, key: str, line: Line) -> None:
    if not line.text:
        return
    earlier = document.entries.get(key)
    if earlier and key != "NAME" and keyword(earlier.text) != keyword(line.text):
        raise line.error(f"{key} contradicts the one on line {earlier.number}.")
    document.entries[key] = line
    document.check_dimension()


def _open_section(document: Document, name: str, first_row: str, line: Line) -> Section:
    if name in document.sections:
        first = document.sections[name].heading.number
        raise line.error(f"{name} appears twice, first on line {first}.")
    section = document.sections[name] = Section(name, line)
    document.check_dimension()
    if name == "EDGE_WEIGHT_SECTION" and "DIMENSION" in document.entries:
        section.room = 2**20 + 64 * document.whole("DIMENSION") ** 2
    if _DATA.match(first_row):
        _add_row(section, line._replace(text=first_row + "\n"))
    return section


def _add_row(section: Section, line: Line) -> None:
    section.lines.append(line)
    section.size += len(line.text)
    if section.size > section.room:
        raise line.error(f"{section.name} holds far more numbers than DIMENSION allows.")
    if len(section.lines) > MAX_CLIENTS + 1 and section.name != "EDGE_WEIGHT_SECTION":
        raise line.error(f"{section.name} is above the limit of {MAX_CLIENTS:,} clients.")


def _check_ending(document: Document, last: Section | None) -> None:
    """TSPLIB makes EOF optional, so look for other signs that the file is whole."""
    if last and last.lines and last.name != "DEPOT_SECTION" and last.lines[-1].text[-1] != "\n":
        raise last.lines[-1].error(
            f"the file stops within {last.name} and may be truncated. If it is whole, add EOF."
        )
    if "DEMAND_SECTION" in document.sections and "DEPOT_SECTION" not in document.sections:
        raise InputError(
            f"{document.path}: has neither DEPOT_SECTION nor EOF and may be truncated. "
            "If it is whole, add them."
        )
