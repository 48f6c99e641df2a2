"""From the config as it was given to the one that runs, which is saved and only read.

Whatever can be found wrong without labelling a day is found here.
"""

import logging
import re

from omegaconf import DictConfig, OmegaConf

from reopt_gnn.experiments.run import data, logs, parts
from reopt_gnn.experiments.run.config import saved
from reopt_gnn.experiments.run.config.building import build, plain
from reopt_gnn.experiments.run.config.defaults import option, options, usual
from reopt_gnn.experiments.run.config.validation import validated
from reopt_gnn.experiments.run.cost_learner import cost_of, is_on_cost
from reopt_gnn.experiments.run.folders import BESIDE_TRAINING
from reopt_gnn.experiments.run.learners import open_network, open_stored
from reopt_gnn.experiments.run.protocol import OTHER_METHODS, trained_models
from reopt_gnn.models.features.times import TIME_FEATURES
from reopt_gnn.models.features.vehicles import VEHICLE_FEATURES
from reopt_gnn.models.networks.base import Network
from reopt_gnn.problem.errors import InputError
from reopt_gnn.solvers.abilities import abilities_of
from reopt_gnn.solvers.contracted import NEEDS, Need
from reopt_gnn.training.fitting import new_trainer
from reopt_gnn.training.parts import Parts
from reopt_gnn.training.settings import Training

log = logging.getLogger(__name__)

FEATURES = {"timing": TIME_FEATURES, "vehicles": VEHICLE_FEATURES}


def resolved(given: DictConfig) -> DictConfig:
    config = OmegaConf.create(validated(_with_named_models(_as_begun(saved.upgraded(given)))))
    _check_days(config)
    _choose_methods(config)
    for model in trained_models(config):
        _check_model(model, config.ckpt_path if model is config.model else None)
    _check_objective(config)
    for path in config.stored.values():
        open_stored(str(path), trained_models(config))
    if config.train:
        new_trainer(**parts.trainer_options(config)[0])
        logs.logger_makers(config)
    for need in _needs(config):
        _heed(config, need)
    _check_solvers(config)
    OmegaConf.set_struct(config, True)
    OmegaConf.set_readonly(config, True)
    return config


def _as_begun(config: DictConfig) -> DictConfig:
    run = saved.run_of(config.get("ckpt_path"))
    if not run or not (run / "config.yaml").exists():
        return config
    defaults = usual()
    if config.model.name in options("model"):
        defaults["model"] = option("model", config.model.name)
    return saved.as_begun(
        config, saved.read_config(run / "config.yaml"), defaults, *BESIDE_TRAINING
    )


def _with_named_models(config: DictConfig) -> DictConfig:
    """A method that is an option of the group `model` is trained beside the run's own."""
    methods = OmegaConf.select(config, "evaluation.methods", throw_on_resolution_failure=False)
    if not OmegaConf.is_list(methods) or not OmegaConf.is_dict(config.get("models")):
        return config
    taken = {config.model.get("name"), config.baseline.get("name"), *config.models}
    taken |= {*config.scorers, *(config.get("stored") or ())}
    config = config.copy()
    OmegaConf.set_struct(config, False)
    for name in methods:
        if name not in taken and name in options("model"):
            config.models[name] = option("model", name)
    return config


def _check_days(config: DictConfig) -> None:
    wanted = config.evaluation
    if wanted.history not in data.HISTORIES:
        raise InputError(f"evaluation.history is target, source or none, not {wanted.history!r}.")
    if wanted.days not in ("test", "validation"):
        raise InputError(f"The days to evaluate on are test or validation, not {wanted.days!r}.")
    if not config.train and config.ckpt_path is None:
        raise InputError("train=false needs a model to evaluate. Name it in ckpt_path.")
    data.label_plan(config)
    data.scenarios(config)
    data.scenarios(config, wanted.scenario)
    if config.days:
        usually = usual()
        for key in ("instance", "scenario", "evaluation.instance", "evaluation.scenario", "extra"):
            if OmegaConf.select(config, key) != OmegaConf.select(OmegaConf.create(usually), key):
                raise InputError(f"days={config.days} brings its own days. Leave {key} out.")


def _choose_methods(config: DictConfig) -> None:
    """The config is left with the methods that will run."""
    asked = list(dict.fromkeys(config.evaluation.methods))
    for key, model in config.models.items():
        model.name = key
    untrained = [] if config.train else [config.baseline.name, *config.models]
    for name in untrained:
        if name in asked and len(asked) > 1 and name not in (config.model.name, *config.stored):
            log.info("With train=false, %s is left out.", name)
            asked.remove(name)
    # Models that are added by name are there to be compared.
    added = [*(config.models if config.train else ()), *config.stored] if asked else []
    config.evaluation.methods = asked = asked + [name for name in added if name not in asked]
    known = [model.name for model in trained_models(config)]
    known += [*config.stored, *config.scorers, *OTHER_METHODS]
    for name in (*asked, *config.regret.also):
        if name not in known:
            raise InputError(
                f"Unknown method {name!r} in this run. Use some of {', '.join(known)}."
            )
        if known.count(name) > 1 or name == "none":
            raise InputError(f"Two methods are named {name!r}. Give one another name.")


def _check_model(model: DictConfig, start: str | None) -> None:
    if model.per not in ("all", "instance", "cell"):
        raise InputError(f"A model is per all, instance or cell, not {model.per!r}.")
    if not re.fullmatch(r"\w[\w.-]*", str(model.name)):
        raise InputError(f"A model's name names its files, and {model.name!r} cannot.")
    if model.get("scheduler"):
        model.training.one_cycle = False
    training, swapped = Training(**plain(model.training)), parts.training_parts(model)
    parts.lightning_classes(model)
    network = parts.new_network(model) if start is None else open_network(str(start), model)
    is_network = isinstance(network, Network)
    if not is_network and swapped != Parts():
        raise InputError(f"{model.name} takes no loss, optimizer or scheduler.")
    if training.epoch_size and not (is_network and network.sees_single_edges):
        raise InputError("model.training.epoch_size draws single edges, which only an MLP takes.")
    if start is not None:
        _adopt(model, network, start)


def _check_objective(config: DictConfig) -> None:
    if not config.get("objective"):
        if config.train and is_on_cost(config.ckpt_path):
            raise InputError(f"{config.ckpt_path}: was trained on cost. Add objective=cost.")
        return
    cost_of(config)
    data.scenarios(config, config.objective.scenarios)
    if parts.is_classifier(config.model):
        raise InputError(f"{config.model.name} is no network, and cannot learn from cost.")


def _adopt(model: DictConfig, network: Network, start: str) -> None:
    """A checkpoint brings its own settings. The config is made to show them."""
    for key, value in (network.settings | network.inputs).items():
        if key.startswith("_") or "${" in repr(value):  # Hydra would act on these.
            raise InputError(f"{start}: its setting {key!r} is not a plain one.")
    for key, value in network.settings.items():
        if key != "layer" or "." not in str(value):  # One's own stays as the config names it.
            model.network[key] = value
    if network.inputs or model.get("inputs"):
        model.inputs = network.inputs
    extras = network.extras
    for key, names in zip(parts.FEATURE_KEYS, (extras.nodes, extras.arcs), strict=True):
        given = model.get(key) or {}
        for name in set(given) - set(names):
            raise InputError(f"{start}: was trained without the feature {name!r}.")
        if names:
            model[key] = {name: given.get(name) for name in names}


def _needs(config: DictConfig) -> list[Need]:
    if config.days:
        instances = [data.recorded(config).read()[0]]
    else:
        instances = [depot.instance for depots in data.depots(config) for depot in depots]
    found: dict[Need, bool] = {
        "timing": any(one.timing for one in instances),
        "vehicles": any(one.fleet for one in instances),
    }
    return [need for need, is_found in found.items() if is_found]


def _heed(config: DictConfig, need: Need) -> None:
    """Only solvers that honour the need run, and a new network sees its features."""
    for name, solver in build(config.solver).items():
        if need not in abilities_of(solver).honours:
            log.warning("%s cannot honour %s, and is left out.", name, NEEDS[need])
            del config.solver[name]
    if not config.solver:
        raise InputError(f"These solvers cannot honour {NEEDS[need]}. Use solver=sisr.")
    for model in trained_models(config):
        if parts.takes_features(model) and not (model is config.model and config.ckpt_path):
            own = plain(model.features) if model.get("features") else {}
            model.features = own | dict.fromkeys(name for name in FEATURES[need] if name not in own)


def _check_solvers(config: DictConfig) -> None:
    if not config.solver:
        raise InputError("Give at least one solver.")
    methods = set(config.evaluation.methods)
    can_fix = any(abilities_of(solver).keeps_edges for solver in build(config.solver).values())
    if methods and not can_fix and not {"warm", "cold"} & methods:
        raise InputError("These solvers keep no fixed edges. Add the method warm or cold.")
