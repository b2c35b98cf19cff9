"""The care of a folder of `results`, so that all that it shows belongs to the present settings."""

import shutil
import time
from collections.abc import Collection, Iterable
from pathlib import Path

from robustsm.experiment import records
from robustsm.runtime.files import atomic

OF_A_BATCH = ["records/runs-{}.json.xz", "notebooks/batches/{}.ipynb", "stamps/runs-{}.json"]
OF_THE_PAPERS_PROTOCOL = ["figure[45]_*", "convergence.*", "summary.txt", "notebooks/05_*"]


def save_what_is_not_kept(folder: Path) -> Path | None:
    """Copy a folder whose records could not be made again from kept runs, as an earlier release's, and say where to."""
    copy = None
    if any(folder.glob("records/*")) and not (folder / "kept").is_dir():
        copy = folder / "earlier" / time.strftime("%Y-%m-%d-%H%M%S")
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("earlier"), dirs_exist_ok=True)
    (folder / "kept").mkdir(parents=True, exist_ok=True)
    return copy


def remove_leftovers(folder: Path, batches: Collection[str], has_verdicts: bool) -> None:
    """Delete the files that only other settings have. Their runs stay kept."""
    leftovers: set[Path] = set()
    for name in OF_A_BATCH:
        leftovers |= set(folder.glob(name.format("*-*-*"))) - {folder / name.format(batch) for batch in batches}
    if not has_verdicts:
        leftovers |= {path for pattern in OF_THE_PAPERS_PROTOCOL for path in folder.glob(pattern)}
    remove(leftovers)


def remove(files: Iterable[str | Path]) -> None:
    for file in map(Path, files):
        if file.is_file():
            file.unlink()


def publish(files: Iterable[str], folder: str | Path) -> None:
    """Copy files into a folder, each whole or not at all."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file in files:
        with atomic(Path(folder) / Path(file).name) as draft:
            shutil.copyfile(file, draft)


def notices_of_other_machines(source: records.Source, made_here: bool) -> list[str]:
    """A notice if some runs were timed on other hardware or with other libraries than this run's jobs have.

    On a cluster the jobs are not `made_here`, so there only a difference among the runs counts.
    """
    machines = {_machine(provenance) for provenance in records.provenances(source)}
    others = machines - {_machine(records.provenance())}
    if not others or (len(machines) == 1 and not made_here):
        return []
    return [
        "Notice: some kept runs come from another machine, or from other versions of the libraries:",
        *(f"  {machine}" for machine in sorted(others)),
        "Their times may not compare with those of new runs. With --forceall, all runs are made again.",
    ]


def _machine(provenance: records.Row) -> str:
    hardware = "{cpu}, {cores} cores, {memory_gb} GB, {system}".format(**provenance["hardware"])
    return f"{hardware}, with {', '.join(f'{name} {number}' for name, number in provenance['versions'].items())}"
