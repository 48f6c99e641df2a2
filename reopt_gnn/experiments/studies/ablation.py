"""The variants in configs/ablation, over several seeds, each against its baseline."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from omegaconf import DictConfig
from tqdm import tqdm

from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.store import digest
from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.evaluation.regret import main_share
from reopt_gnn.experiments.run.config.building import plain
from reopt_gnn.experiments.run.config.defaults import options
from reopt_gnn.experiments.run.config.saved import as_begun, read_config, require_same
from reopt_gnn.experiments.run.data import instance_names
from reopt_gnn.experiments.run.launch import compose
from reopt_gnn.experiments.run.stored_runs import load_runs
from reopt_gnn.experiments.run.train import train
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically

VARIANTS = tuple(options("ablation"))
BASELINE = "full"
OWN_BASELINES = {"pyvrp_no_contraction": "pyvrp", "no_prior": "history"}
TRAINED_BY = ("model", "seed", "instance", "scenario", "generator", "labels", "extra", "ckpt_path")


def ablate(
    overrides: Sequence[str],
    variants: Sequence[str],
    seeds: Sequence[int],
    folder: Path,
    workers: int = -1,
) -> pd.DataFrame:
    """Train each distinct model on `workers` cores, then evaluate the variants one by one.

    What is finished in `folder` is not done again. The rows are those of the timed comparison.
    """
    runs, models = {}, {}
    baselines = [OWN_BASELINES[name] for name in variants if name in OWN_BASELINES]
    for seed in seeds:
        for name in dict.fromkeys([BASELINE, *variants, *baselines]):
            for run, config in _runs(name, seed, overrides, folder):
                parts = [*TRAINED_BY, *["objective"] * bool(config.get("objective"))]
                key = digest([plain(config)[part] for part in parts])
                models[folder / "models" / key] = learning = config.copy()
                learning.evaluation.methods = []
                file = folder / "models" / key / "checkpoints" / f"{config.model.name}.safetensors"
                config.train, config.ckpt_path = False, str(file)
                runs[run] = config

    with only_user(folder):
        for run, config in runs.items():
            if (run / "summary.md").exists():
                require_same(read_config(run / "config.yaml"), config, run, "parallel", "ckpt_path")
        jobs = [partial(_train, config, place) for place, config in models.items()]
        list(tqdm(run_jobs(jobs, workers, ordered=False), "Models", len(jobs)))
        for run, config in tqdm(runs.items(), "Variants"):
            if not (run / "summary.md").exists():
                train(config, run)
        rows, ranked = load_runs(*runs), [run for run in runs if (run / "regret.csv").exists()]
        regret = load_runs(*ranked, table="regret") if ranked == list(runs) else None
        write_atomically(folder / "table.md", ablation_table(rows, regret) + "\n")
    return rows


def _runs(
    name: str, seed: int, overrides: Sequence[str], folder: Path
) -> Iterator[tuple[Path, DictConfig]]:
    """One for each model of a variant."""
    words = ["experiment=ablation", f"ablation={name}", f"seed={seed}"]
    config, place = compose([*words[:2], *overrides, words[2]]), folder / "runs" / f"{name}-{seed}"
    if begun := sorted(folder.glob(f"runs/{BASELINE}-*/config.yaml")):
        usual = plain(compose(["experiment=ablation"]))
        config = as_begun(config, read_config(begun[0]), usual, "seed", "ckpt_path", "train")
    instances = instance_names(config.instance)
    if config.model.per == "all" or len(instances) == 1:
        yield place, config
        return
    for number, instance in enumerate(instances):
        own = config.copy()
        own.instance = instance
        yield place / str(number), own


def _train(config: DictConfig, folder: Path) -> None:
    if not (folder / "checkpoints" / f"{config.model.name}.safetensors").exists():
        train(config, folder)


def ablation_table(rows: pd.DataFrame, regret: pd.DataFrame | None = None) -> str:
    """Means, and their paired changes from a baseline. Intervals count the seeds."""
    measures = [(rows, "auc", "AUC", ".4f"), (rows, "gap_percent", "timed gap %", ".3f")]
    if set(rows.get("config.evaluation.iterations", ())) == {0}:  # No search ran.
        del measures[1]
    if regret is not None:
        share = main_share(regret.share.unique())
        is_shown = (regret.share == share) & (regret.method == regret["config.model.name"])
        measures.insert(0, (regret[is_shown], "gap_percent", f"regret at {share:.0%}", ".3f"))
    names = rows["config.ablation"].unique()
    against = {name: OWN_BASELINES.get(name, BASELINE) for name in names if name != BASELINE}
    table = {"against": pd.Series(against, dtype=object)}
    for part, measure, title, spec in measures:
        means = {
            one: compare(part, "config.ablation", measure, one)
            for one in {BASELINE, *against.values()}
        }
        table[title] = means[BASELINE]["mean"].map(f"{{:{spec}}}".format)
        paired = {name: means[baseline].loc[name] for name, baseline in against.items()}
        table[f"{title}, change"] = pd.Series(
            {
                name: with_interval(row.difference, row.difference_interval, f"+{spec}")
                for name, row in paired.items()
            }
        )
    table["covers"] = means[BASELINE].covers
    found = pd.DataFrame(table).loc[names].fillna("").rename_axis("variant")
    return found.to_markdown(disable_numparse=True)
