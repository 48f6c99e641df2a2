"""Labelled days as batches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import RandomSampler
from torch_geometric.data import Data, Dataset
from torch_geometric.loader import DataLoader

from reopt_gnn.data.cells import Cell
from reopt_gnn.models.networks.base import Features, Network
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.history import History
from reopt_gnn.problem.instance import IntArray
from reopt_gnn.problem.solution import Day, edges_kept, route_edges


@dataclass(frozen=True)
class Sample:
    """A day, and the positions in its depot's history that it may see."""

    features: Features
    demands: IntArray
    labels: Tensor
    histories: list[IntArray]  # Its own cell's other training days first, then the other cells'.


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
        days = sample.histories[0]
        if self.none or self.partial:
            rng = np.random.default_rng(int(torch.randint(2**31, ())))
            sizes = np.array([len(days) for days in sample.histories]) + 1e-9
            days = sample.histories[rng.choice(len(sizes), p=sizes / sizes.sum())]
            if (draw := rng.random()) < self.none:
                days = days[:0]
            elif draw < self.none + self.partial:
                days = rng.permutation(days)[: round(len(days) ** rng.random())]
        return sample.features(sample.demands, days).update({"y": sample.labels})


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

    A batch is `batch_size` days or, given `epoch_size`, that many edges, as in the paper.
    `no_history` and `partial_history` are the shares of days that are shown less than a whole one.
    """

    def __init__(
        self,
        network: Network,
        cells: Sequence[Cell],
        batch_size: int = 8,
        epoch_size: int | None = None,
        no_history: float = 0.0,
        partial_history: float = 0.0,
    ) -> None:
        super().__init__()
        self.batch_size, self.epoch_size = batch_size, epoch_size
        by_depot = defaultdict(list)
        for cell in cells:
            by_depot[cell.depot].append(cell)
        splits = [_samples(network, group) for group in by_depot.values()]
        train = [sample for samples, _ in splits for sample in samples]
        if not train:
            raise InputError("There are no training days.")
        self.train_days = Days(train, no_history, partial_history)
        self.validation_days = Days([sample for _, samples in splits for sample in samples])
        self.labels = torch.cat([sample.labels for sample in train])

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
        return DataLoader(self.validation_days, 8) if self.validation_days else []


def _samples(network: Network, cells: list[Cell]) -> tuple[list[Sample], list[Sample]]:
    """The training and the validation samples of one depot."""
    instance, old = cells[0].depot.instance, cells[0].depot.old.routes
    history = History(instance, [day for cell in cells for day in cell.train])
    features, edges = network.features(instance, old, history), route_edges(old)
    ends = np.cumsum([len(cell.train) for cell in cells])
    positions = np.split(np.arange(len(history)), ends[:-1])

    def sample(day: Day, histories: list[IntArray]) -> Sample:
        labels = edges_kept(edges, day.routes, instance.num_nodes)
        return Sample(features, day.demands, torch.from_numpy(labels).float(), histories)

    train, validation = [], []
    for cell, own in zip(cells, positions, strict=True):
        others = [days for days in positions if days is not own]
        # A day's own label is left out of its history, or the network would learn to copy it.
        train += [sample(day, [np.delete(own, i), *others]) for i, day in enumerate(cell.train)]
        validation += [sample(day, [own]) for day in cell.validation]
    return train, validation
