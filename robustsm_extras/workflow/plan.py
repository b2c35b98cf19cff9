"""The jobs that the settings call for: which files of records there are, and what each job depends on.

A *folder* lies in `results`. It is the preset's, the experiment's, or "replot", which reads the committed records.
The methods `batch` to `export` each give the settings of one job, which `jobs` explains.
"""

from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from robustsm.errors import InputError
from robustsm.experiment.settings import UNIFORM

from . import versions
from .experiments import KEYS, Batches, Experiment, Preset
from .jobs import Settings

COMMITTED = Path("data/records")
REPLOT = "replot"


class Plan:
    """What follows from a checked `config`, and from config/notebooks.yaml in the clone `root`."""

    def __init__(self, config: dict[str, Any], root: Path) -> None:
        self.root = root
        contents = yaml.safe_load((root / "config" / "notebooks.yaml").read_text(encoding="utf-8"))
        self.studies: dict[str, Any] = contents["studies"]
        self.notebooks: dict[str, Any] = contents["notebooks"]
        self.captions = {name: text for one in self.notebooks.values() for name, text in one.get("figures", {}).items()}

        presets, own_methods = config["presets"], config.get("own_methods", [])
        self.preset = Preset(config["preset"], presets[config["preset"]], own_methods)
        self.asked = {key: config[key] for key in KEYS if key in config}
        free_name = {"name": "the_experiment"} if "experiment" in presets else {}
        self.experiment = Experiment(free_name | self.asked, presets["paper"], own_methods)

    @cached_property
    def batches(self) -> dict[str, Batches]:
        """By folder."""
        return {one.name: one.batches() for one in (self.preset, self.experiment)}

    def records(self, folder: str, kinds: list[str] | None = None) -> list[str]:
        """A folder's files of records: all, or those of some kinds, which are "runs" or the names of studies."""
        if folder == REPLOT:
            files = sorted(path.as_posix() for path in COMMITTED.glob("*.json.xz"))
        else:
            names = [f"runs-{batch}" for batch in self.batches[folder]]
            names += self.studies if folder == self.preset.name else []
            files = [f"results/{folder}/records/{name}.json.xz" for name in names]
        return [file for file in files if kinds is None or Path(file).name.startswith(tuple(kinds))]

    def figure_folder(self, folder: str) -> str:
        return f"results/{folder}" if folder == self.experiment.name else f"results/{folder}/figures"

    def notebook_file(self, name: str) -> Path:
        return self.root / "notebooks" / f"{name}.ipynb"

    def batch(self, folder: str, batch: str) -> Settings:
        if batch not in self.batches.get(folder, {}):
            raise InputError(f"the settings of {folder!r} have no batch {batch}")
        parameters = dict(self.batches[folder][batch])
        parameters["output"] = f"results/{folder}/records/runs-{batch}.json.xz"
        entries = [*parameters["own_methods"], parameters.get("family", UNIFORM)]
        parameters["kept"] = {
            "folder": f"results/{folder}/kept",
            "group": batch.partition("-")[0],
            "code": versions.of_runs(),
            "entries": {entry: versions.of_entry(entry) for entry in entries if _is_entry(entry)},
        }
        checksums = {"notebook": versions.of_files([self.notebook_file("04_run_benchmark")])}
        if "files" in parameters:
            checksums["markets"] = versions.of_files(parameters["files"][k - 1] for k in parameters["instances"])
            checksums["code"] = self._all_code  # which reads them
        return {"parameters": parameters, "checksums": checksums}

    def study(self, name: str) -> Settings:
        code = versions.of_source("plot", "formats", "cli", "pages", "workflow")
        return {"parameters": self.preset.settings[name], "checksums": {"code": code}}

    def notebook(self, folder: str, name: str) -> Settings:
        """Every notebook but the fourth gets what config/notebooks.yaml says."""
        notebook = self.notebooks[name]
        kinds = notebook.get("records", [])
        parameters = dict(notebook.get("settings", {}))
        if folder == self.preset.name:
            parameters = {setting: self.preset.settings[setting] for setting in parameters}
        if "figures" in notebook:
            parameters["figures"] = self.figure_folder(folder)
        if kinds:
            parameters["source"] = self.records(folder, kinds)
        if "runs" in kinds:
            parameters["set_2_from"] = self._set_2_from(folder)
        checksums = self._of_reading(folder, kinds) | {"notebook": versions.of_files([self.notebook_file(name)])}
        return {"parameters": parameters, "checksums": checksums}

    def summary(self, folder: str) -> Settings:
        parameters = {"source": self.records(folder, ["runs"]), "set_2_from": self._set_2_from(folder)}
        return {"parameters": parameters, "checksums": self._of_reading(folder, ["runs"])}

    def export(self) -> Settings:
        folder = self.experiment.name
        parameters = {"source": self.records(folder), "folder": f"results/{folder}"}
        checksums = self._of_reading(folder, ["runs"])
        return {"parameters": parameters, "checksums": checksums, "experiment": self.experiment.in_full()}

    def _set_2_from(self, folder: str) -> int:
        return (self.preset if folder == self.preset.name else self.experiment).set_2_from

    def _of_reading(self, folder: str, kinds: list[str]) -> dict[str, str]:
        """The checksums of a job that reads records. Those that are yet to be made stand in by their own settings."""
        if folder == REPLOT:
            return {"code": self._all_code, "records": versions.of_files(self.records(folder, kinds))}
        makers = [self.study(kind) for kind in kinds if kind != "runs"]
        makers += [self.batch(folder, batch) for batch in self.batches[folder]] if "runs" in kinds else []
        return {"code": self._all_code, "records": versions.of_value(makers)}

    @cached_property
    def _all_code(self) -> str:
        data = sorted([*self.root.glob("data/**/*.json"), *self.root.glob("data/*/*.csv")], key=Path.as_posix)
        return versions.of_files([*versions.source(), *data])


def _is_entry(text: str) -> bool:
    if text == UNIFORM:
        return False
    from robustsm.experiment import own  # here, since the solvers take a second to import

    return own.is_entry(text)
