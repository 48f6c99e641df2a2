import numpy as np
import pytest

import reopt_gnn as rg
from reopt_gnn.problem.scenarios import SCENARIOS


@pytest.mark.parametrize(
    ("name", "widths"),
    [
        ("X-n101-k25", [5, 10, 15]),
        ("X-n106-k14", [5, 10, 15]),
        ("X-n110-k13", [1, 2, 3]),
        ("X-n125-k30", [5, 10, 15]),
        ("X-n129-k18", [2, 3, 4]),
        ("X-n134-k13", [5, 10, 15]),
        ("X-n139-k10", [1, 2, 3]),
        ("X-n143-k7", [5, 10, 15]),
    ],
)
def test_the_rule_gives_the_papers_intervals(cvrplib, name, widths):
    instance = rg.read_instance(cvrplib / f"{name}.vrp")
    assert [rg.Scenario(20, size).half_width(instance) for size in "SML"] == widths


@pytest.mark.parametrize("name", SCENARIOS)
def test_draws_change_their_share_of_clients_within_the_interval_and_the_capacity(name):
    instance, scenario = rg.generate_instance(100, route_size=1), rg.Scenario.named(name)
    rng = np.random.default_rng(0)
    days = np.array([scenario.draw(instance, rng) for _ in range(200)])
    changes, width = days - instance.demands, scenario.half_width(instance)
    assert (changes != 0).sum(axis=1).max() == scenario.percent
    assert (changes.min(), changes.max()) == (-width, width)
    assert (days[:, 1:].min(), days.max()) == (1, instance.capacity)
    assert not days[:, 0].any()


def test_a_shuffle_keeps_the_demands_and_more_adds_one_to_each_of_a_few():
    instance, rng = rg.generate_instance(200, route_size=1), np.random.default_rng(0)
    shuffled, more = (rg.Scenario.named(n).draw(instance, rng) for n in ("shuffle20", "more10"))
    assert sorted(shuffled) == sorted(instance.demands)
    assert 30 < (shuffled != instance.demands).sum() <= 40
    assert sorted(more - instance.demands) == [0] * 191 + [1] * 10
    assert rg.Scenario.named("more999").draw(instance, rng).max() == instance.capacity


@pytest.mark.parametrize("name", ["shuffle0", "shuffle101", "more", "more-1", "40M"])
def test_other_names_are_refused(name):
    with pytest.raises(rg.InputError, match="Unknown scenario"):
        rg.Scenario.named(name)
