import time
from dataclasses import dataclass
import numpy as np
from reopt_gnn.solvers.base import Result
from reopt_gnn.solvers.sisr.search import Search


def feasible(problem, visits, seed):
    loads, capacity = problem.loads.tolist(), problem.instance.capacity
    trimmed = []
    for route in visits:
        route = list(route)
        excess = sum(loads[v >> 1] for v in route) - capacity
        while excess > 0:
            visit = min(route, key=lambda v: (max(excess - loads[v >> 1], 0), loads[v >> 1]))
            route.remove(visit)
            excess -= loads[visit >> 1]
        trimmed.append(route)
    return Search(problem, trimmed, seed)


@dataclass(frozen=True)
class SISR:
    t0: float = 0.25
    t1: float = 0.04
    max_string: int = 5
    max_strings: float = 3.5
    split: float = 0.1
    tail: float = 0.1
    blink: float = 0.01
    glue: float = 0.1
    up: float = 0.0005
    over: float = 0.5
    p0: float = 30
    pmin: float = 0.1
    pmax: float = 1e4
    end: float = 0.97
    slack: float = 1.0
    fs: int = 0
    nearby: int = 8
    wide: float = 0.2
    focus: float = 0.1
    open: float = 0.01
    tol: float = 0.0

    def solve(self, problem, starts, budget, seed, glue=None):
        began = time.perf_counter()
        if not problem.chains:
            return Result([])
        visits = problem.project(starts[0]) if starts else []
        safe = feasible(problem, visits, seed)
        s = Search(problem, visits, seed, glue)
        if self.fs or s.now["num_spare"] > s.now["max_spare"]:
            s = Search(problem, safe.visits(best=True), seed, glue)
        now = s.now
        now["max_load"] = problem.instance.capacity + int(self.slack * problem.demands.mean())
        R = len(s.state.routes) - 1 - now["num_spare"]
        inst = problem.instance
        scale = inst.distance(np.arange(inst.num_nodes)[:, None], inst.neighbours[:, :5]).mean() if inst.num_clients > 1 else 1
        unit = max(scale, 1e-9) / max(problem.demands.mean(), 1)
        now["price"] = self.p0 * unit
        now["nearby"], now["wide_rate"], now["focus_rate"], now["open_rate"] = self.nearby, self.wide, self.focus, self.open
        now["min_price"], now["max_price"] = self.pmin * unit, self.pmax * unit
        now["max_string"], now["max_strings"] = self.max_string, self.max_strings
        now["split_rate"], now["tail_rate"], now["blink_rate"], now["glue"] = self.split, self.tail, self.blink, self.glue
        f = self.over
        now["price_up"], now["price_down"] = np.exp(self.up), np.exp(-self.up * f / (1 - f))
        done = 0
        while True:
            p = done / max(budget.iterations, 1e-9) if budget.seconds is None else (time.perf_counter() - began) / max(budget.seconds, 1e-9)
            if p >= 1 or budget.iterations == 0:
                break
            now["temperature"] = scale * self.t0 * (self.t1 / self.t0) ** p
            now["tolerated"] = int(self.tol * R * (1 - p / self.end)) if p < self.end else 0
            if p > self.end:
                now["price_up"], now["price_down"] = 1.05, 1.0
            s.run(500)
            done += 500
        SISR.done = done
        best = s if now["best_cost"] < safe.now["best_cost"] else safe
        return Result(best.visits(best=True))
