"""The command's arguments."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn, get_args

from reopt_gnn.api import SOLVERS
from reopt_gnn.problem.instance import Rounding
from reopt_gnn.problem.solution import Edge


class Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See {self.prog} --help.\n")


def parser() -> Parser:
    # No abbreviations: a later flag could make one that a script relies on ambiguous.
    top = Parser("reopt-gnn", description="Re-plan vehicle routes.", allow_abbrev=False)
    top.add_argument("--version", action="version", version=version("reopt-gnn"))
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> ArgumentParser:
        sub = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.add_argument("instance", type=Path, metavar="INSTANCE", help="a .vrp file")
        sub.add_argument(
            "--rounding", choices=get_args(Rounding), help="of distances; by default as its header"
        )
        return sub

    _solve(command("solve", "plan days, starting from the old plan"))
    _fit(command("fit", "fine-tune the model for one depot"))
    _check(command("check", "validate and cost a solution"))
    commands.add_parser("train", help="run the research job; takes Hydra's key=value arguments")
    return top


def _solve(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--old", type=Path, metavar="OLD.sol", help="the plan in hand; without it, from scratch")
    days = "CSV or .vrp files; by default the instance's own demands"
    add("--demands", type=Path, nargs="+", action="extend", metavar="DAY", help=days)
    add("--out", required=True, metavar="PATH", help="a .sol file, or a folder for several days")
    budget = parser.add_mutually_exclusive_group().add_argument
    budget("--time-limit", type=float, metavar="SECONDS", help="for each day (default: 1)")
    budget("--iterations", type=int, metavar="N", help="in place of a time limit; repeatable")
    add("--seed", type=int, default=0)
    add("--threads", type=int, default=1, metavar="N", help="default: 1")
    add("--model", default="auto", help="auto (default), pretrained, none or a .safetensors file")
    add("--solver", default="sisr", choices=SOLVERS, help="default: sisr")
    add("--history", type=Path, metavar="DIR", help="a folder of solved days")
    add("--record", action="store_true", help="add each solved day to the history")
    edges = "edges that must stay, as 3-17; the depot is 0"
    add("--keep", type=_edge, nargs="+", action="extend", default=[], metavar="A-B", help=edges)
    picture = "draw each day, by default as a .png beside its .sol"
    add("--plot", nargs="?", const="", metavar="FILE", help=picture)
    _shared(parser)


def _fit(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--old", type=Path, required=True, metavar="OLD.sol", help="the plan in hand")
    add("--history", type=Path, metavar="DIR", help="learn from a folder of solved days")
    add("--scenario", metavar="NAME", help="learn from days drawn and solved here, such as 20M")
    add("--days", type=int, default=40, metavar="N", help="how many to draw (default: 40)")
    add("--out", type=Path, required=True, metavar="MODEL.safetensors")
    add("--model", default="pretrained", help="to start from (default: pretrained)")
    add("--epochs", type=int, default=20, metavar="N", help="default: 20")
    add("--seed", type=int, default=0)


def _check(parser: ArgumentParser) -> None:
    parser.add_argument("solution", type=Path, metavar="SOLUTION", help="a .sol file")
    parser.add_argument("--demands", type=Path, metavar="DAY", help="by default the instance's own")
    _shared(parser)


def _shared(parser: ArgumentParser) -> None:
    add, text = parser.add_argument, "clients who cancelled, numbered as in .sol files"
    add("--skip", type=int, nargs="+", action="extend", default=[], metavar="CLIENT", help=text)
    add("--json", action="store_true", help="print the report as JSON")


def _edge(text: str) -> Edge:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*-\s*(\d{1,9})\s*", text)):
        raise ArgumentTypeError(f"{text!r} is not an edge such as 3-17")
    return int(match[1]), int(match[2])
