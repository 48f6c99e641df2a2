"""What a researcher would write, outside the package."""

import os
import resource
import signal
import sys

import torch
from pytorch_lightning import Callback
from torch import nn
from torch_geometric.nn import SAGEConv

from reopt_gnn.training.datamodule import DayModule
from reopt_gnn.training.module import EdgeClassifier

calls = []


class GNN(nn.Module):
    """It shares only its name with the package's."""

    def __init__(self, width=4, activation=None):
        super().__init__()
        self.layers = nn.Sequential(
            nn.LazyLinear(width), activation or nn.ReLU(), nn.Dropout(0.2), nn.Linear(width, 1)
        )

    def forward(self, day):
        return self.layers(day.x[day.edge_index[0, day.old_arcs]].sum(dim=1))


class PerNode(GNN):
    def forward(self, day):
        return self.layers(day.x)


def heavy(graph, demands):
    return demands / graph.instance.capacity


def uphill(graph, demands):
    return demands[graph.target] > demands[graph.source]


def squared(logits, labels):
    calls.append("loss")
    return (torch.sigmoid(logits) - labels) ** 2


class Counter(Callback):
    def on_train_epoch_end(self, trainer, module):
        calls.append(type(trainer.optimizers[0]).__name__)


class Terminator(Callback):
    def __init__(self, step):
        self.step = step

    def on_train_batch_start(self, trainer, *_):
        if trainer.global_step == self.step:
            os.kill(os.getpid(), signal.SIGTERM)


class Constant(EdgeClassifier):
    def training_step(self, batch, batch_index):
        self.log("train/own", self.trainer.datamodule.mark, batch_size=1)
        return 0 * self(batch).sum() + 7


class Marked(DayModule):
    def __init__(self, *arguments, mark, **options):
        super().__init__(*arguments, **options)
        self.mark = mark


class Layer(nn.Module):
    def __init__(self, width):
        super().__init__()
        self.convolution = SAGEConv(width, width)

    def forward(self, nodes, edge_index, arcs):
        return self.convolution(nodes, edge_index)


class Spy(nn.Module):
    """Keeps what it is shown."""

    def __init__(self):
        super().__init__()
        self.weight = nn.Parameter(torch.zeros(1))

    def forward(self, day):
        calls.append(day)
        return self.weight.expand(len(day.old_arcs))


class Poison(Callback):
    """From an epoch on, the `gradient`, or else the loss, is NaN."""

    def __init__(self, epoch, gradient=False):
        self.epoch, self.gradient = epoch, gradient

    def on_before_optimizer_step(self, trainer, module, optimizer):
        if trainer.current_epoch >= self.epoch and (trainer.is_last_batch or not self.gradient):
            module.network.head[0].weight.grad.fill_(torch.nan)


class Requeue(Callback):
    """Ends the job once, as submitit does when its time is up."""

    def on_train_epoch_start(self, trainer, module):
        calls.append(trainer.current_epoch)
        if calls == [0, 1, 2]:
            sys.exit(-1)


class FullDisk(Callback):
    def on_train_epoch_start(self, trainer, module):
        if trainer.current_epoch == 1:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))


class Growing:
    """The first client wants as much as the day's number."""

    name = "growing"

    def draw(self, instance, rng, day):
        demands = instance.demands.copy()
        demands[1] = day % instance.capacity
        return demands


class FewFiles(Callback):
    def __init__(self):
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
