"""The rows of numbers in one section of a TSPLIB file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reopt_gnn.io.numbers import NO_ROAD, parse_real, parse_whole, plain_row, proven_mark
from reopt_gnn.io.text import Line, quoted
from reopt_gnn.problem.instance import FloatArray

_SEPARATOR = re.compile(r",*[\s;|][\s;|,]*")
_CELL = re.compile(r'"([^"]*)"|([^\s,;|"]+)')
Rows = dict[int, tuple[Line, list[str]]]


@dataclass
class Section:
    name: str
    heading: Line
    lines: list[Line] = field(default_factory=list)
    size: int = 0  # Characters.
    room: int = 2**29  # The most that it can need.

    def tokens(self) -> Iterator[tuple[Line, list[str]]]:
        return ((line, self._tokens(line)) for line in self.lines)

    def _tokens(self, line: Line) -> list[str]:
        text = _content(line)
        if '"' in text and self._commas_separate:
            return [cell for a, b in _CELL.findall(text) if (cell := a.strip() or b)]
        if self._commas_separate:
            return re.split(r"[\s,]+", text)
        return _SEPARATOR.split(text.replace('"', " ").strip(" \t,;|"))

    def by_node(self, width: int | None, content: str, what: str = "node") -> Rows:
        """Each node's row of `width` values, or of any number, in the order of node numbers."""
        rows: Rows = {}
        for line, tokens in self.tokens():
            if width is not None and len(tokens) != width + 1:
                raise line.error(
                    f"a row of {self.name} holds a {what} number and {content}, "
                    f"but this one is {quoted(line.text)}."
                )
            node = parse_whole(tokens[0], line, f"the {what} number")
            if node < 0:
                raise line.error(f"the {what} number {node} is negative.")
            if node in rows:
                first = rows[node][0].number
                raise line.error(f"{what} {node} is in {self.name} twice, first on line {first}.")
            rows[node] = line, tokens[1:]
        return dict(sorted(rows.items()))

    def reals(self, what: str) -> Iterator[FloatArray]:
        """The numbers of each line. A word such as null gives NaN."""
        has_commas = any("," in line.text for line in self.lines)
        for line in self.lines:
            text = line.text.strip().replace("\t", " ")
            text = " ".join(text.split()) if "  " in text else text
            if has_commas or (row := plain_row(text, " ")) is None:
                row = np.array([self._real(token, line, what) for token in self._tokens(line)])
            yield row

    def _real(self, token: str, line: Line, what: str) -> float:
        if NO_ROAD.fullmatch(token):
            return np.nan
        return parse_real(token, line, what, self.decimal_mark)

    @cached_property
    def decimal_mark(self) -> str | None:
        """TSPLIB's point, unless commas occur in numbers: then what unambiguous numbers show."""
        if not any("," in line.text for line in self.lines):
            return "."
        marked = [token for _, tokens in self.tokens() for token in tokens if not token.isdigit()]
        if not any("," in token for token in marked):
            return "."
        return proven_mark(marked)

    @cached_property
    def _commas_separate(self) -> bool:
        """Commas separate values only where nothing else does."""
        return not any(re.search(r"[^\s,]\s+[^\s,]|[;|]", _content(line)) for line in self.lines)


def _content(line: Line) -> str:
    """The row without a comment, a spreadsheet's empty cells, or quotes around all of it."""
    text = line.text.partition("#")[0].strip().strip(" \t,;|")
    if text.count('"') == 2 and text[0] == text[-1] == '"':
        return text[1:-1].strip()
    return text
