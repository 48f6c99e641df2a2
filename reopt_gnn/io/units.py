"""Units of time, length and speed: their names, and their sizes. Inside, times are minutes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.timing import check_positive

# Each unit's size in seconds or in metres, and its spellings.
Kind = Mapping[str, tuple[float, str]]
TIME: Kind = {
    "ms": (0.001, "ms|millis(?:econds?)?"),
    "s": (1, "s|secs?|seconds?"),
    "min": (60, "m|mins?|minutes?"),
    "h": (3600, "h|hrs?|hours?"),
    "d": (86400, "d|days?"),
}
LENGTH: Kind = {
    "m": (1, "m|met(?:er|re)s?"),
    "km": (1000, "kms?|kilomet(?:er|re)s?"),
    "mi": (1609.344, "mi|miles?"),
    "ft": (0.3048, "ft|feet"),
}
_AMOUNT = r"(\d+(?:[.,]\d+)?|\.\d+)\s*([a-z]+)\.?\s*"
_SPEEDS = {"mph": "mi/h", "kph": "km/h", "kmh": "km/h", "kmph": "km/h"}


@dataclass(frozen=True)
class Units:
    """What a caller states of plain numbers. None leaves it to the file."""

    windows: str | None = None
    service: str | None = None
    durations: str | None = None
    distances: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, str] | None) -> "Units":
        if not isinstance(given, Mapping | None):
            raise InputError(f"Units are given like {{'windows': 's'}}, not as {given!r}.")
        names, found = [field.name for field in fields(cls)], {}
        for name, word in (given or {}).items():
            if name not in names:
                raise InputError(f"Units are of {', '.join(names)}, and not of {name!r}.")
            kind = LENGTH if name == "distances" else TIME
            if (unit := unit_named(str(word), kind)) is None:
                raise InputError(f"The unit of {name} is one of {', '.join(kind)}, not {word!r}.")
            found[name] = unit
        return cls(**found)


def spellings(kind: Kind) -> str:
    """A pattern for all names of these units."""
    return "|".join(names for _, names in kind.values())


def unit_named(word: str, kind: Kind) -> str | None:
    word = word.strip(" .").lower()
    return next((unit for unit, (_, names) in kind.items() if re.fullmatch(names, word)), None)


def unit_in(title: str, kind: Kind, *, may_end: bool = True) -> str | None:
    """The unit in `opens (s)` or `times in seconds`; if it `may_end` so, also in `opens_s`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title).lower()
    words = re.findall(r"[(\[]\s*(?:in |decimal )?([a-z]+)(?![a-z:/])", text)
    words += re.findall(r"\bin ([a-z]+)\b", text)
    words += re.findall(r"(?<![\w'/:])([a-z]+)\.?\s*$", text) if may_end else []
    return next(filter(None, (unit_named(word, kind) for word in words)), None)


def settled(given: str | None, stated: str | None, what: str) -> str | None:
    """One unit from the caller's and the file's."""
    if given and stated and given != stated:
        raise InputError(f"its {what} are in {stated}, but --units gives {what}={given}. Drop one.")
    return given or stated


def minutes(value: Any, unit: str | None) -> Any:
    """A number or an array, which is changed in place."""
    if unit not in (None, "min"):
        assert unit
        value *= TIME[unit][0]
        value /= 60
    return value


def kilometres(unit: str) -> float:
    return LENGTH[unit][0] / 1000


def spelled_minutes(text: str) -> float | None:
    """A duration that states its unit: `1:30`, `1h30`, `90 min`, `1 h 30 min` or `PT1H30M`."""
    text = text.strip().lower()
    clock = r"(\d{1,6})(?::|\s*h\s*)([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*h)?"
    if match := re.fullmatch(clock, text):
        return 60 * int(match[1]) + int(match[2]) + float(match[3] or 0) / 60
    if len(text) > 60 or not re.fullmatch(f"(?:pt)?(?:{_AMOUNT})+", text):
        return None
    parts = [(_real(size), unit_named(word, TIME)) for size, word in re.findall(_AMOUNT, text)]
    return sum(minutes(*part) for part in parts) if all(unit for _, unit in parts) else None


def parse_duration(value: float | str | None) -> float | None:
    """A longest duration in minutes, unless it states its unit."""
    spelled = spelled_minutes(value) if isinstance(value, str) else None
    value = value if spelled is None else spelled
    return None if value is None else check_positive(_real(value), "longest duration")


def parse_length(value: float | str | None, unit: str | None) -> float | None:
    """A longest distance in `unit`, which is that of the distances."""
    if isinstance(value, str) and (match := re.fullmatch(_AMOUNT, value.strip().lower())):
        if (own := unit_named(match[2], LENGTH)) and unit is None:
            raise InputError(
                f"The longest distance is in {own}, but the distances have no known unit. Give a "
                "plain number, or for a table their unit, as in --units distances=km."
            )
        if own and unit:
            value = _real(match[1]) * LENGTH[own][0] / LENGTH[unit][0]
    return None if value is None else check_positive(_real(value), "longest distance")


def parse_speed(value: float | str, unit: str | None) -> float:
    """The distance driven in a minute, in `unit`, which is that of the distances.

    A plain number is in km/h; for distances in miles or in no known unit, in those an hour.
    """
    length, time = "mi" if unit in ("mi", "ft") else "km", "h"
    match = re.fullmatch(r"([\d.,]+)\s*([a-z][a-z/]*)", str(value).strip().lower())
    if match and isinstance(value, str):
        over, _, under = _SPEEDS.get(match[2], match[2]).partition("/")
        length, time = unit_named(over, LENGTH) or "", unit_named(under, TIME) or ""
        if not (length and time):
            raise InputError(f"The speed {value!r} has no known unit. Use km/h, mph or m/s.")
        value = match[1]
    size = LENGTH[length][0] / LENGTH[unit or length][0]
    return check_positive(_real(value), "speed") * size / (TIME[time][0] / 60)


def _real(value: Any) -> Any:
    """What is no number stays as it is, for the check that follows to name."""
    if isinstance(value, str) and re.fullmatch(r"\d*(\.\d+|,\d\d?)?", value) and value:
        return float(value.replace(",", "."))
    return value
