"""Make a trained GNN the package's model: its weights, and the ONNX graph that is run."""

from argparse import ArgumentParser

from reopt_gnn.experiments.run.scripting import script
from reopt_gnn.models.networks.checkpoint import load_model, save_model
from reopt_gnn.models.networks.export import export_onnx
from reopt_gnn.models.pretrained import GRAPH, WEIGHTS


@script
def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("model", help="the gnn.safetensors of a run of experiment=pretrain")
    network = load_model(parser.parse_args().model)
    export_onnx(network, GRAPH)
    save_model(WEIGHTS, network)


if __name__ == "__main__":
    main()
