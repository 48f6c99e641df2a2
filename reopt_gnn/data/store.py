"""Labelled days on disk: one gzipped JSON file for each set, named after all that determines it."""

import gzip
import hashlib
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from tqdm import tqdm

from reopt_gnn.io.storage import cache_dir, write_atomically
from reopt_gnn.problem.checker import check_solution
from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import Instance
from reopt_gnn.problem.solution import Day, Route, vehicle_of

FORMAT, VERSION, WITH_VEHICLES = "reopt-gnn labels", 1, 2
SHIPPED = Path(__file__).with_name("shipped")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def day_digest(instance: Instance, day: Day) -> str:
    """A day's id. It begins with a letter, so that nothing takes it for a number."""
    return "d" + digest([instance.fingerprint, day.demands.tolist()])


def _timeless(recipe: Any) -> Any:
    if not isinstance(recipe, dict):
        return recipe
    return {key: 1 if key == "revision" else _timeless(value) for key, value in recipe.items()}


class LabelFile:
    """The days of one recipe, by index. The package's own copy comes first, then the cache's.

    Shipped days serve whichever revision of the search made them. New days go to a journal, a line
    each, so that saving one takes no longer the more there are. `write` ends the journal.
    """

    def __init__(self, instance: Instance, title: str, recipe: dict[str, Any]) -> None:
        self.instance, self.recipe = instance, recipe
        self.name = f"{instance.fingerprint}-{title}-{digest(recipe)}.json.gz"
        self.path = cache_dir() / "labels" / self.name
        self.journal = self.path.with_suffix("").with_suffix(".journal")
        self._ending = f"{title}-{instance.fingerprint}-{digest(_timeless(recipe))}.json.gz"

    @property
    def shipped(self) -> Path:
        """The instance's name is there for people. The file is found by the rest."""
        name = re.sub(r"[^\w-]", "_", self.instance.name)
        return next(SHIPPED.glob(f"*-{self._ending}"), SHIPPED / f"{name}-{self._ending}")

    def read(self) -> dict[int, Day]:
        days = _read_journal(self.journal, self.instance)  # First, as it goes when the file comes.
        for path in (self.path, self.shipped):
            if path.exists():
                days |= read_labels(path, self.instance)
        return days

    def add(self, days: dict[int, Day]) -> None:
        # Each record begins with its line break, and so parts itself from one that was cut short.
        lines = ("\n" + json.dumps(_record(self.instance, *one)) for one in days.items())
        try:
            with self.journal.open("a") as file:
                file.write("".join(lines))
        except OSError as error:
            raise InputError(f"{self.journal}: cannot be written: {error.strerror}.") from None

    def write(self, days: dict[int, Day]) -> None:
        write_labels(self.path, self.instance, self.recipe, days)
        self.journal.unlink(missing_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes from labelling the same days. A killed one frees its lock."""
        lock = FileLock(self.path.with_suffix(".lock"))
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            tqdm.write(f"Waiting for another run that is labelling {self.name}")
            lock.acquire()
        except OSError as error:
            raise InputError(
                f"{self.path.parent}: {error.strerror}. Name another folder in REOPT_GNN_CACHE."
            ) from None
        try:
            yield
        finally:
            lock.release()


def write_labels(
    path: Path, instance: Instance, recipe: dict[str, Any], days: dict[int, Day]
) -> None:
    records = [_record(instance, *one) for one in sorted(days.items())]
    version = WITH_VEHICLES if instance.fleet else VERSION
    header = {"format": FORMAT, "version": version, "instance": instance.fingerprint}
    text = json.dumps(header | {"recipe": recipe, "days": records}, separators=(",", ":"))
    write_atomically(path, gzip.compress(text.encode(), mtime=0))


def read_labels(path: Path, instance: Instance) -> dict[int, Day]:
    """Every day is checked against the instance."""
    try:
        content = json.loads(gzip.decompress(path.read_bytes()))
        if content["format"] != FORMAT or content["instance"] != instance.fingerprint:
            raise ValueError("it does not hold labels of this instance")
        if (version := content["version"]) in (VERSION, WITH_VEHICLES):
            return {record["index"]: _day(record, instance) for record in content["days"]}
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path}: damaged label file ({str(error).rstrip('.')}). Delete it to label again."
        ) from None
    raise InputError(f"{path}: label format {version!r} needs a later release of reopt-gnn.")


def _read_journal(path: Path, instance: Instance) -> dict[int, Day]:
    """A line that a kill or a full disk cut short is passed over, and its day labelled again."""
    days = {}
    with suppress(FileNotFoundError, NotADirectoryError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, LookupError, TypeError):
                record = json.loads(line)
                days[record["index"]] = _day(record, instance)
    return days


def _record(instance: Instance, index: int, day: Day) -> dict[str, Any]:
    clients = (day.demands != instance.demands).nonzero()[0]
    changed = {"clients": clients.tolist(), "demands": day.demands[clients].tolist()}
    vehicles = {"vehicles": list(map(vehicle_of, day.routes))} if instance.fleet else {}
    return {"index": index, **changed, "routes": day.routes, **vehicles}


def _day(record: dict[str, Any], instance: Instance) -> Day:
    demands = instance.demands.copy()
    demands[record["clients"]] = record["demands"]
    routes = record["routes"]
    routes = list(map(Route, routes, record["vehicles"])) if instance.fleet else routes
    solution = check_solution(instance, routes, demands)
    return Day(instance.check_demands(demands), solution.routes)
