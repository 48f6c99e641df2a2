"""The search's settings. Lengths are in spacings, and loads in mean demands.

Each solver has its own `Tuning`. The constants after it hold for all, and some are compiled in.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The name of a field that is changed becomes part of the name of stored labels."""

    # Annealing
    hot: float = 0.3
    cold: float = 0.19
    quench: float = 0.5  # The end of a run is this much colder still.
    recovery: float = 65  # With fewer iterations for each item, a run starts cooler.
    scratch_heat: float = 22.0  # Enough to move whole clusters, which lie many spacings apart.
    child_heat: float = 0.9
    first_price: float = 9.0  # Of overload.
    price_swing: float = 10.0  # How far the price's logarithm can rise within a run,
    price_fall: float = 0.8  # and how fast it falls, compared with that.
    slack: float = 1.0  # The most overload.
    new_edge_price: float = 0.033  # It fades to nothing as the budget is spent.
    loose: float = 0.1  # With scores, an end of a new edge pays this share of that price,
    firm: float = 5.0  # and up to this many times it,
    firm_power: float = 4.0  # by this power of its firmness.
    focus: int = 7  # How much likelier a ruin is where plans differ.

    # The population
    population: float = 0.4
    lone_population: float = 1.0
    founding_share: float = 0.48
    children: float = 1.7
    crossover_rate: float = 0.5
    fleet_rate: float = 0.06  # Runs with one vehicle fewer or more than the best plan has.
    lean_rate: float = 0.45  # Runs from the best plan with fewer vehicles, if it is
    lean_gap: float = 0.01  # within this share of the best of all.
    rescue: float = 0.8  # An overloaded plan that is this much shorter than the best is repaired.

    # Transfers; see `transfers.state.SETTINGS`
    load_unit: float = 0.04
    relief: float = 2.2
    cure: float = 2.2
    margin: float = 0.25
    again: float = 0.3
    ceiling: float = 7.0
    bulk: float = 1.4
    neighbours: int = 11
    given: int = 2
    chain_work: int = 14  # Units of a transfer's work that take as long as an iteration.
    chain_price: float = 0.025  # Of a new edge, in the first repair of a large plan.

    # Large problems
    large: int = 200  # Items.
    largest_whole: int = 1200  # Beyond this, only regions are annealed.
    repair_share: float = 0.6  # The most that the first repair takes of the budget,
    shorten_share: float = 0.15  # and the search for transfers that gain.
    whole_share: float = 0.33
    scratch_share: float = 0.8  # The same, with no plan to start from.
    rounds: int = 2
    region_size: int = 160
    region_effort: float = 2.6
    region_heat: float = 0.8
    probe_rate: float = 0.15  # The least share of regions that lie where nothing has changed.


# The solver
CHAIN_LOAD = 0.3  # The hard part is packing, and heavy chains hinder it more than fewer items help.
FIXING_EFFORT = 500  # Iterations for each client before a release.
FIXING_STARTS = 30  # This many starts halve it.
NOMINAL_RATE = 700_000  # Iterations a second. It only plans how a time limit is divided.
FINISH_SECONDS = 1e-6  # For each item: what follows the search.
# A phase is left out unless this many iterations are left, or else its set-up would overrun:
WHOLE_SET_UP, TRANSFERS_SET_UP = 0.004, 1.0  # for each pair of items, for each item,
REGION_SET_UP = 4.0  # and for each item of a region.

# The model
MAX_DENSE_NODES = 1500  # Beyond this, computing a distance beats fetching it from memory.
NEIGHBOURS = 40  # Listed for each item.
EPSILON = 1e-7  # The price of a new edge where it should only decide between equals.
FLEET_FINE = 1000  # Each route beyond the fleet makes a tour count this many times over.

# Construction
SAVINGS_NEIGHBOURS = 30
FEW_ITEMS = 1000  # Up to here, insertion tries the edges at all items and not only at neighbours.
FLEET_CHOICE = 3  # A route to empty or to halve is one of this many lightest or heaviest.

# Ruin
MAX_STRINGS = 4  # In a move.
MAX_STRING = 4  # Pieces in a string.
SPLIT_RATE = 0.1  # Strings that leave a stretch in place.
TAIL_RATE = 0.05  # Moves that take tails as single pieces, so that routes can swap them.
CLUSTER_RATE = 0.15  # Moves whose pieces are clusters, which end at edges as long as the longest
CLUSTER_DRAWS = 30  # of up to this many,
LEAST_REACH = 2.0  # if it is longer than this.
DRIFT_RATE = 0.2  # Moves in which each string lies near the last, and not near the first.
OVERLOAD_FOCUS = 0.85  # Moves centred on an overloaded route, while there is one,
FOCUS_TRIES = 64  # if this many draws find it.
RECENT_FOCUS = 0.18  # Moves centred where an earlier one has just changed something.
RECENT = 32  # Changed items that are remembered for that; a power of two.
LEAST_CHANGE = 1e-3  # Of the temperature. Most moves change less, as they put everything back.

# Recreate
NEARBY_CLIENTS = 3  # A piece tries the routes of this many neighbours, except in a far look.
FAR_LOOK_RATE = 0.15
FAR_LOOK_ROUTES = 64  # A far look tries all routes up to this many, else those of all neighbours.
BLINK_RATE = 0.01  # Places that are passed over though they are the best so far.
NEW_ROUTE_RATE = 0.01  # Moves whose first piece starts a route.
LONGEST_REVERSAL = 150  # Items that 2-opt turns round at once.

# Annealing
WARM_END_SIZE = 125  # A run on more items ends colder than `cold`.
QUENCH_AFTER = 0.8  # Of a run.
LEAST_PRICE, MOST_PRICE = 0.1, 1e4  # Of overload.
SLOWEST_PRICE_RATE, FASTEST_PRICE_RATE = 4e-4, 5e-3  # Its logarithm's rise in an iteration.
PRICE_MEMORY = 0.3  # The weight of a run's last price in the next run's first.
WEIGHT_PERIOD = 32  # Every so many iterations, the price in an overloaded route
WEIGHT_RISE = 0.2  # rises by this share of the common one,
WEIGHT_FALL = 0.04  # and that in another falls back by this share.
LEAST_EDGE_PRICE = 1e-4  # Enough to decide between equals in single precision.
SLICE = 800  # Iterations between two looks at the clock.
LONG_ROUTE = 25  # Longer ones make iterations slower, and so slices shorter.
LEAST_SLICE, LEAST_SLICES = 50, 5  # A short run has about this many slices, of at least this size.

# The population
FOUNDER_POWER = 0.45  # Founders grow by this power of the iterations for each item,
FULL_POPULATION_SIZE = 150  # and are fewer beyond this many items.
LONE_DISCOUNT = 2  # With few starts, there are this many fewer still.
MAX_FOUNDERS = 200
LEAN_FOUNDERS = 1, 4  # These runs try one vehicle fewer, if the total load allows it.
CHILD_EFFORT = 500  # With this many iterations for each item, a founder has `children`,
CHILD_POWER = 0.25  # and with more, more by this power.
LEAST_CHILD_SHARE = 0.3  # A child is left out if less than this of its time remains.
CULLING_POWER = 2.5  # The population shrinks by this power of the children still to come.
MOST_EXCHANGED = 2 / 3  # Of the routes in which two parents differ.
PARTNERS = 4  # A run's result takes parts from this many of the best members.
FEWER_RATE = 0.6  # Of the runs with another fleet, those with a vehicle fewer.
SECOND_RUN_LEAD = 2  # An overloaded plan this much shorter than the best is annealed again.

# Transfers
BUCKETS = 32  # Amounts of load that count as different:
EVEN_BUCKETS = 8  # first this many of one width,
BUCKETS_PER_DOUBLING = 4  # and then by ratio.
MAX_EXITS = 128  # Of a route.
MAX_SHELVES = 16_384  # Routes whose exits are kept.
LABELS_PER_SHELF, MAX_LABELS = 200, 100_000
MAX_RETURNS = 2  # How often a search goes on again from a route that it reaches more cheaply.
NEIGHBOUR_WORK, LABEL_WORK = 4, 10  # What trying a neighbour and extending a label count as.
WORK_SLICE = 5000  # Between two looks at the clock: about half a millisecond.

# Decomposition
MIN_ROUTES = 4  # In a region.
MAX_GROWTH = 2.3  # A region that long routes make this many times too large contracts its rim.
DISTURBED_REACH = 4  # Items that are worth searching, for each one that is disturbed.
LEAST_REGION_EFFORT = 12  # Iterations for each item: with fewer, the set-up would take longer.
LAST_REGION_STRETCH = 1.4  # A round's last region takes up to this many times its share.
GAIN_MEMORY = 0.8  # What a kind's past gains still count after each of its regions.

# Move cost
FREE_SHARE = 0.35  # Of a budget, before the cost counts exactly.
MOST_EDGE_PRICE = 2.0  # Of a new edge until then.
FEE_RUN_EFFORT = 150  # Iterations for each item, at least, where there are several runs.
MAX_FEE_RUNS = 30
FRESH_RUNS_ONE_IN = 3  # These begin from the starts, and the later ones from the best plan.
LEAST_FEE_EFFORT = 20  # Iterations for each item of a region.
MOST_PRICE_PER_FEE = 1e3  # The highest price of overload rises by this many move costs.
