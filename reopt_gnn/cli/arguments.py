"""The command's arguments."""

import re
import sys
from argparse import Action, ArgumentParser, ArgumentTypeError
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn, get_args

from reopt_gnn.api import SOLVERS
from reopt_gnn.io.units import spelled_minutes
from reopt_gnn.problem.roads import Rounding


class Parser(ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        # A position such as -33.9,151.2 would pass for a flag. A word with a space never does.
        words = [
            f" {word}" if before == "--depot-at" and re.match(r"-\.?\d", word) else word
            for before, word in pairwise(["", *(sys.argv[1:] if args is None else args)])
        ]
        return super().parse_known_args(words, namespace)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See {self.prog} --help.\n")


def parser() -> Parser:
    # No abbreviations: a later flag could make one that a script relies on ambiguous.
    top = Parser("reopt-gnn", description="Re-plan vehicle routes.", allow_abbrev=False)
    top.add_argument("--version", action="version", version=version("reopt-gnn"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.add_argument(
            "instance",
            type=Path,
            metavar="INSTANCE",
            help="a table of stops (.csv, .xlsx), a .vrp or a Solomon file",
        )
        sub.add_argument(
            "--rounding", choices=get_args(Rounding), help="of distances; by default as its header"
        )
        _table(sub)
        return sub

    _solve(command("solve", "plan days, starting from the old plan"))
    _fit(command("fit", "fine-tune the model for one depot"))
    _check(command("check", "validate and cost a solution"))
    commands.add_parser("compile", help="compile the searches now, and not at their first use")
    commands.add_parser("train", help="run the research job; takes Hydra's key=value arguments")
    return top


def _table(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for a table of stops").add_argument
    add("--capacity", type=float, metavar="LOAD", help="of a vehicle")
    add("--vehicles", type=Path, metavar="FILE", help="a table of vehicles, in place of --capacity")
    add(
        "--depot",
        metavar="ID",
        help="by default the row called depot, or a first that wants nothing",
    )
    add(
        "--depot-at",
        nargs="+",
        action=_Position,
        metavar="LAT,LON",
        help="its position, or X,Y, where the table lacks it",
    )
    roads = "a table, or an answer of OSRM, openrouteservice, Valhalla or Google"
    add("--matrix", type=Path, metavar="FILE", help=f"road distances: {roads}")
    add("--durations", type=Path, metavar="FILE", help="travel times, likewise")
    add("--speed", type=_amount, metavar="KM/H", help="in place of --durations; or as 20mph")
    add(
        "--units",
        type=_unit,
        nargs="+",
        action="extend",
        metavar="WHAT=UNIT",
        help="of plain numbers: windows, service or durations in s, min or h; distances in m, km "
        "or mi",
    )
    add = parser.add_argument_group("the longest route").add_argument
    add("--max-duration", type=_minutes, metavar="MINUTES", help="or as 7:30, 7.5h or 27000s")
    add("--max-distance", type=_amount, metavar="LENGTH", help="in the distances' unit, or as 90km")


def _solve(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--old", type=Path, metavar="PLAN", help="the plan in hand; without it, from scratch")
    days = "CSV or .vrp files; by default the instance's own demands"
    add("--demands", type=Path, nargs="+", action="extend", metavar="DAY", help=days)
    add(
        "--out",
        required=True,
        metavar="PATH",
        help="a .csv, .html, .geojson or .sol; a folder for several days",
    )
    budget = parser.add_mutually_exclusive_group().add_argument
    budget("--time-limit", type=float, metavar="SECONDS", help="for each day (default: 1)")
    budget("--iterations", type=int, metavar="N", help="in place of a time limit; repeatable")
    add("--seed", type=int, default=0)
    add("--threads", type=int, default=1, metavar="N", help="default: 1")
    add("--model", default="auto", help="auto (default), pretrained, none or a .safetensors file")
    add("--network", metavar="MODULE.CLASS", help="the class of a model that is your own")
    add("--always-fix", action="store_true", help="also where the model was not found to gain")
    add("--solver", default="auto", choices=["auto", *SOLVERS], help="auto is sisr")
    add(
        "--move-cost",
        type=float,
        default=0.0,
        metavar="LENGTH",
        help="for a stop that changes vehicle",
    )
    add("--history", type=Path, metavar="DIR", help="a folder of solved days")
    add("--record", action="store_true", help="add each solved day to the history")
    edges = "edges that must stay, as 3-17 or by ids; in a .vrp the depot is 0"
    add("--keep", type=_edge, nargs="+", action="extend", default=[], metavar="A-B", help=edges)
    picture = "draw each day, by default as a .png beside its plan"
    add("--plot", nargs="?", const="", metavar="FILE", help=picture)
    add("--page", action="store_true", help="also write each day as a .html beside its plan")
    _shared(parser)


def _fit(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--old", type=Path, required=True, metavar="OLD.sol", help="the plan in hand")
    add("--history", type=Path, metavar="DIR", help="learn from a folder of solved days")
    add("--scenario", metavar="NAME", help="learn from days drawn and solved here, such as 20M")
    add("--days", type=int, default=3000, metavar="N", help="how many to draw (default: 3000)")
    add("--out", type=Path, required=True, metavar="MODEL.safetensors")
    add("--model", default="pretrained", help="to start from (default: pretrained)")
    add("--network", metavar="MODULE.CLASS", help="a network of your own")
    add("--epochs", type=int, metavar="N", help="default: 20, or 8 from 500 days on")
    solvers = ["auto", *(name for name in SOLVERS if name != "hgs")]
    add("--solver", default="auto", choices=solvers, help="under which to test whether it gains")
    add("--time-limit", type=float, default=0.1, metavar="SECONDS", help="likewise (default: 0.1)")
    add("--seed", type=int, default=0)


def _check(parser: ArgumentParser) -> None:
    parser.add_argument("solution", type=Path, metavar="SOLUTION", help="a plan's .csv or .sol")
    parser.add_argument("--demands", type=Path, metavar="DAY", help="by default the instance's own")
    parser.add_argument("--old", type=Path, metavar="PLAN", help="with --now: the plan before")
    _shared(parser)


def _shared(parser: ArgumentParser) -> None:
    add, text = parser.add_argument, "clients who cancelled: ids, or numbers as in .sol files"
    add("--skip", nargs="+", action="extend", default=[], metavar="CLIENT", help=text)
    add("--driven", type=Path, metavar="PLAN", help="the stops that each vehicle has served")
    add("--now", metavar="TIME", help="the time of day, such as 11:10, from which the plan goes on")
    add("--any-vehicle", action="store_true", help="with --now: no goods are tied to a vehicle")
    text = "with --now: vehicles that have broken down"
    add("--out-of-service", nargs="+", action="extend", default=[], metavar="VEHICLE", help=text)
    add("--max-vehicles", type=int, metavar="N", help="by default any number")
    add("--json", action="store_true", help="print the report as JSON")


def _edge(text: str) -> str:
    if "-" not in text:
        raise ArgumentTypeError(f"{text!r} is not an edge such as 3-17")
    return text


def _minutes(text: str) -> float:
    hours, _, minutes = text.rpartition(":")
    try:
        return spelled_minutes(text) or 60 * int(hours or 0) + float(minutes)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is no duration such as 450, 7:30 or 7.5h") from None


def _amount(text: str) -> float | str:
    """One that has a unit is read once the unit of the distances is known."""
    try:
        return float(text)
    except ValueError:
        if text[:1].isdigit():
            return text
        raise ArgumentTypeError(f"{text!r} is no number") from None


def _unit(text: str) -> tuple[str, str]:
    what, _, unit = text.partition("=")
    if not unit:
        raise ArgumentTypeError(f"{text!r} is not like windows=s or distances=km")
    return what.lower(), unit


class _Position(Action):
    """Two numbers, as one word or as two."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: str | None = None) -> None:
        text = " ".join(values).strip()
        try:
            one, other = map(float, re.split(r"\s*[,;]\s*|\s+", text))
        except ValueError:
            parser.error(f"argument {flag}: {text!r} is not a position such as 48.2,16.37")
        setattr(namespace, self.dest, (one, other))
