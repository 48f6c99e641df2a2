"""What a researcher would write, outside the package."""

import os
import signal

import torch
from pytorch_lightning import Callback
from torch import nn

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
