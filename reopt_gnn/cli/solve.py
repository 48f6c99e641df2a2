"""`reopt-gnn solve`."""

import json
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from reopt_gnn.api import Reoptimizer
from reopt_gnn.cli.output import show
from reopt_gnn.data.records import read_history, record_day
from reopt_gnn.io.storage import check_target
from reopt_gnn.io.tables.demands import read_demands
from reopt_gnn.io.vrplib.instances import read_instance
from reopt_gnn.io.vrplib.solutions import read_solution, write_solution
from reopt_gnn.pipeline.orders import check_orders
from reopt_gnn.pipeline.plan import Plan
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.solution import Day, Solution, edges_kept, route_edges


def run(options: Namespace) -> None:
    """All input is read and checked before anything is solved or written."""
    if options.record and not options.history:
        raise InputError("--record needs --history, the folder to record in.")
    instance = read_instance(options.instance, options.rounding)
    old = read_solution(options.old, instance) if options.old else None
    sources = options.demands or [options.instance]
    days = [read_demands(path, instance) for path in options.demands or []] or [instance.demands]
    for source, demands in zip(sources, days, strict=True):
        try:
            check_orders(instance, demands, options.keep, options.skip)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
    outputs = _outputs(options, sources)
    pictures = _pictures(options, outputs)
    is_new = options.record and not options.history.exists()
    history = read_history(options.history, instance) if options.history and not is_new else []
    model = None if options.model.lower() == "none" else options.model
    reoptimizer = Reoptimizer(instance, old, history, model, options.solver)

    reports = []
    for index, (source, demands, output) in enumerate(zip(sources, days, outputs, strict=True)):
        budget = options.time_limit, options.iterations, options.seed
        plan = reoptimizer.solve(
            demands, *budget, keep=options.keep, skip=options.skip, threads=options.threads
        )
        write_solution(output, plan, options.skip)
        if options.record:
            record_day(options.history, instance, Day(plan.contracted.demands, plan.routes))
        if pictures:
            from reopt_gnn.experiments.evaluation.pictures import day_figure, save_figure

            save_figure(pictures[index], day_figure(old, plan))
        reports.append({"day": str(source), "out": str(output)} | _report(old, plan))
        if not options.json:
            show(_sentences(reports[-1]))
    if options.json:
        show(json.dumps({"version": 1, "days": reports}, indent=2))


def _outputs(options: Namespace, sources: list[Path]) -> list[Path]:
    out = Path(options.out)
    is_folder = len(sources) > 1 or out.is_dir() or options.out.endswith(("/", os.sep))
    if is_folder and not out.is_dir() and (out.exists() or out.suffix.lower() == ".sol"):
        raise InputError(f"{out}: with several days, --out must name a folder.")
    outputs = [out / f"{source.stem}.sol" for source in sources] if is_folder else [out]
    for output in outputs:
        if outputs.count(output) > 1:
            raise InputError(f"Two days would be written to {output}. Rename one of them.")
        check_target(output, inputs=[options.instance, *sources, Path(options.model)])
    return outputs


def _pictures(options: Namespace, outputs: list[Path]) -> list[Path]:
    if options.plot is None:
        return []
    from reopt_gnn.experiments.evaluation.pictures import picture_format

    if options.plot and len(outputs) > 1:
        raise InputError("With several days, give --plot no name: each goes beside its .sol.")
    pictures = [Path(options.plot or output.with_suffix(".png")) for output in outputs]
    for picture in pictures:
        picture_format(picture)
        check_target(picture, inputs=outputs)
    return pictures


def _report(old: Solution | None, plan: Plan) -> dict[str, Any]:
    report: dict[str, Any] = {"cost": plan.cost, "vehicles": len(plan.routes)}
    report |= dict.fromkeys(
        ["old_cost", "old_vehicles", "old_edges", "edges_kept", "clients_moved"]
    )
    if old:
        kept = edges_kept(route_edges(old.routes), plan.routes, plan.contracted.instance.num_nodes)
        report.update(old_cost=old.cost, old_vehicles=len(old.routes), old_edges=len(kept))
        report.update(edges_kept=int(kept.sum()), clients_moved=len(plan.moved))
    fields = ("seconds", "fixed_edges", "status", "lower_bound", "scope", "routes")
    return report | {name: getattr(plan, name) for name in fields}


def _sentences(report: dict[str, Any]) -> str:
    text = "{out}: cost {cost:.10g}, {vehicles} vehicles"
    if report["old_cost"] is not None:
        text = (
            "{out}: cost {old_cost:.10g} -> {cost:.10g}, vehicles {old_vehicles} -> {vehicles}, "
            "{edges_kept} of {old_edges} edges kept, {clients_moved} clients moved"
        )
    if report["status"] == "optimal":
        text += ", optimal for the {scope} problem"
    elif report["status"] != "heuristic":
        text += ", not proved optimal ({status})"
    return (text + " ({seconds:.2f} s)").format(**report)
