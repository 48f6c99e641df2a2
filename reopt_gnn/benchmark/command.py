"""Gap against wall time. Run nothing else meanwhile. It resumes in the same --out."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pandas as pd

from reopt_gnn.api import load_model
from reopt_gnn.benchmark import backwards, cases, fleets, limits, midday, report, roads, start_up
from reopt_gnn.benchmark.contenders import CITY_SETS, PAIRS, contenders
from reopt_gnn.benchmark.race import race
from reopt_gnn.benchmark.release.contender import RELEASE_PAIRS, release_contenders
from reopt_gnn.benchmark.release.process import release_in
from reopt_gnn.data.store import digest
from reopt_gnn.drawing import save_figure
from reopt_gnn.io.console import show
from reopt_gnn.io.locking import only_user
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.pretrained import Pretrained
from reopt_gnn.problem.errors import InputError, check_count
from reopt_gnn.solvers.adapting import require

SETS: dict[str, Callable[[], list[cases.Case]]] = {
    **{f"backwards-{size}": partial(backwards.backwards, size) for size in backwards.SIZES},
    **{f"forwards-{size}": partial(backwards.forwards, size) for size in backwards.SIZES},
    "small": cases.small_set,
    "large": cases.large_set,
    **{name: partial(cases.city_set, scenario) for name, scenario in CITY_SETS.items()},
    "fleets": fleets.fleet_set,
    "solomon": fleets.solomon_set,
    "directed": roads.directed_set,
    "windows": partial(roads.windows_set, roads.SOLOMON),
    "windows-large": partial(roads.windows_set, roads.HOMBERGER),
    "unseen": cases.unseen_set,
    "history": cases.history_set,
}
TABLES: dict[str, Callable[[str], pd.DataFrame]] = {
    "scratch": lambda model: limits.from_scratch(),
    "rio": lambda model: limits.rio(),
    "noon": lambda model: midday.noon(),
    "many-windows": lambda model: limits.many_windows(),
    "growth": limits.growth,
    "ghent": limits.huge_day,
    "start-up": lambda model: start_up.command_times(model),
    "largest": lambda model: limits.largest_day(),
}
DRAWN = ("backwards-small", "backwards-large", "small", "large")
GROUPS = {way: [f"{way}-{size}" for size in backwards.SIZES] for way in ("backwards", "forwards")}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parts = [*SETS, *TABLES]
    parser.add_argument("--parts", nargs="+", choices=[*GROUPS, *parts], default=parts)
    parser.add_argument("--out", type=Path, default=Path("outputs/benchmark"))
    parser.add_argument("--model", default="pretrained")
    parser.add_argument("--seeds", type=int, default=3, help="for all but peers and long limits")
    parser.add_argument("--filo2", metavar="BINARY", help="adds FILO2 to the peers")
    parser.add_argument("--release", type=Path, metavar="DIR", help="compares with that version")
    parser.add_argument("--shallow", metavar="MODEL", help="adds this GNN of depth 0")
    parser.add_argument("--references-only", action="store_true", help="the untimed part")
    options = parser.parse_args()
    options.parts = [part for name in options.parts for part in GROUPS.get(name, [name])]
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
            if name in TABLES:
                table = TABLES[name](options.model).round(3).fillna("")
                _publish(folder, name, table.to_markdown(index=False, floatfmt=".10g"))
                continue
            field = contenders(name, model, options.filo2, shallow)
            earlier = release_contenders(name, release)
            path = folder / f"{name}.csv"
            rows = race(days[name], field + earlier, options.seeds, path, "cities" in name)
            means[name] = _report_set(folder, name, rows, [one.name for one in earlier])
    if timed := {name: means[name] for name in means if name in DRAWN}:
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


def _report_set(folder: Path, name: str, rows: pd.DataFrame, earlier: list[str]) -> pd.DataFrame:
    """Write a set's tables, and return its means. The `earlier` methods get a table apart."""
    present = rows[~rows.method.isin(earlier)]
    means = report.summary(present)
    write_atomically(folder / f"{name}-means.csv", means.round(4).to_csv(index=False))
    _publish(folder, name, _text(name, present, PAIRS.get(name, [])))
    if earlier:
        compared = rows[rows.method.isin([*earlier, "SISR", "SISR + history"])]
        _publish(folder, f"{name}-release", _text(name, compared, RELEASE_PAIRS.get(name, [])))
    return means


def _text(name: str, rows: pd.DataFrame, pairs: Sequence[report.Pair]) -> str:
    if "cities" in name:
        return report.set_report(rows, report.city_table(rows), pairs)
    across = ("history_days", "days") if name == "history" else ("limit", "s")
    table = report.gap_table(report.summary(rows), *across)
    if name == "fleets":
        table += f"\n\n{report.family_table(rows)}"
    return report.set_report(rows, table, pairs)


def _publish(folder: Path, name: str, text: str) -> None:
    write_atomically(folder / f"{name}.md", text + "\n")
    show(f"\n{name}\n\n{text}")
