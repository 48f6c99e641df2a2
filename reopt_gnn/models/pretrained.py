"""The package's model."""

from pathlib import Path

from reopt_gnn.models.runtime.plain import PlainGNN, read_plain
from reopt_gnn.problem.errors import InputError

WEIGHTS = Path(__file__).with_name("pretrained.safetensors")


class Pretrained(PlainGNN):
    def __init__(self) -> None:
        if (model := read_plain(WEIGHTS)) is None:
            raise InputError(f"{WEIGHTS}: is damaged. Install reopt-gnn again.")
        super().__init__(model.settings, model.weights, model.extras, model.threshold)
