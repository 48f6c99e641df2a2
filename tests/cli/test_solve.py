import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import vrplib

import reopt_gnn as rg
from reopt_gnn.data.records import read_history
from reopt_gnn.problem.solution import route_edges

SOLVE = "solve depot.vrp --old yesterday.sol --iterations 3000"
TODAY = f"{SOLVE} --demands today.csv --out new.sol"


def edge_set(routes):
    return {frozenset(edge) for edge in route_edges(routes).tolist()}


def test_the_plan_is_one_that_vrplib_reads_and_the_report_is_true(command):
    code, out, err = command(f"{TODAY} --json --plot")
    assert (code, err) == (0, "")
    (report,), instance = json.loads(out)["days"], rg.read_instance("depot.vrp")
    written, old = vrplib.read_solution("new.sol"), rg.read_solution("yesterday.sol", instance)
    plan = rg.check_solution(instance, written["routes"], rg.read_demands("today.csv", instance))
    assert report["cost"] == written["cost"] == plan.cost != report["old_cost"] == old.cost
    assert report["edges_kept"] == len(edge_set(old.routes) & edge_set(plan.routes))
    assert report["clients_moved"] > 0
    assert Path("new.png").read_bytes().startswith(b"\x89PNG")
    assert (
        f"valid, cost {plan.cost:.0f}," in command("check depot.vrp new.sol --demands today.csv")[1]
    )


def test_several_days_go_into_a_folder_and_a_vrp_serves_as_a_day(command):
    code, out, _ = command(f"{SOLVE} --demands today.csv depot.vrp --out week --solver pyvrp")
    assert code == 0
    assert sorted(path.name for path in Path("week").iterdir()) == ["depot.sol", "today.sol"]
    assert out.count("clients moved") == 2


def test_without_an_old_plan_a_matrix_is_solved_from_scratch_and_drawn(command, formats):
    shutil.copy(formats / "E-n13-k4.vrp", "e.vrp")
    assert (
        "cost 247, 4 vehicles"
        in command("solve e.vrp --out e.sol --iterations 20000 --plot e.svg")[1]
    )
    assert "<svg" in Path("e.svg").read_text()


def test_a_plan_with_skipped_clients_serves_as_the_next_old_plan(command):
    assert command(f"{TODAY} --skip 4 9 --keep 1-2 0-3")[0] == 0
    routes = vrplib.read_solution("new.sol")["routes"]
    assert {frozenset([1, 2]), frozenset([0, 3])} <= edge_set(routes)
    assert "without clients 4 9" in command("check depot.vrp new.sol --demands today.csv")[1]
    assert command("solve depot.vrp --old new.sol --out new.sol --iterations 100")[0] == 0
    assert {4, 9} <= {c for route in vrplib.read_solution("new.sol")["routes"] for c in route}


def test_rounding_can_be_set_and_a_stated_cost_warns_of_it(command, formats):
    for suffix in ("vrp", "sol"):
        shutil.copy(formats / f"tai75a.{suffix}", f"t.{suffix}")
    _, out, err = command("check t.vrp t.sol")
    assert "cost 1616," in out and err.startswith("warning: ") and "'none'" in err
    _, out, err = command("check t.vrp t.sol --rounding none")
    assert "cost 1618.3" in out and not err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{TODAY} --demands bad.csv", "bad.csv, line 2"),
        (f"{TODAY} --demands missing.csv", "missing.csv"),
        (f"{TODAY} --demands depot.vrp", "must name a folder"),
        (f"{SOLVE} --demands today.csv today.csv --out week", "Two days"),
        (f"{SOLVE} --demands today.csv --out today.csv", "would replace"),
        (f"{SOLVE} --out depot.vrp/new.sol", "cannot be written"),
        (f"{TODAY} --record", "needs --history"),
        (f"{TODAY} --history nowhere", "nowhere"),
        (f"{TODAY} --model today.csv", "not a model"),
        (f"{TODAY} --keep 1-2 2-3 3-1", "form a loop"),
        (f"{TODAY} --keep 1:2", "not an edge"),
        (f"{TODAY} --skip 999", "skip names 999"),
        (f"{TODAY} --plot day.gif", "picture"),
        (f"{TODAY} --time-limit 1", "not allowed"),
        ("solve depot.vrp --out new.sol --time-limit nan", "time limit"),
        ("check depot.vrp yesterday.sol --demands today.csv", "more than the capacity"),
        ("check depot.vrp yesterday.sol --skip 3", "to be skipped"),
        ("fit depot.vrp --old yesterday.sol --out new.sol", "--history, --scenario or both"),
        ("fit depot.vrp --old yesterday.sol --out new.sol --scenario 20M --days 2", "at least 5"),
    ],
)
def test_bad_input_gives_one_line_and_leaves_the_output_whole(command, line, message):
    Path("bad.csv").write_text("client,demand\n1,-3\x1b[2J\n")
    Path("new.sol").write_text("precious")
    code, out, err = command(line)
    assert code != 0 and not out
    assert err.startswith("error: ") and message in err and err[:-1].isprintable()
    assert Path("new.sol").read_text() == "precious"


def test_help_imports_no_large_library():
    line = [sys.executable, "-X", "importtime", "-m", "reopt_gnn.cli", "solve", "--help"]
    done = subprocess.run(line, capture_output=True, text=True)
    assert "--time-limit" in done.stdout
    imported = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "reopt_gnn" in imported
    assert not imported & {"torch", "numba", "scipy", "hydra", "matplotlib", "pandas"}


def test_a_history_takes_recorded_days_and_pairs_of_files(command):
    assert command(f"{TODAY} --history past --record --skip 5")[0] == 0
    shutil.copy("today.csv", "past/monday.csv")
    shutil.copy("yesterday.sol", "past/monday.sol")
    instance = rg.read_instance("depot.vrp")
    recorded, pair = read_history("past", instance)
    assert recorded.routes == vrplib.read_solution("new.sol")["routes"]
    assert recorded.demands[5] == 0 < pair.demands[5]
    shutil.copy("new.sol", "past/lonely.sol")
    assert "warning: past/lonely.sol" in command(f"{TODAY} --history past")[2]
    with pytest.raises(rg.InputError, match="other clients"):
        read_history("past", rg.generate_instance(instance.num_clients, seed=99))
    Path("past/0.json").write_text('{"format": "reopt')
    assert "0.json: not a recorded day" in command(f"{TODAY} --history past")[2]


def test_two_commands_recording_at_once_lose_no_day():
    days = [shutil.copy("today.csv", f"{number}.csv") for number in range(15)]
    line = [sys.executable, "-m", "reopt_gnn.cli", *SOLVE.split(), "--demands", *days]
    line += ["--model", "none", "--history", "past", "--record", "--out", "plans"]
    both = [subprocess.Popen(line, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait() for run in both] == [0, 0]
    assert len(read_history("past", rg.read_instance("depot.vrp"))) == 30


def test_a_closed_pipe_loses_no_day():
    days = [shutil.copy("today.csv", f"{number}.csv") for number in range(3)]
    line = [sys.executable, "-m", "reopt_gnn.cli", *SOLVE.split(), "--demands", *days]
    line += ["--model", "none", "--out", "plans"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)
    assert len(list(Path("plans").glob("*.sol"))) == 3


# Dies without any clean-up, halfway through writing its first or its second file.
KILLED = """
import os, pathlib, signal, sys
from reopt_gnn.cli import main
write, left = pathlib.Path.write_bytes, int(sys.argv[1])
def dying(path, content):
    global left
    left -= 1
    write(path, content if left else content[: len(content) // 2])
    left or os.kill(os.getpid(), signal.SIGKILL)
pathlib.Path.write_bytes = dying
main(sys.argv[2:])
"""


@pytest.mark.parametrize("writes", ["1", "2"])
def test_a_kill_while_writing_loses_no_stored_day(command, writes):
    line = f"{TODAY} --model none --history past --record"
    command(line)
    assert subprocess.run([sys.executable, "-c", KILLED, writes, *line.split()]).returncode == -9
    assert command("check depot.vrp new.sol --demands today.csv")[0] == 0
    assert len(read_history("past", rg.read_instance("depot.vrp"))) == 1


def test_a_fitted_model_learns_the_depots_habit_and_works_with_solve(command):
    instance = rg.read_instance("depot.vrp")
    old = rg.read_solution("yesterday.sol", instance)
    Path("past").mkdir()
    for number in range(6):  # This planner never changes a route.
        shutil.copy("today.csv", f"past/{number}.csv")
        shutil.copy("yesterday.sol", f"past/{number}.sol")
    code, out, _ = command("fit depot.vrp --old yesterday.sol --history past --out mine --epochs 6")
    assert code == 0 and "learnt from 5 days" in out
    today = rg.read_demands("today.csv", instance)
    general, fitted = (rg.Reoptimizer(instance, old, model=m) for m in ("pretrained", "mine"))
    assert np.mean(fitted.score(today)) > np.mean(general.score(today)) + 0.02
    assert command(f"{TODAY} --model mine")[0] == 0


def test_fit_draws_days_from_a_scenario(command, own_cache):
    line = "fit depot.vrp --old yesterday.sol --scenario 10S --days 5 --epochs 1 --out mine"
    assert "learnt from 4 days" in command(line)[1]
    assert len(rg.load_days(rg.read_instance("depot.vrp"), "10S")) == 5


def test_a_model_fixes_where_fit_found_a_gain_or_where_it_is_told_to(command, own_cache):
    line = "fit depot.vrp --old yesterday.sol --scenario 10S --days 5 --epochs 1 --out mine"
    own = "--network tests.experiments.run.mine.GNN"
    assert "too few to show a gain" in command(f"{line} {own}")[1]
    assert "network of your own" in command(f"{TODAY} --model mine")[2]
    assert command(f"{TODAY} --model mine {own}")[0] == 0
    assert "--network needs --model" in command(f"{TODAY} {own}")[2]

    command(line)
    fixed = [
        json.loads(command(f"{TODAY} --model mine --json {flag}")[1])["days"][0]["fixed_edges"]
        for flag in ("", "--always-fix")
    ]
    assert fixed[0] == 0 < fixed[1]
