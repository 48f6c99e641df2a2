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
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from reopt_gnn.experiments.run import sweeps
from reopt_gnn.experiments.run.config.defaults import CONFIGS
from reopt_gnn.experiments.run.scripting import preload, script
from reopt_gnn.io.console import show
from reopt_gnn.problem.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

PRINTING = {"--cfg", "-c", "--help", "-h", "--hydra-help", "--info", "-i"}


def compose(overrides: Sequence[str] = ()) -> DictConfig:
    """The config that `train.py` would use with these arguments."""
    words = _spelt_out(overrides)
    try:
        return _composed(words)
    except HydraException as error:
        cause = str(error).splitlines()[0].rstrip(".")
        hint = _hint(cause, words) or _quoting(words)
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
            found.append(_quoted(word))
    return found


def _quoted(word: str) -> str:
    """A shell hands over a path as it is, and Hydra's grammar takes only some characters."""
    key, _, value = word.partition("=")
    if word.startswith("-") or _parses(word) or value[:1] in ("", "{", "'", '"'):
        return word
    is_list = value.startswith("[") and value.endswith("]")

    def quoted(text: str) -> str:
        is_path = bool(re.search(r"[/\\.]|[^\x00-\x7f]", text)) and not _parses(f"key={text}")
        return "'" + text.replace("'", r"\'") + "'" if is_path else text

    items = ",".join(map(quoted, (value[1:-1] if is_list else value).split(",")))
    return f"{key}=[{items}]" if is_list else f"{key}={items}"


def _parses(word: str) -> bool:
    try:
        OverridesParser.create().parse_overrides([word])
    except HydraException:
        return False
    return True


def _quoting(words: list[str]) -> str:
    for word in words:
        key, _, value = word.partition("=")
        if value and (not _parses(word) or re.fullmatch(r"[^\[{'\"]*,.*", value)):
            return f" If it is one value, quote it: \"{key}='{value}'\"."
    return ""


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
    from reopt_gnn.experiments.run.train import train  # It is slow, and --help needs none of it.

    return train(config, Path(folder))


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
    launch = HydraConfig.get()
    folder = Path(launch.runtime.output_dir)
    if launch.mode != RunMode.MULTIRUN:
        run(config, folder)
        return
    with sweeps.failing_alone(folder):
        run(sweeps.with_its_cores(config, launch.launcher), folder)
