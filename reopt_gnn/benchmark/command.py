"""Gap against wall time. Run nothing else meanwhile. It resumes in the same --out."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd

from reopt_gnn.api import load_model
from reopt_gnn.benchmark import cases, limits, report, roads, start_up
from reopt_gnn.benchmark.contenders import CITY_SETS, contenders
from reopt_gnn.benchmark.race import race
from reopt_gnn.benchmark.release import release_in
from reopt_gnn.data.store import digest
from reopt_gnn.drawing import save_figure
from reopt_gnn.io.console import show
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.solvers.adapting import require

SETS: dict[str, Callable[[], list[cases.Case]]] = {
    "small": cases.small_set,
    "large": cases.large_set,
    **{name: partial(cases.city_set, scenario) for name, scenario in CITY_SETS.items()},
    "directed": roads.directed_set,
    "windows": partial(roads.windows_set, roads.SOLOMON),
    "windows-large": partial(roads.windows_set, roads.HOMBERGER),
    "unseen": cases.unseen_set,
    "history": cases.history_set,
}
TABLES: dict[str, Callable[[str], pd.DataFrame]] = {
    "scratch": lambda model: limits.from_scratch(),
    "growth": limits.growth,
    "ghent": limits.huge_day,
    "start-up": lambda model: start_up.command_times(model),
    "largest": lambda model: limits.largest_day(),
}
GUIDED = ("GNN", "GNN, holding", "length, holding")
UNTUNED = ("PyVRP defaults, old routes", "PyVRP defaults, repaired")
PAIRS: dict[str, list[tuple[tuple[str, float], tuple[str, float]]]] = {
    "small": [
        (("SISR + history", 0.1), ("release + history", 0.3)),
        (("GNN + history", 0.1), ("SISR + history", 0.1)),
        (("SISR + history", 0.1), ("SISR", 0.1)),
    ],
    "large": [
        (("SISR", 0.2), ("release", 1)),
        (("SISR, 2 threads", 0.25), ("SISR", 0.4)),
        *(((name, 0.25), ("SISR", limit)) for name in GUIDED for limit in (0.25, 0.5)),
        (("GNN, half fixed", 0.25), ("depth 0, half fixed", 0.25)),
        (("PyVRP tuned + GNN", 1), ("PyVRP tuned, warm", 1)),
    ],
    "cities": [
        (("SISR", 0.3), ("SISR", 3)),
        *(((name, 0.15), ("SISR", limit)) for name in GUIDED for limit in (0.15, 0.3)),
    ],
    "directed": [(("SISR", 1), ("PyVRP tuned, warm", 1))],
    "windows": [(("PyVRP tuned, repaired", 0.3), (name, 0.3)) for name in UNTUNED]
    + [(("PyVRP tuned + GNN", 0.3), ("PyVRP tuned, repaired", 0.3))],
    "windows-large": [
        *((("PyVRP tuned, repaired", 1), (name, limit)) for name in UNTUNED for limit in (1, 5)),
        (("PyVRP tuned + GNN", 1), ("PyVRP tuned, repaired", 1)),
    ],
    "unseen": [(("GNN", 0.1), ("SISR", 0.1))],
}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=[*SETS, *TABLES], default=[*SETS, *TABLES])
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmark"))
    parser.add_argument("--model", default="pretrained")
    parser.add_argument("--seeds", type=int, default=3, help="for all but peers and long limits")
    parser.add_argument("--filo2", metavar="BINARY", help="adds FILO2 to the peers")
    parser.add_argument("--release", type=Path, metavar="DIR", help="adds the release in DIR")
    parser.add_argument("--shallow", metavar="MODEL", help="adds this GNN of depth 0")
    parser.add_argument("--references-only", action="store_true", help="the untimed part")
    options = parser.parse_args()
    check_count(options.seeds, "--seeds", least=1)
    require("hygese", extra="hgs")
    model = Pretrained() if options.model == "pretrained" else load_model(options.model)
    shallow, folder, means = options.shallow and load_model(options.shallow), options.out, {}
    days = {name: make() for name, make in SETS.items() if name in options.parts}
    if options.references_only:
        return
    with only_user(folder), ExitStack() as stack:
        _require_same(options)
        release = stack.enter_context(release_in(options.release)) if options.release else None
        for name in options.parts:
            if name in SETS:
                field = contenders(name, model, options.filo2, release, shallow)
                path = folder / f"{name}.csv"
                rows = race(days[name], field, options.seeds, path, name in CITY_SETS)
                means[name] = table = report.summary(rows)
                write_atomically(folder / f"{name}-means.csv", table.round(4).to_csv(index=False))
                text = _text(name, rows, table)
            else:
                table = TABLES[name](options.model).round(3).fillna("")
                text = table.to_markdown(index=False, floatfmt=".10g")
            write_atomically(folder / f"{name}.md", text + "\n")
            show(f"\n{name}\n\n{text}")
    if timed := {name: means[name] for name in ("small", "large") if name in means}:
        save_figure(folder / "gap-time.png", report.time_figure(timed))
    if "history" in means:
        save_figure(folder / "gap-history.png", report.history_figure(means["history"]))


def _require_same(options: Namespace) -> None:
    """Rows that were timed under other settings must not be resumed."""
    now = {
        name: str(getattr(options, name))
        for name in ("model", "seeds", "filo2", "release", "shallow")
    }
    if Path(options.model).is_file():
        now["model"] += f" ({digest(Path(options.model).read_bytes().hex())})"
    path = options.out / "settings.json"
    if any(options.out.glob("*.csv")):
        if not path.exists():
            raise InputError(f"{options.out}: holds rows of unknown settings. Use another --out.")
        for name, value in json.loads(path.read_text()).items():
            if now[name] != value:
                raise InputError(
                    f"{options.out}: was begun with --{name} {value}, not {now[name]}. "
                    "Use another --out."
                )
    write_atomically(path, json.dumps(now))


def _text(name: str, rows: pd.DataFrame, means: pd.DataFrame) -> str:
    across = ("history_days", "days") if name == "history" else ("limit", "s")
    table = report.city_table(rows) if name in CITY_SETS else report.gap_table(means, *across)
    scored = means.dropna(subset="auc").drop_duplicates(["method", "history_days"]).itertuples()
    lines = [f"AUC of {run.method}, {run.history_days} days: {run.auc:.3f}" for run in scored]
    ran = set(rows.method)
    lines += [report.paired(rows, a, b) for a, b in PAIRS.get(name, []) if {a[0], b[0]} <= ran]
    used = rows[rows.method.isin(report.OURS) & (rows.limit >= 0.05)].time_used
    if len(used):
        lines.append(
            f"Time used by our methods from 50 ms: {used.min():.1%} to {used.max():.1%} of the "
            f"limit; {((used - 1).abs() > 0.1).sum()} of {len(used)} runs are more than 10% off"
        )
    return "\n".join([table, "", *(f"- {line}" for line in lines)])
