"""The runs that the settings ask for, cut into batches: those of a `Preset`, and those of the target `experiment`."""

import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from robustsm.errors import InputError
from robustsm.experiment.settings import PAPER, UNIFORM, methods_of_the_paper

Batches = dict[str, dict[str, Any]]  # notebook 4's parameters for each job, under the name SIZE-FIRST-LAST
KEYS = ["name", "family", "files", "sizes", "instances", "seeds", "methods", "time_limit", "max_evaluations"]
TAKEN_NAMES = ["audited", "benchmark", "compiled", "logs", "measured", "pages", "replot"]  # by other things in results
BATCH = 50  # markets in one job of an experiment
NOTICE_AFTER, GIVE_UP_AFTER = 5, 30  # seconds that the check waits for a method's first evaluation


def spans(first: int, last: int, batch: int) -> Iterator[tuple[str, list[int]]]:
    """The instances from first to last in batches, each with its name.

    >>> list(spans(4, 8, 3))
    [('4-6', [4, 5, 6]), ('7-8', [7, 8])]
    """
    for start in range(first, last + 1, batch):
        end = min(start + batch - 1, last)
        yield f"{start}-{end}", list(range(start, end + 1))


@dataclass
class Preset:
    """One of the presets of config/config.yaml."""

    name: str
    settings: dict[str, Any]
    own_methods: list[str] = field(default_factory=list)

    @property
    def set_2_from(self) -> int:
        return min(self.settings["set_2"])

    def batches(self) -> Batches:
        """The first instances of each size get notebook 4's further settings, which cost most."""
        settings = self.settings
        instances, batch = settings["instances"], settings["batch"]
        further = min(settings.get("further", instances), instances)
        shared = {"set_2_from": self.set_2_from, "own_methods": self.own_methods}
        shared |= {key: settings[key] for key in ["seeds", "sample", "time_limit", "cutoff"] if key in settings}
        batches: Batches = {}
        for n in settings["set_1"] + settings["set_2"]:
            with_further = shared | {"size": n, "variants": settings["variants"]}
            papers_only = shared | {"size": n, "methods": methods_of_the_paper(in_set_2=n >= self.set_2_from)}
            for first, last, parameters in (1, further, with_further), (further + 1, instances, papers_only):
                batches |= {f"{n}-{name}": parameters | {"instances": ks} for name, ks in spans(first, last, batch)}
        return batches


@dataclass
class Experiment:
    """What the user `asked` for with --config. The `protocol`, which is the preset `paper`, gives the rest."""

    asked: dict[str, Any]
    protocol: dict[str, Any]
    own_methods: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.asked.get("name", "experiment")

    @property
    def set_2_from(self) -> int:
        return min(self.protocol["set_2"])

    @property
    def is_the_papers(self) -> bool:
        """Whether it follows the paper's protocol. It may have fewer instances or seeds, and methods of one's own."""
        has_own_markets_or_methods = self.asked.keys() & {"files", "sizes", "methods"} or self["family"] != UNIFORM
        has_own_limits = "max_evaluations" in self.asked or self["time_limit"] != self.protocol.get("time_limit")
        return not (has_own_markets_or_methods or has_own_limits)

    def __getitem__(self, key: str) -> Any:
        defaults = self.protocol | {"family": UNIFORM, "sizes": self.protocol["set_1"] + self.protocol["set_2"]}
        return self.asked.get(key, (defaults | {"methods": PAPER}).get(key))

    def in_full(self) -> dict[str, Any]:
        """Every setting that applies, whether it was asked for or not."""
        unused = ["family", "sizes", "instances"] if "files" in self.asked else []
        settings = {key: self[key] for key in KEYS if key not in unused and self[key] is not None}
        return {"name": self.name} | settings | {"own_methods": self.own_methods}

    def batches(self) -> Batches:
        shared = {key: self[key] for key in ("seeds", "methods", "time_limit", "max_evaluations", "cutoff")}
        shared["own_methods"] = self.own_methods
        if self.files:
            parts = spans(1, len(self.files), BATCH)
            return {f"files-{name}": shared | {"files": self.files, "instances": ks} for name, ks in parts}
        batches: Batches = {}
        for n in self["sizes"]:
            of_size = shared | {"family": self["family"], "size": n}
            if self.is_the_papers:
                of_size["methods"] = methods_of_the_paper(in_set_2=n >= self.set_2_from)
            batches |= {f"{n}-{name}": of_size | {"instances": ks} for name, ks in spans(1, self["instances"], BATCH)}
        return batches

    @cached_property
    def files(self) -> list[str]:
        if "files" not in self.asked:
            return []
        from robustsm.experiment.markets import files_matching  # here, since the solvers take a second to import

        return files_matching(self["files"])

    def check(self, presets: list[str]) -> None:
        """Refuse bad settings, before any job starts."""
        if self.name.lower() in TAKEN_NAMES + presets:
            raise InputError(f"name: results/{self.name} is used by another target or a preset, so choose another name")
        clashing = [key for key in ("family", "sizes", "instances") if key in self.asked]
        if "files" in self.asked and clashing:
            raise InputError(
                f"files takes the place of family, sizes and instances, so leave out {', '.join(clashing)}"
            )
        if not self["methods"] and not self.own_methods:
            raise InputError("methods is empty and there are no own_methods, so there is nothing to run")
        if self.asked.keys() & {"files", "family"}:
            self._check_markets()
        if "methods" in self.asked or self.own_methods:
            _check_methods(self.asked.get("methods", []), self.own_methods)

    def _check_markets(self) -> None:
        """Make the first market of each size, or read each file."""
        from robustsm.experiment import markets

        if self.files:
            origins = [{"file": file} for file in self.files]
        elif self["instances"] > 1 and not markets.is_random(self["family"]):
            raise InputError(f"family {self['family']!r} has only one market of each size, so set instances=1")
        else:
            origins = [markets.origin(n, 1, self["family"]) for n in self["sizes"]]
        for origin in origins:
            markets.market(origin)


def _check_methods(labels: list[str], own_methods: list[str]) -> None:
    """Start each method on the paper's example, with no time to run. Ours then look at the values of their options."""
    from robustsm.experiment import own

    for label in labels:
        _start(label)
    for label in own.register_all(own_methods):
        _start_with_a_deadline(label)


def _start(label: str) -> None:
    import robustsm as rsm
    from robustsm.experiment import own, runs

    example = rsm.rotation_poset(rsm.Instance(*rsm.generate.example()))
    with own.blamed(f"method {label!r} failed on the paper's example"):
        result = runs.run(example, label, seed=0, time_limit=0)
        if own.among([label]) and not result.offered:  # given some time, it must not return without a subset
            runs.run(example, label, seed=0, time_limit=1, max_evaluations=1)


def _start_with_a_deadline(label: str) -> None:
    """No limit can end a method that never calls the search. So it runs in a thread, which can be left behind."""
    outcome: Future[None] = Future()

    def start() -> None:
        try:
            _start(label)
            outcome.set_result(None)
        except InputError as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=start, daemon=True)
    thread.start()
    thread.join(NOTICE_AFTER)
    if thread.is_alive():
        print(f"Waiting for method {label!r} to evaluate a first subset of the paper's example ...", file=sys.stderr)
        thread.join(GIVE_UP_AFTER - NOTICE_AFTER)
    if thread.is_alive():
        raise InputError(
            f"method {label!r} has called neither `search.evaluate` nor `search.check` in {GIVE_UP_AFTER} s on the "
            "paper's example, and only those calls can end it; do any slow loading outside the function"
        )
    outcome.result()
