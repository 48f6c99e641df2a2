"""The notebooks run, at a small setting, and draw their pictures."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

SMALL = """
OVERRIDES = ["debug=smoke", "scenario=30L", "generator.num_clients=30", "labels.validation_days=4"]
VARIANTS, SEEDS, SHARES, LIMITS, OUT = ["full", "no_history"], [0], [0.0, 0.5], [0.02], "runs"
"""


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb")), ids=lambda path: path.stem
)
def test_a_notebook_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    (parameters,) = (
        cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])
    )
    parameters.source = SMALL
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
