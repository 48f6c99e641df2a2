"""New days as batches. They need no labels, so none is seen twice."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule
from torch.utils.data import DataLoader
from torch_geometric.data import Batch

from reopt_gnn.data.cells import Cell
from reopt_gnn.data.labelling import draw
from reopt_gnn.evaluation.choices import Site
from reopt_gnn.evaluation.thresholds import spread
from reopt_gnn.models.networks.base import Features, Network
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.scenarios import Draws
from reopt_gnn.problem.solution import Day
from reopt_gnn.training.cost.settings import Cost

VALIDATION_DAYS, VALIDATION_BATCH = 150, 16


@dataclass(eq=False)
class Source:
    """The cells of one depot. With no `scenarios`, their training days come again."""

    network: Network
    cells: Sequence[Cell]
    scenarios: Sequence[Draws]
    cost: Cost

    @cached_property
    def history(self) -> list[Day]:
        return self.cells[0].split("validation")[0]

    @cached_property
    def site(self) -> Site:
        starts = self.history if self.cost.past_starts else []
        return Site(self.cells[0].depot, starts, self.cost.solver, self.cost.release)

    @cached_property
    def features(self) -> Features:
        depot, seen = self.cells[0].depot, self.history if self.network.sees_history else []
        return self.network.features(
            depot.instance, depot.old.routes, History(depot.instance, seen)
        )

    @cached_property
    def _held_out(self) -> set[bytes]:
        return {day.demands.tobytes() for c in self.cells for day in (*c.validation, *c.test)}

    def demands(self, rng: np.random.Generator) -> IntArray:
        learnt = [cell.train for cell in self.cells if cell.train]
        days = learnt[rng.integers(len(learnt))]
        number = int(rng.integers(len(days)))
        if self.scenarios and not self.cells[0].depot.instance.fleet:  # It may not serve a draw.
            scenario = self.scenarios[int(rng.integers(len(self.scenarios)))]
            drawn = draw(scenario, self.cells[0].depot.instance, rng, number)
            if drawn.tobytes() not in self._held_out:  # A tiny instance draws a day twice.
                return drawn
        return days[number].demands

    def batch(self, demands: Sequence[IntArray], *, has_history: bool = True) -> Batch:
        shown = None if has_history else np.zeros(0, dtype=np.int64)
        batch = Batch.from_data_list([self.features(one, shown) for one in demands])
        batch.days = Drawn(self.site, demands)
        return batch


class Drawn:
    """What a batch's graphs were made from. A plain class, which Lightning and PyG leave alone."""

    def __init__(self, site: Site, demands: Sequence[IntArray]) -> None:
        self.site, self.demands = site, demands
        self.references: Sequence[Day] = ()


class NewDays(LightningDataModule):
    """A batch is days of one depot, drawn from the `scenarios` of its cells, which go by name.

    Args:
        chosen: Scenarios for all depots, in place of their cells'.
        no_history: The share of batches that are shown none.
    """

    def __init__(
        self,
        network: Network,
        cells: Sequence[Cell],
        cost: Cost,
        scenarios: Mapping[str, Draws],
        chosen: Sequence[Draws] = (),
        no_history: float = 0.0,
    ) -> None:
        super().__init__()
        self.cost, self.no_history, by_depot = cost, no_history, defaultdict(list)
        for cell in cells:
            by_depot[cell.depot].append(cell)
        self.sources = {}
        for depot, own in by_depot.items():
            known = [scenarios[cell.scenario] for cell in own if cell.scenario in scenarios]
            self.sources[depot] = Source(network, own, chosen or known, cost)
        self.taught = [s for s in self.sources.values() if any(cell.train for cell in s.cells)]
        if not self.taught:
            raise InputError("There are no training days.")
        self.validation = spread([cell for cell in cells if cell.validation], VALIDATION_DAYS)

    def train_dataloader(self) -> "Epoch":
        return Epoch(self)

    def val_dataloader(self) -> Any:
        batches: Any = self._validation_batches  # Lightning would take a list for several loaders.
        return batches and DataLoader(batches, batch_size=None, collate_fn=lambda batch: batch)

    @cached_property
    def _validation_batches(self) -> list[Batch]:
        batches = []
        for cell in self.validation:
            days = cell.validation[: VALIDATION_DAYS // len(self.validation)]
            for first in range(0, len(days), VALIDATION_BATCH):
                some = days[first : first + VALIDATION_BATCH]
                batches.append(self.sources[cell.depot].batch([day.demands for day in some]))
                batches[-1].days.references = some
        return batches


@dataclass
class Epoch:
    """Each batch is seeded from torch as it is made, so it follows from the epoch's seed."""

    data: NewDays

    def __len__(self) -> int:
        return self.data.cost.steps

    def __iter__(self) -> Iterator[Batch]:
        data, rank = self.data, self.data.trainer.global_rank if self.data.trainer else 0
        for _ in range(len(self)):
            rng = np.random.default_rng([int(torch.randint(2**31, ())), rank])
            source = data.taught[rng.integers(len(data.taught))]
            demands = [source.demands(rng) for _ in range(data.cost.days)]
            yield source.batch(demands, has_history=rng.random() >= data.no_history)
