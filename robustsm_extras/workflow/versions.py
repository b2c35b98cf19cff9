"""Checksums of the code on which results depend: ours, and a researcher's own."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import robustsm

PACKAGES = Path(robustsm.__file__).parents[1]  # the folder that holds both, as they are imported
# The folders and files of `robustsm` that only read what runs have found.
READERS = ["plot", "audit.py", "claims.py", "conclusion.py", "measures.py", "printed.py", "scores.py", "theory.py"]
READERS += ["traces.py"]
LOOK_UPS = {"globals", "locals", "vars", "eval", "exec", "modules", "__globals__"}  # these find a function unnamed


def checksum(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:16]


def of_value(value: object) -> str:
    """Of anything that JSON can hold."""
    return checksum([json.dumps(value).encode()])


def of_files(files: Iterable[str | Path]) -> str:
    return checksum(Path(file).read_bytes() for file in files)


def source(*left_out: str) -> list[Path]:
    """The code of both packages, but for the folders and files of these names."""
    patterns = [f"{package}/**/*.{suffix}" for package in ("robustsm", "robustsm_extras") for suffix in ("py", "js")]
    files = [file for pattern in patterns for file in PACKAGES.glob(pattern)]
    chosen = [file for file in files if set(left_out).isdisjoint(file.relative_to(PACKAGES).parts)]
    return sorted(chosen, key=Path.as_posix)


@cache
def of_source(*left_out: str) -> str:
    return of_files(source(*left_out))


def of_runs() -> str:
    """Of our code that makes a run."""
    return of_source("robustsm_extras", *READERS)


def of_entry(entry: str) -> str:
    """Of a function of one's own, with the local files that it imports.

    Comments do not count, and nor do the other functions of its file unless it may call them. So one file can hold
    several methods and a family, and an edit of one costs no run of the others.
    """
    from robustsm.experiment import own  # here, since the solvers take a second to import

    _, name, _ = own.parts(entry)
    file, *imported = own.source_files(entry)
    helpers = [ast.unparse(own.parsed(path)) for path in imported]
    needed = _without_unused_functions(own.parsed(file), _words(name, *helpers))
    return checksum(text.encode() for text in [needed, *helpers])


def _without_unused_functions(module: ast.Module, used: set[str]) -> str:
    """A module's code, less each plain function whose name occurs neither in `used` nor in the code that remains."""
    functions = [node for node in module.body if isinstance(node, ast.FunctionDef) and not node.decorator_list]
    while True:
        unused = [function for function in functions if function.name not in used and used.isdisjoint(LOOK_UPS)]
        code = "\n".join(ast.unparse(node) for node in module.body if node not in unused)
        if _words(code) <= used:
            return code
        used = used | _words(code)


def _words(*texts: str) -> set[str]:
    return {word for text in texts for word in re.findall(r"\w+", text)}
