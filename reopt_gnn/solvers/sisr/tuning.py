"""The search's settings. Lengths are in spacings, and loads in mean demands."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Annealing
    hot: float = 0.32
    cold: float = 0.18
    quench: float = 0.5  # The last fifth of a run is this much colder still.
    recovery: float = 65  # With fewer iterations for each item, a run starts cooler.
    scratch_heat: float = 6.0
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
    population: float = 0.32
    lone_population: float = 0.75
    founding_share: float = 0.48
    children: float = 1.7
    crossover_rate: float = 0.5
    fleet_rate: float = 0.06  # Runs with one vehicle fewer or more than the best plan has.
    lean_rate: float = 0.45  # Runs from the best plan with fewer vehicles, if it is
    lean_gap: float = 0.01  # within this share of the best of all.
    rescue: float = 0.8  # An overloaded plan that is this much shorter than the best is repaired.

    # Transfer chains; see `transfers.state.SETTINGS`
    load_unit: float = 0.04
    relief: float = 1.5
    cure: float = 1.0
    margin: float = 0.4
    again: float = 0.3
    ceiling: float = 10.0
    bulk: float = 2.0
    neighbours: int = 12
    given: int = 2
    chain_work: int = 14  # Units of a chain's work that take as long as an iteration.
    chain_price: float = 0.025  # Of a new edge, in the first repair of a large plan.

    # Large problems
    large: int = 200  # Items.
    largest_whole: int = 1200  # Beyond this, only regions are annealed.
    repair_share: float = 0.6  # The most that the first repair takes of the budget,
    shorten_share: float = 0.15  # and the search for chains that gain.
    whole_share: float = 0.25
    rounds: int = 2
    region_size: int = 130
    region_effort: float = 2.2
    region_heat: float = 0.5
    probe_rate: float = 0.05  # The least share of regions that lie where nothing has changed.
