"""Hydra's side of a training run."""

import difflib
import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from reopt_gnn.experiments.run.scripting import preload, script
from reopt_gnn.io.console import show
from reopt_gnn.problem.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

# A wheel carries the configs inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[2]
CONFIGS = next(p for p in (_PACKAGE / "configs", _PACKAGE.parent / "configs") if p.is_dir())
PRINTING = {"--cfg", "-c", "--help", "-h", "--hydra-help", "--info", "-i"}


def compose(overrides: Sequence[str] = ()) -> DictConfig:
    """The config that `train.py` would use with these arguments."""
    words = _spelt_out(overrides)
    try:
        return _composed(words)
    except HydraException as error:
        cause = str(error).splitlines()[0].rstrip(".")
        hint = _hint(cause, words)
        raise InputError(f"In {' '.join(overrides)}: {cause}.{hint}") from None


def _composed(words: list[str]) -> DictConfig:
    with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
        return hydra.compose("train", words)


def _spelt_out(words: Sequence[str]) -> list[str]:
    """Hydra would merge `logger=[a,b]` into one logger. The others go under `loggers`."""
    found = []
    for word in words:
        if match := re.fullmatch(r"logger=\[([\w, ]*)\]", word):
            names = re.findall(r"\w+", match[1])
            found += [f"logger={names[0]}" if names else "~logger"]
            found += [f"+logger@loggers.{name}={name}" for name in names[1:]]
        else:
            found.append(word)
    return found


def _hint(cause: str, words: list[str]) -> str:
    """The nearest key or option to the one that Hydra did not find."""
    if not (match := re.search(r"Could not (override|find) '([^']+)'", cause)):
        return ""
    known = [str(path.relative_to(CONFIGS).with_suffix("")) for path in CONFIGS.rglob("*.yaml")]
    if match[1] == "override":
        groups = [w for w in words if (CONFIGS / w.lstrip("+").partition("=")[0]).is_dir()]
        known = [path.name for path in CONFIGS.iterdir() if path.is_dir()]
        with suppress(HydraException):
            known += _keys(OmegaConf.to_container(_composed(groups)))
    close = difflib.get_close_matches(match[2], known, n=1, cutoff=0.7)
    hint = f" Did you mean {close[0].replace('/', '=')}?" if close else ""
    return hint + " A new key needs a + in front." * (match[1] == "override")


def _keys(node: Any, prefix: str = "") -> list[str]:
    items = node.items() if isinstance(node, dict) else ()
    return [k for key, value in items for k in (f"{prefix}{key}", *_keys(value, f"{prefix}{key}."))]


def run(config: DictConfig, folder: str | Path) -> "DataFrame":
    """Do the config's job in `folder`, and return the rows of its `results.csv`."""
    # These are slow to import, and --help needs none of them.
    from reopt_gnn.experiments.paper.job import reproduce
    from reopt_gnn.experiments.run.train import train

    return (reproduce if "paper" in config else train)(config, Path(folder))


@script
def main() -> None:
    words = sys.argv[1:] = _spelt_out(sys.argv[1:])
    flags = [word.partition("=")[0] for word in words if word.startswith("-")]
    if not flags:  # Hydra's own flags change the words' sense.
        compose(words)  # For its one-line messages.
    if not PRINTING.intersection(flags):
        _hydra_main()
        return
    text = StringIO()  # Hydra would answer a closed pipe with a traceback.
    try:
        with redirect_stdout(text):
            _hydra_main()
    finally:
        show(text.getvalue().rstrip("\n"))


@hydra.main(str(CONFIGS), "train", version_base="1.3")
@script
def _hydra_main(config: DictConfig) -> None:
    preload("reopt_gnn.experiments.run.train")
    run(config, Path(HydraConfig.get().runtime.output_dir))
