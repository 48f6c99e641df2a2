"""The examples in the docs run as they are written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import reopt_gnn as rg
from reopt_gnn import workbench
from reopt_gnn.cli import main
from tests.experiments.running import QUICK

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_python_examples_give_a_valid_plan(checkout):
    exec(blocks("docs/api.md", "python"), scope := {})
    plan = scope["plan"]
    assert rg.check_solution(scope["instance"], plan.routes, scope["today"]).cost == plan.cost


def test_the_readmes_python_gives_a_valid_plan(checkout):
    exec(blocks("README.md", "python"), scope := {})
    assert rg.check_solution(scope["stops"], scope["plan"].routes).cost == scope["plan"].cost


@pytest.mark.parametrize("page", ["README.md", "docs/commands.md", "docs/planning.md"])
def test_commands_succeed(checkout, own_cache, page):
    lines = [
        shlex.split(line, True) for line in blocks(page, "sh").replace("\\\n", "").splitlines()
    ]
    assert {main(line[1:]) for line in lines if line[:1] == ["reopt-gnn"]} == {0}


def test_the_workbench_example_compares_the_methods(checkout):
    exec(blocks("docs/research.md", "python"), scope := {})
    assert scope["table"].days.tolist() == [2] * 6
    assert scope["rows"]["config.seed"].unique().tolist() == [0, 1]


def test_the_parts_of_ones_own_run(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(blocks("docs/extending.md", "python"))
    monkeypatch.syspath_prepend(tmp_path)
    lines = blocks("docs/extending.md", "sh").replace("\\\n", "").splitlines()
    network, _, rows = (
        workbench.run(workbench.compose([*shlex.split(line)[3:], *QUICK[1:]]), tmp_path / str(i))
        for i, line in enumerate(lines)
    )
    assert "own" in set(network.method)
    features = rg.load_model(tmp_path / "1/checkpoints/gnn.safetensors", features={"share": len})
    assert features.columns["nodes"][-1] == "share"
    own = rows[(rows.method == "roomy") & (rows.solver == "nearest")]
    assert own.scenario.tolist() == ["rush", "rush"] and own.fixed_edges.all()


def test_every_override_in_the_docs_composes():
    text = "".join(page.read_text() for page in PAGES).replace("\\\n", "")
    commands = re.findall(r"(?m)(?:^|`)python train\.py (?:-m )?([^`\n]+)", text)
    spans = re.findall(r"`(?:-m )?([+a-z][\w./]*=[^`]+)`", text)
    keys = {*workbench.compose(), "experiment", "hydra"}
    lines = commands + [span for span in spans if re.search(r"\w+", span)[0] in keys]
    lines = [line for line in lines if not re.search(r'=(None|"|…)', line)]  # Python, or elided.
    assert len(lines) > 20
    for line in lines:
        words = shlex.split(line, comments=True)
        workbench.compose([re.sub(r"=(\w+),[\w,]+$", r"=\1", word) for word in words])


@pytest.mark.parametrize(("page", "module"), [("api", rg), ("research", workbench)])
def test_the_docs_name_all_that_is_public(page, module):
    text = (ROOT / f"docs/{page}.md").read_text()
    assert [name for name in module.__all__ if f"`{name}" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
            assert anchor in slugs
