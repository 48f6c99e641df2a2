"""A child of two plans that has routes of each, for a run to start from."""

import random
from collections import Counter

from reopt_gnn.solvers.contracted import Visits
from reopt_gnn.solvers.sisr.tuning import MOST_EXCHANGED


def cross(host: Visits, donor: Visits, rng: random.Random) -> Visits:
    """Replace a group of the host's routes by the donor's routes that overlap them most.

    Items that neither part covers are left out, for the search to insert.
    """
    in_host = {visit >> 1: index for index, route in enumerate(host) for visit in route}
    in_donor = {visit >> 1: index for index, route in enumerate(donor) for visit in route}
    different = [i for i, route in enumerate(donor) if len({in_host[v >> 1] for v in route}) > 1]
    if not different:
        return host
    wanted = rng.randint(1, max(1, int(MOST_EXCHANGED * len(different))))
    given: list[int] = []
    dropped: list[int] = []
    host_overlap: Counter[int] = Counter()
    donor_overlap = Counter([rng.choice(different)])
    while len(given) < wanted and _take_largest(donor_overlap, given):
        host_overlap.update(in_host[visit >> 1] for visit in donor[given[-1]])
        if _take_largest(host_overlap, dropped):
            donor_overlap.update(in_donor[visit >> 1] for visit in host[dropped[-1]])
    rest = [
        [visit for visit in route if in_donor[visit >> 1] not in given]
        for index, route in enumerate(host)
        if index not in dropped
    ]
    return [donor[index] for index in given] + rest


def _take_largest(overlap: Counter[int], taken: list[int]) -> bool:
    left = [index for index in overlap if index not in taken]
    if left:
        taken.append(max(left, key=overlap.__getitem__))
    return bool(left)
