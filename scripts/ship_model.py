"""Make a trained GNN the package's model."""

from argparse import ArgumentParser
from pathlib import Path

from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.io.storage import write_atomically
from reopt_gnn.models.pretrained import WEIGHTS
from reopt_gnn.models.runtime.plain import read_plain
from reopt_gnn.problem.errors import InputError


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="the gnn.safetensors of experiment=pretrain")
    path = parser.parse_args().model
    if read_plain(path) is None:
        raise InputError(f"{path}: is no GNN with the package's own layer and features.")
    write_atomically(WEIGHTS, path.read_bytes())


if __name__ == "__main__":
    main()
