"""Signals, disks and pools."""

import errno
import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import reopt_gnn as rg
from reopt_gnn.io.console import plain_endings
from reopt_gnn.moved import MOVED
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
from tests.experiments.running import wait_for

linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc or /dev/full")

NOTE_AND_SLEEP = (
    "import os, pathlib, time; pathlib.Path(f'{os.getpid()}.pid').touch(); time.sleep(60)"
)
PARENTS = {
    "workers": "from functools import partial\nfrom reopt_gnn.data.jobs import run_jobs\n"
    f"list(run_jobs([partial(exec, {NOTE_AND_SLEEP!r})] * 2, 2))",
    "program": "import pathlib, sys\nfrom reopt_gnn.solvers.outside.child import run_child\n"
    f"run_child([sys.executable, '-c', {NOTE_AND_SLEEP!r}], 60, pathlib.Path('log'))",
}
KERNEL = """
from reopt_gnn.solvers.sisr.runtime.jit import entry

@entry
def double(value):
    return 2 * value

print(double(21), len(double.stats.cache_hits))
"""
HGS = """
import pathlib, hygese, reopt_gnn as rg
from reopt_gnn.solvers.base import Budget
from reopt_gnn.solvers.contracted import ContractedProblem
from reopt_gnn.solvers.hgs import HGS
solve, instance = hygese.Solver.solve_cvrp, rg.generate_instance(50)
hygese.Solver.solve_cvrp = lambda *a: pathlib.Path("began").touch() or solve(*a)
HGS().solve(ContractedProblem.whole(instance, instance.demands), [], Budget(600), 0)
"""
FIRST_SOLVE = """
import sys, reopt_gnn as rg
from reopt_gnn.pipeline import timer
timer.perf_counter = lambda: len(sys.modules)
plain, windows = rg.generate_instance(20), [(0, 1e5)] * 21
timed = rg.Instance(plain.demands, plain.capacity, plain.coords, windows=windows)
old = [[client] for client in range(1, 21)]
print(rg.Reoptimizer({}, old, solver={!r}).solve(plain.demands, iterations=9, {}).seconds)
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@linux
@pytest.mark.parametrize("kind", PARENTS)
def test_children_end_with_a_parent_that_is_killed(tmp_path, kind):
    with subprocess.Popen([sys.executable, "-c", PARENTS[kind]], cwd=tmp_path) as parent:
        wait_for(lambda: any(tmp_path.glob("*.pid")))
        parent.kill()
    wait_for(lambda: not any(is_running(path.stem) for path in tmp_path.glob("*.pid")), 20)


@linux
def test_ctrl_c_does_not_wait_for_hgs(tmp_path):
    pytest.importorskip("hygese")
    heeding = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    with subprocess.Popen([sys.executable, "-c", heeding + HGS], cwd=tmp_path) as process:
        try:
            wait_for((tmp_path / "began").exists)
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.3)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) != 0
        finally:
            process.kill()


def test_a_damaged_or_unwritable_kernel_cache_only_costs_time(tmp_path):
    def output(cache):
        env = os.environ | {"REOPT_GNN_CACHE": str(cache)}
        done = subprocess.run([sys.executable, script], env=env, capture_output=True, text=True)
        return done.stdout.split(), done.stderr

    (script := tmp_path / "kernel.py").write_text(KERNEL)
    output(tmp_path)
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:20])
    (compiled, notice), loaded = (output(tmp_path) for _ in range(2))
    assert (compiled, loaded) == (["42", "0"], (["42", "1"], "")) and "Compiling" in notice
    words, warning = output(script / "cache")
    assert words == ["42", "0"] and "REOPT_GNN_CACHE" in warning
    assert not (tmp_path / "__pycache__").exists()


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_is_one_line(capsys, number):
    with pytest.raises(SystemExit, match="1"), plain_endings():
        raise OSError(number, os.strerror(number), "logs/metrics.csv")
    assert capsys.readouterr().err == f"error: logs/metrics.csv: {os.strerror(number)}.\n"


@linux
def test_output_that_is_cut_off_or_cannot_be_written_gives_no_traceback(tmp_path):
    line = [sys.executable, "-m", "reopt_gnn.cli", "train", "--cfg", "job"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "No space" in done.stderr


@pytest.mark.parametrize(
    ("instance", "solver", "day"),
    [("timed", "auto", ""), ("plain", "auto", "windows=windows"), ("plain", "hgs", "")],
)
def test_the_first_solve_of_a_process_imports_nothing_while_its_clock_runs(instance, solver, day):
    if solver == "hgs":
        pytest.importorskip("hygese")
    code = FIRST_SOLVE.format(instance, solver, day)  # Its clock counts modules.
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"


@pytest.mark.parametrize("model", ["auto", "pretrained"])
def test_a_reoptimizer_can_go_to_a_process_pool(depot, today, model):
    reopt = rg.Reoptimizer(depot.instance, depot.old, model=model)
    plan, scores = reopt.solve(today, iterations=500), reopt.score(today)
    copy = pickle.loads(pickle.dumps(reopt))
    assert pickle.loads(pickle.dumps(copy.solve(today, iterations=500))).routes == plan.routes
    assert copy.score(today).tolist() == scores.tolist()


@pytest.mark.parametrize("old", MOVED)
def test_an_old_module_name_gives_the_same_classes(old):
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])


SIGNALLED = """
import os, signal, sys, threading
from reopt_gnn.cli import main
from reopt_gnn.solvers.sisr.runtime.thread_pool import ThreadPool
signal.signal(signal.SIGINT, signal.default_int_handler)
run, timer = ThreadPool.run, threading.Timer(0.2, os.kill, (os.getpid(), int(sys.argv[1])))
def begin(pool, jobs):
    if pool.size > 1 and not timer.ident:
        timer.start()
    return run(pool, jobs)
ThreadPool.run = begin
sys.exit(main(sys.argv[2:]))
"""


@linux
@pytest.mark.parametrize(
    ("number", "flags"), [(signal.SIGINT, []), (signal.SIGTERM, ["--max-distance", "9000"])]
)
def test_a_signal_ends_a_search_on_threads_and_the_plan_is_written(tmp_path, number, flags):
    rg.write_instance(tmp_path / "day.vrp", instance := rg.generate_instance(300))
    words = [
        "solve",
        "day.vrp",
        "--out",
        "plan.sol",
        "--time-limit",
        "3600",
        "--threads",
        "2",
        *flags,
    ]
    line = [sys.executable, "-c", SIGNALLED, str(int(number)), *words]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.returncode == 128 + number and "plan.sol has the best plan so far" in done.stderr
    assert rg.check_solution(instance, rg.read_solution(tmp_path / "plan.sol", instance).routes)


@pytest.mark.parametrize("solver", ["sisr", "pyvrp"])
def test_an_event_ends_a_search(depot, today, solver):
    threading.Timer(0.05, (stop := threading.Event()).set).start()
    plan = rg.Reoptimizer(depot.instance, depot.old, solver=solver).solve(today, 3600, stop=stop)
    assert rg.check_solution(depot.instance, plan.routes, today).cost == plan.cost


def test_an_exception_does_not_wait_for_the_other_threads():
    def fail():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ThreadPool(2, stop := threading.Event()) as pool:
        pool.run([fail, stop.wait])
