"""The main job."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from hydra.utils import get_object
from omegaconf import DictConfig
from pytorch_lightning import Callback

from reopt_gnn.data.jobs import cluster
from reopt_gnn.experiments.run.protocol import Protocol
from reopt_gnn.experiments.run.resolving import resolved


def train(config: DictConfig, folder: Path, callbacks: Sequence[Callback] = ()) -> pd.DataFrame:
    """Run the job into `folder`, and return the rows of its `results.csv`."""
    config = resolved(config)
    protocol: Protocol = get_object(config.protocol["_target_"])(config, folder)
    with protocol.opened() as goes_on, cluster(config.parallel.address):
        data = protocol.data()
        learners = protocol.learners(data, callbacks)
        models = [learner.fit(goes_on) for learner in learners]
        results = protocol.evaluate(models, data)
        protocol.report(results)
    return results.timed
