"""Make a trained GNN the package's model, with its scores scaled to be probabilities."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.data.corpus import Corpus
from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.models.networks.checkpoint import load_model, save_model
from reopt_gnn.models.networks.gnn import GNN
from reopt_gnn.models.pretrained import WEIGHTS
from reopt_gnn.models.runtime.plain import read_plain
from reopt_gnn.problem.errors import InputError
from reopt_gnn.training.calibration import calibrate

DAYS = Corpus(instances=45, largest=200, old_effort=1500, effort=400, client_days=500)


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="the gnn.safetensors of experiment=pretrain")
    path = parser.parse_args().model
    if read_plain(path) is None or not isinstance(network := load_model(path), GNN):
        raise InputError(f"{path}: is no GNN with the package's own layer and features.")
    calibrate(network, DAYS.build())
    save_model(WEIGHTS, network)


if __name__ == "__main__":
    main()
