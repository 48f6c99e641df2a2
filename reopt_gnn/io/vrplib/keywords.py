"""TSPLIB's vocabulary: what is read, what is harmless and what is refused."""

import re

from reopt_gnn.io.numbers import readings
from reopt_gnn.io.text import Line, quoted

KEYS = {
    "NAME",
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "ROUNDING",
    "SERVICE_TIME",
    "DISTANCE",
    "MAX_DISTANCE",
    "MAX_DURATION",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
}
FLEET_SECTIONS = {
    "CAPACITY_SECTION",
    "PRIZE_SECTION",
    "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "VEHICLES_DEPOT_SECTION",
    "VEHICLES_FIXED_COST_SECTION",
    "VEHICLES_MAX_DISTANCE_SECTION",
    "VEHICLES_MAX_DURATION_SECTION",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION",
}
SECTIONS = FLEET_SECTIONS | {
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEMAND_SECTION",
    "DEPOT_SECTION",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
}
_ALIASES = {
    "VEHICLES_MAX_DISTANCE": "MAX_DISTANCE",
    "VEHICLES_MAX_DURATION": "MAX_DURATION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
}
HARMLESS = re.compile(r"COMMENT|NODE_COORD_TYPE|DISPLAY_DATA_TYPE|(BEST|OPTIM)\w*|BKS|DATE|VERSION")
_UNSUPPORTED = {
    r"(VEHICLES_)?(MAX_)?(ROUTE_)?(DISTANCE|LENGTH|DURATION)": "route limits under this name",
    r"TIME_WINDOWS?|READY_TIME|DUE_DATE": "time windows outside TIME_WINDOW_SECTION",
    r"RELEASE_TIME": "release times",
    r"PICKUP\w*|BACKHAUL|LINEHAUL": "pickups and backhauls",
    r"PRIZE|VEHICLES_(DEPOT|ALLOWED_CLIENTS)": "such entries outside a section",
    r"VEHICLES_\w*RELOAD\w*": "several trips per vehicle",
    r"CAPACITY_VOL|DEMAND_DIMENSION": "further loads outside DEMAND_SECTION",
    r"VEHICLES_\w+_COST": "costs other than fixed ones and those of distance",
    r"FIXED_EDGES": "edges fixed in the file",
    r"EDGE_DATA(_FORMAT)?": "incomplete graphs",
    r"MUTUALLY_EXCLUSIVE_GROUP": "client groups",
}
_UNSUPPORTED_TYPES = {
    r".*PD.*|VRPB": "pickups and backhauls",
    r"OVRP": "open routes",
}
_TYPES = {"CVRP", "VRP", "SCVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW"}
# The types of PyVRP's dialect, each with the rounding that its published costs have under EUC_2D.
FLEET_TYPES = dict.fromkeys(("HFVRP", "HVRP", "MDVRP", "MDVRPTW", "SDVRPTW", "PCVRP"), "none")
FLEET_TYPES["PCVRPTW"] = "dimacs"


def keyword(text: str) -> str:
    """The standard spelling: `Edge weight type` becomes `EDGE_WEIGHT_TYPE`."""
    word = re.sub(r"[\s_-]+", "_", text.strip(" \t\"',;|")).upper()
    return _ALIASES.get(word, word)


def is_no_limit(value: str) -> bool:
    return value.lower() in ("inf", "infinity", "none") or 0 in readings(value).values()


def refuse_unsupported(key: str, value: str, line: Line) -> None:
    """Raise if the entry states a constraint that a plan of ours could break."""
    if key == "TYPE":
        kind = keyword(value.partition(" ")[0])
        if kind and kind not in _TYPES and kind not in FLEET_TYPES:
            features = (v for k, v in _UNSUPPORTED_TYPES.items() if re.fullmatch(k, kind))
            feature = next(features, "problems other than the CVRP")
            raise line.error(f"{feature} (TYPE {quoted(value)}) are not supported.")
    if key in KEYS or key in SECTIONS or is_no_limit(value):
        return
    for pattern, feature in _UNSUPPORTED.items():
        if re.fullmatch(f"({pattern})(_SECTION)?", key):
            raise line.error(f"{feature} ({key}) are not supported.")
    if key.endswith("_SECTION") and key not in SECTIONS:
        raise line.error(f"the section {quoted(key)} is not supported.")
