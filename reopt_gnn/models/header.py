"""The JSON header of a stored model, as far as it is read without torch."""

from collections.abc import Mapping
from typing import Any

from reopt_gnn.models.features.columns import ARC_COLUMNS, NODE_COLUMNS
from reopt_gnn.models.features.extras import Extras, Feature
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.pipeline.uses import Use

FORMAT, VERSION = "reopt-gnn model", 3
MAX_DEPTH, MAX_WIDTH = 100, 8192  # A header cannot ask for more time or memory.


def extras_of(header: dict[str, Any], given: Mapping[str, Feature]) -> Extras:
    """Version 1 names no features, and has the usual ones."""
    columns, further = dict(header.get("features", {})), []
    for part, usual in (("nodes", NODE_COLUMNS), ("arcs", ARC_COLUMNS)):
        names = tuple(columns.get(part, usual))
        if names[: len(usual)] != usual:
            raise ValueError(f"its features of the {part} are unknown")
        further.append(names[len(usual) :])
    return Extras.named(further[0], further[1], given)


def uses_of(header: dict[str, Any]) -> list[Use] | None:
    if header.get("uses") is None:
        return None
    return [
        Use(**use | {"fixing": Fixing(**use["fixing"]) if use["fixing"] else None})
        for use in header["uses"]
    ]
