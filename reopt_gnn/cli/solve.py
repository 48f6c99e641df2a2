"""`reopt-gnn solve`."""

import json
import os
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from reopt_gnn.api import Reoptimizer, load_model
from reopt_gnn.cli.inputs import (
    edge_named,
    input_files,
    midday_orders,
    open_day,
    open_instance,
    read_driven,
    stops_named,
)
from reopt_gnn.cli.own_network import own_network
from reopt_gnn.cli.report import details, report, sentence
from reopt_gnn.data.records import read_history, record_day
from reopt_gnn.io.console import Interrupt, show
from reopt_gnn.io.exports.view import View
from reopt_gnn.io.plans import SUFFIXES, check_format, read_plan, write_plan
from reopt_gnn.io.storage import check_target
from reopt_gnn.io.tables.demands import Changes
from reopt_gnn.io.text import located
from reopt_gnn.pipeline.fixing import Fixing
from reopt_gnn.problem.day import check_day
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day
from reopt_gnn.solvers.abilities import abilities_of


def run(options: Namespace) -> None:
    """All input is read and checked before anything is solved or written."""
    if options.record and not options.history:
        raise InputError("--record needs --history, the folder to record in.")
    instance = open_instance(options)
    old = read_plan(options.old, instance) if options.old else None
    sources = options.demands or [options.instance]
    days = [open_day(path, options, instance) for path in options.demands or []]
    days = days or [Changes(instance.demands, None)]
    skip, driven = stops_named(instance, options.skip), read_driven(options, instance)
    orders: dict[str, Any] = {
        "keep": [edge_named(instance, text) for text in options.keep],
        "skip": skip,
    }
    orders |= {"max_vehicles": options.max_vehicles, "move_cost": options.move_cost}
    midday = midday_orders(options)
    if options.now is not None and len(days) > 1:
        raise InputError("--now is a time of one day. Give only that day.")
    for source, (demands, windows) in zip(sources, days, strict=True):
        with located(source):
            if options.now is None:
                check_day(instance, demands, driven=driven, windows=windows, **orders)
    outputs = _outputs(options, instance, sources)
    pictures = _pictures(options, outputs)
    pages = [output.with_suffix(".html") for output in outputs] if options.page else []
    for page in pages:
        check_target(page, inputs=[*input_files(options), *sources])
    is_new = options.record and not options.history.exists()
    history = read_history(options.history, instance) if options.history and not is_new else []
    if options.record:
        check_target(options.history / "day.json", inputs=[])
    model = None if options.model.lower() == "none" else options.model
    if options.network:
        if model in (None, "auto", "pretrained"):
            raise InputError("--network needs --model, the file that holds its weights.")
        model = load_model(options.model, own_network(options.network))
    fixing = Fixing() if options.always_fix else None
    reoptimizer = Reoptimizer(instance, old, history, model, options.solver, fixing=fixing)

    reports, budget = [], (options.time_limit, options.iterations, options.seed)
    interrupt, can_stop = Interrupt(), abilities_of(reoptimizer.solver).stops_early
    orders |= {"threads": options.threads, "driven": driven, "stop": interrupt, **midday}
    for index, (demands, windows) in enumerate(days):
        with interrupt.deferred() if can_stop else nullcontext():
            plan = reoptimizer.solve(demands, *budget, windows=windows, **orders)
            write_plan(outputs[index], plan, instance, skip)
        if pages:
            write_plan(pages[index], plan, instance, skip)
        if options.record and not interrupt.is_set():
            served = demands.copy()
            served[plan.skipped] = 0
            record_day(options.history, instance, Day(served, plan.routes))
        if pictures and not interrupt.is_set():
            from reopt_gnn.drawing import day_figure, save_figure

            save_figure(pictures[index], day_figure(plan.old, plan))
        names = {"day": str(sources[index]), "out": str(outputs[index])}
        reports.append(names | report(old, plan, plan.skipped))
        if not options.json:
            show("\n".join([sentence(reports[-1]), *details(View.of(plan, instance, skip))]))
        if interrupt.is_set():
            break
    if options.json:
        show(json.dumps({"version": 1, "days": reports}, indent=2))
    interrupt.end_if_set(f"{reports[-1]['out']} has the best plan so far.")


def _outputs(options: Namespace, instance: Instance, sources: list[Path]) -> list[Path]:
    out, ending = Path(options.out), "-plan.csv" if instance.ids else ".sol"
    is_folder = len(sources) > 1 or out.is_dir() or options.out.endswith(("/", os.sep))
    if is_folder and not out.is_dir() and (out.exists() or out.suffix.lower() in SUFFIXES):
        raise InputError(f"{out}: with several days, --out must name a folder.")
    outputs = [out / f"{source.stem}{ending}" for source in sources] if is_folder else [out]
    for output in outputs:
        if outputs.count(output) > 1:
            raise InputError(f"Two days would be written to {output}. Rename one of them.")
        check_format(output, instance)
        check_target(output, inputs=[*input_files(options), *sources, Path(options.model)])
    return outputs


def _pictures(options: Namespace, outputs: list[Path]) -> list[Path]:
    if options.plot is None:
        return []
    from reopt_gnn.drawing import picture_format

    if options.plot and len(outputs) > 1:
        raise InputError("With several days, give --plot no name: each goes beside its plan.")
    pictures = [Path(options.plot or output.with_suffix(".png")) for output in outputs]
    for picture in pictures:
        picture_format(picture)
        check_target(picture, inputs=outputs)
    return pictures
