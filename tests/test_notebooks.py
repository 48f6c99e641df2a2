"""The notebooks run, at a small setting, and are stored with their outputs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
SMALL = """
OVERRIDES = ["debug=smoke", "instance=generated", "scenario=30L", "generator.num_clients=30"]
OVERRIDES += ["labels.validation_days=4", "pictures=false"]
VARIANTS, SEEDS, SHARES, LIMITS, OUT = ["full", "depth_0"], [0], [0.0, 0.5], [0.02], "runs"
"""
FACTS = {  # Of each one's `table`.
    "1-one-day": "(table['fixed edges'] > 0).tolist()[::2] == [True, False]",
    "2-what-matters": "table.days.to_dict() == {'depth_0': 4, 'full': 4, 'mlp': 4}",
    "3-fixing-trade": "table.fixed_edges[0] == 0 and table.nodes[0.5] < table.nodes[0] == 31",
    "4-own-study": "table['mean']['30L', 'random'] > table['mean']['30L', 'none'] + 0.1",
}


def has_a_picture(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return any("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_as_it_ran_and_runs_again(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert has_a_picture(notebook)

    (parameters,) = (cell for cell in code if "parameters" in cell.metadata.get("tags", []))
    parameters.source = SMALL
    notebook.cells.append(nbformat.v4.new_code_cell(f"assert {FACTS[path.stem]}, table"))
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": tmp_path}}).execute()
    assert has_a_picture(notebook)
