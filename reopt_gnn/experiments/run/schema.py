"""The keys of a run's config, and their types. Their values stand in `configs/`."""

from dataclasses import dataclass
from typing import Any

Free = dict[str, Any]  # Checked by what it is given to.


@dataclass
class Generator:
    num_clients: int
    depot: str
    positions: str
    demands: str
    route_size: float
    seed: int


@dataclass
class Effort:
    runs: int
    effort: float
    seconds: float | None


@dataclass
class Labels:
    learning_days: int
    validation_days: int
    test_days: int
    seed: int
    learning: Effort
    polish: float
    reference: Effort
    hgs_seconds: float | None
    solver: Free


@dataclass
class Extra:
    other_scenario_days: int
    corpus: Free | None


@dataclass
class Evaluation:
    methods: list[str]
    days: str
    time_limit: float | None
    iterations: int | None
    threads: int
    thresholds: list[float]
    threshold_days: int


@dataclass
class Fixing:
    threshold: float | None
    release: float
    chain_load: float | None
    past_starts: bool
    share: float | None
    hold: bool


@dataclass
class Parallel:
    address: str | None
    workers: int
    evaluation_workers: int
    threads: int


@dataclass
class Model:
    name: str
    per: str
    network: Free
    training: Free
    features: Free
    arc_features: Free
    loss: Free | None
    optimizer: Free | None
    scheduler: Free | None


@dataclass
class Exact:
    scenarios: list[str]
    days: int
    time_limit: float


@dataclass
class Paper:
    gnn_scenarios: Any
    default_time_limit: float
    exact: Exact


@dataclass
class Run:
    scenario: Any
    instance: Any
    rounding: str | None
    seed: int
    ckpt_path: str | None
    train: bool
    generator: Generator
    labels: Labels
    extra: Extra
    scenarios: Free
    scorers: Free
    evaluation: Evaluation
    model: Model
    baseline: Model
    solver: Free
    fixing: Fixing
    trainer: Free
    logger: Free | None
    loggers: Free
    callbacks: Free
    parallel: Parallel
    paper: Paper
    ablation: str | None
    tuning: Free
    notes: Any
