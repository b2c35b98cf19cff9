"""What lets a notebook run from any folder: its data, its records, and a check of its parameters."""

import re
from pathlib import Path
from typing import Any

from .errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"  # installed, or in a clone


def recorded() -> Path:
    """The records of the full experiment, in the clone that holds the package or the working folder."""
    for folder in _PACKAGE.parent, Path.cwd(), *Path.cwd().parents:
        if any((folder / "data" / "records").glob("runs-*.json.xz")):
            return folder / "data" / "records"
    raise InputError(
        "the experiment's records are not installed with the package: get robustsm's repository with `git clone`, "
        "and run this notebook inside it, or set the parameter `source` to its folder data/records"
    )


def check_parameters(namespace: dict[str, Any]) -> None:
    """Refuse a parameter that the notebook lacks, of which papermill only warns. `namespace` is its `globals()`."""
    known: list[str] = []
    for cell in namespace.get("In", []):  # the cells run so far
        names = re.findall(r"^(\w+) =", cell, re.MULTILINE)
        injected = cell.startswith("# Parameters\n")  # as papermill heads the cell that it adds
        if not injected:
            known += names
        for name in names:
            if name not in known:
                hint = suggestion(name, known)
                raise InputError(f"this notebook has no parameter {name!r}{hint}; it has {', '.join(known)}")
