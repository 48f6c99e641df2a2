"""What a file or a plan says of each vehicle's day, row by row."""

import math
from typing import Literal, NamedTuple

from reopt_gnn.problem.fleet import Name

Status = Literal["", "served", "open", "left", "back", "out of service"]


class Entry(NamedTuple):
    """A stop or a depot. A time that is not known is NaN."""

    stop: int
    arrival: float = math.nan
    departure: float = math.nan
    status: Status = ""
    trip: int = 1


Log = dict[Name, list[Entry]]
