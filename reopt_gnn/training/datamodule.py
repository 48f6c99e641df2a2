"""Labelled days as batches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import RandomSampler
from torch_geometric.data import Data, Dataset
from torch_geometric.loader import DataLoader

from reopt_gnn.data.cells import HISTORY_DAYS, Cell
from reopt_gnn.data.store import day_digest
from reopt_gnn.models.networks.base import Features, Network
from reopt_gnn.problem.arrays import IntArray
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.solution import Day, edges_kept, route_edges

MEMORY = 400 * 2**20  # For the features of days, from one epoch to the next.
VALIDATION_BATCH = 8


@dataclass(frozen=True)
class Sample:
    """A day, and the positions in its depot's history that it may see."""

    id: str
    features: Features
    demands: IntArray
    labels: NDArray[np.bool_]  # Not a tensor: each would take a file handle to another process.
    histories: list[IntArray]  # Its own cell's first, then the other cells'.


class Days(Dataset):
    """A PyG dataset of labelled days.

    Each draw shows a day with no history, part of one or a whole one, at the given rates.
    """

    def __init__(self, samples: list[Sample], none: float = 0.0, partial: float = 0.0) -> None:
        super().__init__()
        self.samples, self.none, self.partial = samples, none, partial

    def len(self) -> int:
        return len(self.samples)

    def get(self, index: int) -> Data:
        sample = self.samples[index]
        day = sample.features(sample.demands, self._history(sample))
        return day.update({"y": torch.from_numpy(sample.labels).float(), "id": sample.id})

    def _history(self, sample: Sample) -> IntArray:
        if not (self.none or self.partial):
            return sample.histories[0]
        rng = np.random.default_rng(int(torch.randint(2**31, ())))
        sizes = np.array([len(days) for days in sample.histories]) + 1e-9
        days = sample.histories[rng.choice(len(sizes), p=sizes / sizes.sum())]
        if (draw := rng.random()) < self.none:
            return days[:0]
        if draw < self.none + self.partial:
            return rng.permutation(days)[: round(len(days) ** rng.random())]
        return days


@dataclass
class Edges:
    """An epoch of batches of edges, drawn at random from all days."""

    rows: Tensor
    labels: Tensor
    batch_size: int
    steps: int
    rank: int = 0
    processes: int = 1

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[Data]:
        # Parallel processes share a seed, so each takes its own part of one draw.
        chosen = torch.randint(len(self.rows), (self.processes, self.steps, self.batch_size))
        chosen = chosen[self.rank]
        for rows, labels in zip(self.rows[chosen], self.labels[chosen], strict=True):
            yield Data(x=rows, y=labels)


class DayModule(LightningDataModule):
    """The training and validation days of some cells. Test days never enter.

    A batch is `batch_size` days or, given `epoch_size`, that many edges, as in the paper. With no
    size given, it grows with the number of days, so that a few days still make many steps.
    `no_history` and `partial_history` are the shares of days that are shown less than a whole one.
    """

    def __init__(
        self,
        network: Network,
        cells: Sequence[Cell],
        batch_size: int | None = None,
        epoch_size: int | None = None,
        no_history: float = 0.0,
        partial_history: float = 0.0,
    ) -> None:
        super().__init__()
        splits = samples_of(network, cells)
        if not (train := splits["train"]):
            raise InputError("There are no training days.")
        self.batch_size = batch_size or min(max(len(train) // 175, 4), 16)
        self.epoch_size = epoch_size
        rates = (no_history, partial_history) if network.sees_history else ()
        self.train_days, self.validation_days = Days(train, *rates), Days(splits["validation"])
        self.labels = torch.from_numpy(np.concatenate([one.labels for one in train])).float()

    def rows(self) -> Tensor:
        """All training edges' features, for a network that sees one edge at a time."""
        return torch.cat([one.features(one.demands).x for one in self.train_days.samples])

    def train_dataloader(self) -> DataLoader | Edges:
        if self.epoch_size:
            part = (self.trainer.global_rank, self.trainer.world_size) if self.trainer else ()
            return Edges(self.rows(), self.labels, self.batch_size, self.epoch_size, *part)
        # With a generator of its own, the loader draws nothing before an epoch has its seed.
        sampler, own = RandomSampler(self.train_days), torch.Generator()
        return DataLoader(self.train_days, self.batch_size, sampler=sampler, generator=own)

    def val_dataloader(self) -> Iterable[Data]:
        return DataLoader(self.validation_days, VALIDATION_BATCH) if self.validation_days else []


def samples_of(network: Network, cells: Sequence[Cell]) -> dict[str, list[Sample]]:
    """The cells' "train" and "validation" days, a depot's together."""
    by_depot = defaultdict(list)
    for cell in cells:
        if cell.learning:
            by_depot[cell.depot].append(cell)
    found: dict[str, list[Sample]] = {"train": [], "validation": []}
    for group in by_depot.values():
        for split, sample in _samples(network, group, MEMORY // len(by_depot)):
            found[split].append(sample)
    return found


def _samples(network: Network, cells: list[Cell], memory: int) -> Iterator[tuple[str, Sample]]:
    instance, old = cells[0].depot.instance, cells[0].depot.old.routes
    seen = [[*c.past, *c.train][-HISTORY_DAYS:] if network.sees_history else [] for c in cells]
    history = History(instance, [day for days in seen for day in days])
    features, edges = network.features(instance, old, history, memory), route_edges(old)
    positions = np.split(np.arange(len(history)), np.cumsum([*map(len, seen)])[:-1])

    def sample(day: Day, histories: list[IntArray]) -> Sample:
        labels = edges_kept(edges, day.routes, instance.num_nodes)
        return Sample(day_digest(instance, day), features, day.demands, labels, histories)

    for cell, own in zip(cells, positions, strict=True):
        others = [days for days in positions if days is not own]
        for place, day in enumerate(cell.train, start=len(own) - len(cell.train)):
            # A day's own label is left out of its history, or the network would learn to copy it.
            yield "train", sample(day, [np.delete(own, place) if place >= 0 else own, *others])
        yield from (("validation", sample(day, [own])) for day in cell.validation)
