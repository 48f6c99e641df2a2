"""The settings of the search for times and fleets. Costs are in those of a usual edge nearby."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FleetTuning:
    hot: float = 0.35
    cold: float = 0.06
    heat_spread: float = 2.0  # A run starts up to this many times hotter or cooler.
    scratch_heat: float = 4.0
    region_size: int = 80  # The items that a run's ruins centre on.
    effort: float = 2.0  # A run's iterations for each of those, by the root of the whole budget's.
    focus: float = 0.3  # The head start of changed items as centres, in runs.
    load_price: float = 3.5  # Of a mean demand too much.
    time_price: float = 5.0  # Of being late by the time that a usual edge takes.
    price_rate: float = 0.002  # How far a price's logarithm rises in an iteration with an excess,
    price_fall: float = 0.25  # and how fast it falls without one, compared with that.


SLOWNESS = 3  # An iteration takes as long as this many of the search for capacities.
LEAST_ITERATIONS = 3000  # Programs may give a count that was meant for PyVRP's far longer ones.
SLICE = 200  # Iterations between two looks at the clock.
MAX_STARTS = 6  # That are repaired, and of which the best is searched.
THREAD_ROUNDS = 8  # How often threads divide the routes anew.

WAIT_WEIGHT = 0.2  # Of waiting, beside lateness, in choosing an item's neighbours.
NEIGHBOURS = 48
FEW_ITEMS = 2000  # Up to here, a repair tries all routes, and not only those of neighbours.
REPAIR_PRICE = 1e7  # Times the usual prices of an excess.
SHAKE = 0.6  # The most excess, in mean demands, that is heat while no valid plan is known.
LEAST_PRICE, MOST_PRICE = 0.05, 1e4  # Likewise.

# Ruin
MAX_PIECES = 32
MAX_STRINGS = 3
MAX_STRING = 7
MAX_BLOCK = 12  # Items that move as one piece.
MAX_EMPTIED = 16  # A longer route is taken out as one piece, and not item by item.
PICKUPS = 16  # The most items that were left out and are tried again.
TAIL_RATE, BLOCK_RATE, ROUTE_RATE = 0.12, 0.08, 0.025  # Moves that take those, and no strings.
SPLIT_RATE = 0.2  # Strings that leave a stretch in place.
TROUBLE_FOCUS = 0.65  # Moves centred on a route with an excess, while there is one.
RECENT_FOCUS = 0.25  # Moves centred on one of the items that were last moved:
RECENT = 32  # so many.

# Recreate
NEARBY = 6  # A piece tries the routes of this many neighbours, except in a far look.
FAR_RATE = 0.1
MAX_KINDS = 12  # That a piece tries as a new route, or as its route's vehicle.
MAX_ON_THE_ROAD = 8  # Such routes that a piece tries besides its neighbours'.
BLINK_RATE = 0.01  # Places that are passed over though they are the best so far.
NEW_ROUTE_RATE = 0.025  # Moves whose first piece starts a route.
KEEN_RATE = 0.3  # Moves that overrate prizes, since a cluster can pay where no stop of it does.
