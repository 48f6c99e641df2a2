"""The variants in configs/ablation, over several seeds, each against its baseline."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from omegaconf import DictConfig
from tqdm import tqdm

from reopt_gnn.data.jobs import run_jobs
from reopt_gnn.data.store import digest
from reopt_gnn.evaluation.intervals import compare, with_interval
from reopt_gnn.experiments.run import settings
from reopt_gnn.experiments.run.folders import load_runs, only_user, read_config, require_same
from reopt_gnn.experiments.run.launch import CONFIGS, compose
from reopt_gnn.experiments.run.train import train
from reopt_gnn.io.storage import write_atomically

VARIANTS = tuple(sorted(path.stem for path in CONFIGS.glob("ablation/*.yaml")))
BASELINE = "full"
OWN_BASELINES = {"pyvrp_no_contraction": "pyvrp"}
TRAINED_BY = ("model", "seed", "instance", "scenario", "generator", "labels", "extra", "ckpt_path")


def ablate(
    overrides: Sequence[str],
    variants: Sequence[str],
    seeds: Sequence[int],
    folder: Path,
    workers: int = -1,
) -> pd.DataFrame:
    """Train each distinct model on `workers` cores, then time the variants one by one.

    What is finished in `folder` is not done again.
    """
    runs, models = {}, {}
    baselines = [OWN_BASELINES[name] for name in variants if name in OWN_BASELINES]
    for seed in seeds:
        for name in dict.fromkeys([BASELINE, *variants, *baselines]):
            words = ["experiment=ablation", f"ablation={name}", *overrides, f"seed={seed}"]
            config, learning = compose(words), compose([*words, "evaluation.methods=[]"])
            key = digest([settings.plain(config)[part] for part in TRAINED_BY])
            models[folder / "models" / key] = learning
            file = folder / "models" / key / "checkpoints" / f"{config.model.name}.safetensors"
            config.train, config.ckpt_path = False, str(file)
            runs[folder / "runs" / f"{name}-{seed}"] = config

    with only_user(folder):
        for run, config in runs.items():
            if (run / "summary.md").exists():
                saved = read_config(run / "config.yaml")
                require_same(saved, config, run, "parallel", "ckpt_path")
        jobs = [partial(_train, config, place) for place, config in models.items()]
        list(tqdm(run_jobs(jobs, workers, ordered=False), "Models", len(jobs)))
        for run, config in tqdm(runs.items(), "Variants"):
            if not (run / "summary.md").exists():
                train(config, run)
        rows = load_runs(*runs)
        write_atomically(folder / "table.md", ablation_table(rows) + "\n")
    return rows


def _train(config: DictConfig, folder: Path) -> None:
    if not (folder / "checkpoints" / f"{config.model.name}.safetensors").exists():
        train(config, folder)


def ablation_table(rows: pd.DataFrame) -> str:
    """Means, their paired changes from a baseline, and the range of the seeds' means."""
    rows = rows.rename(columns={"config.ablation": "variant"})
    names = rows.variant.unique()
    against = {name: OWN_BASELINES.get(name, BASELINE) for name in names if name != BASELINE}
    table = {"against": pd.Series(against, dtype=object)}
    for measure, title, spec in (("auc", "AUC", ".4f"), ("gap_percent", "gap %", ".3f")):
        means = {
            one: compare(rows, "variant", measure, one) for one in {BASELINE, *against.values()}
        }
        seeds = rows.groupby(["variant", "config.seed"])[measure].mean().groupby("variant")
        table[title] = means[BASELINE]["mean"].map(f"{{:{spec}}}".format)
        table[f"{title}, range of seeds"] = (seeds.max() - seeds.min()).map(f"{{:{spec}}}".format)
        paired = {name: means[baseline].loc[name] for name, baseline in against.items()}
        table[f"{title}, change"] = pd.Series(
            {
                name: with_interval(row.difference, row.difference_interval, f"+{spec}")
                for name, row in paired.items()
            }
        )
    found = pd.DataFrame(table).loc[names].fillna("").rename_axis("variant")
    return found.to_markdown(disable_numparse=True)
