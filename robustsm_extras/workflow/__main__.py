"""The steps of the Snakefile: python -m robustsm_extras.workflow STEP ARGUMENT..."""

import json
import os
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from robustsm.errors import InputError
from robustsm.experiment import records

from . import jobs


def notebook(source: str, target: str, parameters: dict[str, Any]) -> None:
    """Run a notebook with papermill. An InputError in it is raised again here, after its traceback."""
    import papermill

    try:
        with _this_python_as_kernel():
            papermill.execute_notebook(source, target, parameters, kernel_name="python3", progress_bar=False)
    except papermill.PapermillExecutionError as error:
        if error.ename != InputError.__name__:
            raise
        print(error, file=sys.stderr)
        raise InputError(" ".join(error.evalue.splitlines())) from None


@contextmanager
def _this_python_as_kernel() -> Iterator[None]:
    """Put this Python first among Jupyter's kernels, since a user's own `python3` may lack our packages."""
    from ipykernel.kernelspec import write_kernel_spec

    with TemporaryDirectory() as folder:
        write_kernel_spec(Path(folder, "kernels", "python3"))
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        yield


def study(name: str, target: str, parameters: dict[str, Any]) -> None:
    """A study is the function of that name in the module of that name."""
    function = getattr(import_module(f"robustsm_extras.studies.{name}"), name)
    records.write(target, list(function(**parameters)))


def audit(source: str, size: str, seed: str | None = None) -> None:
    from robustsm.experiment.audit import audit

    summary, problems = audit(records.read(source, "runs"), int(size), int(seed or random.randrange(10**6)))
    print(*problems, summary, sep="\n")
    if problems:
        sys.exit(1)


def job(parameters: dict[str, Any], *arguments: str) -> None:
    """The steps whose parameters come from a file of settings."""
    match arguments:
        case "notebook", source, target:
            notebook(source, target, parameters)
        case "study", name, target:
            study(name, target, parameters)
        case ("summary",):
            from .summary import closing_lines

            print(*closing_lines(parameters["source"], parameters["set_2_from"]), sep="\n")
        case ("export",):
            from .export import export

            print(export(parameters["source"], Path(parameters["folder"])))
        case _:
            sys.exit(__doc__)


def main(*arguments: str) -> None:
    match arguments:
        case "job", settings, stamp, *step:
            with jobs.parameters_from(settings, stamp) as parameters:
                job(parameters, *step)
        case ("compile",):
            from robustsm.experiment.runs import warm_up

            warm_up()
        case "audit", source, size, *seed:
            audit(source, size, *seed)
        case "benchmark", data:
            from ..studies.benchmark import report

            report(Path(data))
        case name, text, target if text.startswith("{"):  # a study by hand, with its parameters as JSON
            study(name, target, json.loads(text))
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(f"error: {error}")
