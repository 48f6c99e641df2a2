"""Which stop or vehicle an id means, after a person or a spreadsheet has respelled it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property

from reopt_gnn.problem.errors import InputError

_NUMBER = re.compile(r"\+?\d{1,40}([.,]\d{1,40})?(e\+?\d\d?)?", re.ASCII)
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014", "''\"\"---")


def loose(name: str) -> str:
    """What all spellings of an id share. Case, spacing and the form of a number do not count."""
    if not (name.isascii() and name.isprintable()):
        name = unicodedata.normalize("NFKC", name).translate(_TYPOGRAPHY)
        name = "".join(letter for letter in name if letter.isprintable() or letter in "\t\n\r")
    name = " ".join(name.casefold().split()).lstrip("'")
    # 1.000 could be 1 or 1000.
    if _NUMBER.fullmatch(name) and not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", name):
        name = f"{Decimal(name.replace(',', '.')):f}"
        return name.rstrip("0").removesuffix(".") if "." in name else name
    return name


class Ids:
    """The ids that exist, to look others up in. The exact spelling always comes first."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids = ids
        self._exact = {name: index for index, name in enumerate(ids)}

    def __contains__(self, name: str) -> bool:
        return name in self._exact or loose(name) in self._alike

    def find(self, name: str) -> int | None:
        return self.match([name]).get(name)

    def match(self, names: Iterable[str]) -> dict[str, int]:
        """The index of each of one file's `names` that means one of the ids.

        A file that has both `A` and `a` means two things by them, so `a` is then not taken for `A`.
        """
        names = list(dict.fromkeys(names))
        found = {name: self._exact[name] for name in names if name in self._exact}
        taken = set(found.values())
        for name in [name for name in names if name not in found]:
            alike = [index for index in self._alike.get(loose(name), ()) if index not in taken]
            if alike[1:]:
                one, other = (self.ids[index] for index in alike[:2])
                raise InputError(f"{name!r} could mean {one!r} or {other!r}. Spell it as one.")
            if alike:
                found[name] = alike[0]
        return found

    @cached_property
    def _alike(self) -> dict[str, list[int]]:
        alike = defaultdict(list)
        for index, name in enumerate(self.ids):
            alike[loose(name)].append(index)
        return alike
