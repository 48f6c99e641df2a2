import warnings

import numpy as np
import pandas as pd
import pytest

import reopt_gnn as rg
from reopt_gnn.evaluation.intervals import _half_interval, compare
from reopt_gnn.evaluation.report import verdict


def runs(rng, shift, seed_noise, run_noise, instances=1, days=20):
    """[days, seeds]. Days differ far more than seeds do, and that is what pairing removes."""
    index = pd.MultiIndex.from_product([range(instances), range(days)], names=["instance", "day"])
    noise = seed_noise * rng.normal(size=3) + run_noise * rng.normal(size=(len(index), 3))
    return pd.DataFrame(shift + 5 * np.sin(np.arange(len(index)))[:, None] + noise, index)


def share_found(trials, shift, *noise, **shape):
    rng, found = np.random.default_rng(0), 0
    for _ in range(trials):
        one, other = runs(rng, shift, *noise, **shape), runs(rng, 0, *noise, **shape)
        change = one.mean(axis=1) - other.mean(axis=1)
        found += abs(change.mean()) > _half_interval(change, [one, other])
    return found / trials


def test_runs_that_differ_only_in_their_seeds_are_seldom_called_different():
    assert 0.01 < share_found(1000, 0, 1, 1) <= 0.08


@pytest.mark.parametrize(
    ("seed_noise", "run_noise", "instances"), [(0, 1, 1), (1, 5, 1), (1, 3, 5)]
)
def test_that_holds_for_other_noises_and_several_instances(seed_noise, run_noise, instances):
    assert share_found(200, 0, seed_noise, run_noise, instances=instances) <= 0.08


def test_a_difference_of_four_times_the_noise_is_mostly_found():
    assert share_found(100, 4, 1, 1) > 0.8


def rows_of(**tables):
    stacked = pd.concat({name: table.stack() for name, table in tables.items()})
    rows = stacked.rename_axis(["method", "instance", "day", "seed"]).rename("gap_percent")
    return rows.reset_index().assign(scenario="20M")


def test_a_comparison_counts_the_seeds_and_says_how_many():
    rng = np.random.default_rng(0)
    steady = runs(rng, 0, 0, 0)
    rows = rows_of(a=steady, b=steady + np.array([-1, 0, 1]) + 0.5)
    found = compare(rows, "method", baseline="a").loc["b"]
    assert found.difference == pytest.approx(0.5) and found.covers == "3 seeds"
    assert found.difference_interval == pytest.approx(4.3027 / 3**0.5, rel=1e-4)
    alone = compare(rows[rows.seed == 0], "method", baseline="a").loc["b"]
    assert alone.covers == "this one model" and alone.difference_interval < 1e-9


def test_a_comparison_pairs_days():
    rows = pd.DataFrame(
        {"method": method, "day": day, "gap_percent": day + more * day + noise}
        for method, more in (("a", 0), ("b", 0.1))
        for day in (1, 2, 3)
        for noise in (-1, 1)
    ).assign(instance="i", scenario="20M")
    spread = 4.3027 / 3**0.5
    found = compare(rows, "method", baseline="a").loc["b"].tolist()
    assert found == pytest.approx([3, 2.2, 1.1 * spread, 0.2, 0.1 * spread], rel=1e-4)
    with pytest.raises(rg.InputError, match="no column 'model'"):
        compare(rows, "model")


def test_runs_that_differ_in_another_setting_are_not_pooled_in_silence():
    rows = rows_of(a=runs(np.random.default_rng(0), 0, 1, 1))
    rows["config.seed"] = rows["config.scorers.random.seed"] = rows.seed
    rows["config.parallel.workers"] = rows.seed + 1
    with warnings.catch_warnings(action="error"):
        compare(rows, "method")
    rows["config.model.network.width"] = 16 * (1 + (rows.seed > 0))
    with pytest.warns(rg.InputWarning, match="differ in model.network.width"):
        compare(rows, "method")
    with warnings.catch_warnings(action="error"):
        compare(rows, ["method", "config.model.network.width"])


@pytest.mark.parametrize(
    ("shifts", "finding"),
    [
        ((0, 2, 3), "a is ahead of b and c"),
        ((3, 0.01, 0), "c is ahead of a, but these days cannot tell c from b"),
        ((0, 0.01, 0.02), "these days cannot tell a from b or c"),
    ],
)
def test_the_verdict_names_only_a_lead_that_the_days_bear_out(shifts, finding):
    base, wave = runs(np.random.default_rng(0), 0, 0, 0)[[0]], np.tile([[1], [-1]], (10, 1))
    tables = {
        name: base + shift + i * wave / 2
        for i, (name, shift) in enumerate(zip("abc", shifts, strict=True))
    }
    rows = rows_of(**tables, oracle=base - 9).assign(share=0.6)
    rows["ceiling"] = rows.method == "oracle"
    assert verdict(rows) == f"With 60% of the edges fixed, {finding}."
