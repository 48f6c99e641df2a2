"""One time of day as people write it, perhaps with a date and a time zone."""

import datetime as dt
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from dateutil import parser

_PLACE = r"[A-Za-z]+(?:/[\w+-]+){1,2}"
_MOMENT = re.compile(
    r"(?:(?P<date>.{5,40}?)(?:T|[ ,]+(?:at )?))??"
    r"(?:(?P<before>[ap])\.?m\.? ?)?"
    r"(?P<h>\d\d?)(?:(?P<mark>[:.]| ?h ?)?(?P<m>[0-5]\d)(?:[:.]?(?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?P<word>h|hrs|uhr|o'clock)? ?(?:(?P<half>[ap])\.?(?: ?m\.?)?)?"
    rf" ?\(?(?P<zone>z|utc|(?:UTC|GMT)? ?[+-]\d\d?(?::?[0-5]\d)?|(?-i:[A-Z]{{1,4}}T)|{_PLACE})?\)?"
    rf"(?:\[(?P<place>{_PLACE})\])?",
    re.IGNORECASE | re.ASCII,
)
_WORDS = {r"(12(:00)? ?)?(noon|midday)": "12 pm", r"(12(:00)? ?)?midnight": "12 am"}
# Hours east of Greenwich. CST, IST and BST each name several zones.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_SHEET_EPOCH = dt.date(1899, 12, 31)

Dates = tuple[dt.date | None, dt.date | None]


class Moment(NamedTuple):
    minutes: float  # After midnight.
    dates: Dates | None = None  # With the day first, and with the month first.
    zone: str | None = None
    has_half: bool = False  # Whether it says am or pm.
    days: int = 0  # A spreadsheet gives a time after midnight as one on the first days of 1900.

    @property
    def is_never(self) -> bool:
        """Databases write a date in 9999 for no end."""
        return any(date.year > 2500 for date in self.dates or () if date)


@lru_cache(maxsize=4096)
def parse_moment(cell: str) -> Moment | None:
    """None for what is no time of day, as a plain number is not."""
    text = " ".join(cell.split())
    for word, time in _WORDS.items():
        text = re.sub(word, time, text, flags=re.IGNORECASE)
    if len(text) > 100 or not (match := _MOMENT.fullmatch(text)):
        return None
    half, word = (match["half"] or match["before"] or "").lower(), (match["word"] or "").lower()
    mark, hours = (match["mark"] or "").strip().lower(), int(match["h"])
    is_military = match["m"] and not mark and len(match["h"]) == 2
    is_hour = word == "h" and not match["m"]  # But 8.25 h is a number of hours.
    is_named = word in ("uhr", "o'clock") or is_hour or (word and is_military)
    if not (mark in (":", "h") or half or is_named or match["date"]):
        return None
    if half and (hours > 23 or (half == "a" and hours > 12)):
        return None
    dates = parse_date(match["date"]) if match["date"] else None
    zone = match["place"] or match["zone"]
    is_range = not dates and not match["s"] and (zone or "").strip().startswith("-")  # 8:00-12:00
    if is_range or (match["date"] and not dates):
        return None
    hours = hours % 12 + 12 * (half == "p") if half else hours
    seconds = float((match["s"] or "0").replace(",", "."))
    moment = Moment(60 * hours + int(match["m"] or 0) + seconds / 60, dates, zone, bool(half))
    if dates and (days := (min(filter(None, dates)) - _SHEET_EPOCH).days) < 8:
        return moment._replace(dates=None, days=max(days, 0))
    return moment


@lru_cache(maxsize=256)
def parse_date(text: str) -> Dates | None:
    """A date with its day, month and year. In `03/04/2026`, either number could be the day."""
    numeric = re.search(r"(?<![\d./-])(\d\d?)([./-]) ?\d\d?\2 ?\d{2,4}$", text)
    if ":" in text or not (numeric or re.search(r"[a-z]{3}|\d{4}\D\d\d?\D\d|\d{8}", text.lower())):
        return None

    def read(dayfirst: bool) -> dt.date | None:
        with suppress(ValueError, OverflowError):  # What the text lacks comes from the default.
            one, other = (
                parser.parse(text, default=default, dayfirst=dayfirst, ignoretz=True)
                for default in (dt.datetime(2000, 1, 1), dt.datetime(2004, 3, 15))
            )
            is_in_order = not numeric or int(numeric[1]) == (one.day if dayfirst else one.month)
            return one.date() if one == other and is_in_order else None
        return None

    if numeric and numeric[2] != ".":
        dates = read(True), read(False)
    else:
        dates = (date := read(bool(numeric)), date)
    return dates if any(dates) else None


def parse_zone(text: str) -> dt.tzinfo | None:
    if text.upper() in _ZONES:
        return dt.timezone(dt.timedelta(hours=_ZONES[text.upper()]))
    with suppress(ValueError, LookupError, OSError):
        if match := re.search(r"(?:^|UTC|GMT) ?([+-])(\d\d?):?(\d\d)?$", text.upper()):
            offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return dt.timezone(-offset if match[1] == "-" else offset)
        return ZoneInfo(text) if "/" in text else None
    return None


def split_window(text: str) -> tuple[str, str] | None:
    """The two ends of `8:00-12:00`, `9-11 am` or `2026-03-02T08:00/2026-03-02T12:00`."""
    cuts = re.finditer(r"\s*(?:--?|\u2014|/|\bto\b|\buntil\b)\s*", text[:200], re.IGNORECASE)
    pairs = [(text[: cut.start()], text[cut.end() :]) for cut in cuts]
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if all(map(parse_moment, pair))][-1:]
    if not pairs:
        return None
    (first, second), last = pairs[0], parse_moment(pairs[0][1])
    if last and (match := re.fullmatch(r"(\d\d?)([:.]\d\d)?", first)):
        if last.has_half and 0 < int(match[1]) <= 12:  # The latest that is not after the end.
            late = parse_moment(f"{first} pm")
            is_late = late and (late.minutes <= last.minutes or late.minutes - 720 > last.minutes)
            first += " pm" if is_late else " am"
        elif second.lower().endswith(("h", "uhr")):
            first += " uhr"
    return first, second
