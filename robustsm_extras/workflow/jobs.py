"""How a job gets its settings, and how we know whether its results are current.

A job's *settings* are its `parameters`, and the `checksums` of the code and the files on which it depends. They reach
it as an input file. A job that ends well leaves a copy of them among its results, which is its *stamp*. The results are
out of date if the stamp differs from the settings, whatever their dates are and whatever .snakemake remembers.
"""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from robustsm.runtime.files import atomic

Settings = dict[str, Any]


def settings_file(folder: str, job: str) -> str:
    """Alone in its folder, since Snakemake lists a folder only once, and would miss a file that came later."""
    return f".snakemake/settings/{folder}/{job}/settings.json"


def stamp_file(folder: str, job: str) -> str:
    return f"results/{folder}/stamps/{job}.json"


def stamp(folder: str, job: str) -> Settings | None:
    """The settings with which a job's results were made, if it has any."""
    try:
        return json.loads(Path(stamp_file(folder, job)).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None


def hand_over(folder: str, job: str, settings: Settings, again: bool = False) -> None:
    """Write a job's input file. With `again`, a batch uses no kept run."""
    # The time makes each content new. Snakemake would pass over a newer input whose content it has seen before.
    _write(settings_file(folder, job), {"settings": settings, "again": again, "time": time.time()})


@contextmanager
def parameters_from(settings_file: str, stamp_file: str) -> Iterator[dict[str, Any]]:
    """A job's side: its parameters, and its stamp if the block ends well."""
    handed = json.loads(Path(settings_file).read_text(encoding="utf-8"))
    parameters = dict(handed["settings"]["parameters"])
    if handed["again"] and "kept" in parameters:
        parameters["kept"] = parameters["kept"] | {"again": True}
    yield parameters
    _write(stamp_file, handed["settings"])


def _write(file: str, content: Settings) -> None:
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    with atomic(file) as draft:
        draft.write_text(json.dumps(content), encoding="utf-8")
