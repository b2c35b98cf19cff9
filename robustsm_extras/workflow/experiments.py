"""The settings of the target `experiment`, how they are cut into jobs, and the files that it ends with."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from robustsm.errors import InputError
from robustsm.experiment.settings import PAPER, UNIFORM, methods_of_the_paper

Batches = dict[str, dict[str, Any]]  # notebook 4's parameters for each job, under the name SIZE-FIRST-LAST
KEYS = ["name", "family", "files", "sizes", "instances", "seeds", "methods", "time_limit"]  # and own_methods
TAKEN_NAMES = ["audited", "benchmark", "compiled", "logs", "measured", "pages", "replot"]  # by other things in results
BATCH = 50  # markets in one job


def with_numbers(config: dict[str, Any]) -> dict[str, Any]:
    """Some settings in their proper types. Snakemake leaves the entries of a list as text, and takes 2024 for a number.

    >>> with_numbers({"sizes": ["40", "x"], "name": 2024})
    {'sizes': [40, 'x'], 'name': '2024'}
    """
    settings: dict[str, Any] = {}
    for key in "sizes", "seeds":
        if isinstance(config.get(key), list):
            settings[key] = [int(entry) if str(entry).isdecimal() else entry for entry in config[key]]
    if isinstance(config.get("name"), int):
        settings["name"] = str(config["name"])
    return settings


def spans(first: int, last: int, batch: int) -> Iterator[tuple[str, list[int]]]:
    """The instances from first to last in batches, each with its name.

    >>> list(spans(4, 8, 3))
    [('4-6', [4, 5, 6]), ('7-8', [7, 8])]
    """
    for start in range(first, last + 1, batch):
        end = min(start + batch - 1, last)
        yield f"{start}-{end}", list(range(start, end + 1))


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
    def is_the_papers(self) -> bool:
        """Whether it follows the paper's protocol. It may have fewer instances or seeds, and methods of one's own."""
        has_own_markets_or_methods = self.asked.keys() & {"files", "sizes", "methods"} or self["family"] != UNIFORM
        return not has_own_markets_or_methods and self["time_limit"] == self.protocol.get("time_limit")

    def __getitem__(self, key: str) -> Any:
        defaults = self.protocol | {"family": UNIFORM, "sizes": self.protocol["set_1"] + self.protocol["set_2"]}
        return self.asked.get(key, defaults.get(key))

    def batches(self) -> Batches:
        set_2_from = min(self.protocol["set_2"])
        shared = {key: self[key] for key in ("seeds", "time_limit", "cutoff")} | {"own_methods": self.own_methods}
        shared["methods"] = self.asked.get("methods", PAPER)
        if self.files:
            parts = spans(1, len(self.files), BATCH)
            return {f"files-{name}": shared | {"files": self["files"], "instances": ks} for name, ks in parts}
        batches: Batches = {}
        for n in self["sizes"]:
            of_size = shared | {"family": self["family"], "size": n}
            if self.is_the_papers:
                of_size["methods"] = methods_of_the_paper(in_set_2=n >= set_2_from)
            batches |= {f"{n}-{name}": of_size | {"instances": ks} for name, ks in spans(1, self["instances"], BATCH)}
        return batches

    @cached_property
    def files(self) -> list[str]:
        if "files" not in self.asked:
            return []
        from robustsm.experiment.markets import files_matching  # here, since the solvers take a second to import

        return files_matching(self["files"])

    def own_files(self) -> list[str]:
        """The user's files on which the runs depend: markets, families, methods, and what those import."""
        if not self.own_methods and self["family"] == UNIFORM:
            return self.files
        from robustsm.experiment import own

        files = list(self.files)
        for entry in filter(own.is_entry, [*self.own_methods, self["family"]]):
            files += [path.as_posix() for path in own.source_files(entry)]
        return list(dict.fromkeys(files))

    def put_aside_leftovers(self, records: list[str]) -> None:
        """Move what other settings have left under this name into the folder `earlier`, lest it be taken for new."""
        folder = Path("results", self.name)
        leftovers = set(folder.glob("records/*.json.xz")) - set(map(Path, records))
        if not self.is_the_papers:
            leftovers |= {*folder.glob("figure[45]_*"), *folder.glob("convergence.*"), *folder.glob("summary.txt")}
        for path in leftovers:
            (folder / "earlier").mkdir(exist_ok=True)
            path.replace(folder / "earlier" / path.name)

    def check(self, presets: list[str]) -> None:
        """Refuse bad settings, before any job starts."""
        if self.name.lower() in TAKEN_NAMES + presets:
            raise InputError(f"name: results/{self.name} is used by another target or a preset, so choose another name")
        clashing = [key for key in ("family", "sizes", "instances") if key in self.asked]
        if "files" in self.asked and clashing:
            raise InputError(
                f"files takes the place of family, sizes and instances, so leave out {', '.join(clashing)}"
            )
        if self["methods"] == [] and not self.own_methods:
            raise InputError("methods is empty and there are no own_methods, so there is nothing to run")
        if self.asked.keys() & {"files", "family"}:
            self._check_markets()
        if self["methods"] or self.own_methods:
            _check_methods(self["methods"] or [], self.own_methods)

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
            markets.as_market(markets.preferences(origin))


def _check_methods(labels: list[str], own_methods: list[str]) -> None:
    """Start each method on the paper's example, with no time to run. Ours then look at the values of their options."""
    import robustsm as rsm
    from robustsm.experiment import own, runs

    example = rsm.rotation_poset(rsm.Instance(*rsm.generate.example()))
    for label in [*labels, *own.register_all(own_methods)]:
        try:
            runs.run(example, label, seed=0, time_limit=0)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"method {label!r} fails on the paper's example: {error!r}") from error


def export(source: str, folder: Path) -> str:
    """Write an experiment's tables and its figure into a folder, and return the table of sizes and methods as text."""
    from robustsm.experiment import scores, tables
    from robustsm.plot import save
    from robustsm.plot.efficiency import efficiency
    from robustsm.plot.measured import basis
    from robustsm.runtime.files import atomic

    runs = scores.load(source)
    table = tables.by_size_and_method(runs)
    texts = {
        "runs.csv": tables.by_run(runs).to_csv(index=False, lineterminator="\n"),
        "table.csv": table.to_csv(index=False, float_format="%.6g", lineterminator="\n"),
        "table.tex": tables.as_latex(table),
    }
    for name, text in texts.items():
        with atomic(folder / name) as draft:
            draft.write_text(text, encoding="utf-8")

    methods = runs.method.unique()
    scored = scores.scored(scores.alike(runs, methods), methods)  # on the markets that all methods have
    markets = "markets from files" if "file" in runs else runs.family.iloc[0]
    title = f"Search efficiency: {markets}\n{basis(scored)}"
    save(efficiency(title, scores.curves(scored), scores.curves_by_evaluations(scored)), folder, "efficiency")
    return table.to_string(index=False, na_rep="", float_format="{:,.2f}".format, max_rows=40)
