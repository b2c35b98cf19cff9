"""A researcher's own functions, from a file of theirs into the experiment. docs/own-experiment.md has examples.

Such a function is named by an *entry*: FILE.py:FUNCTION, and then any options, as in "mine.py:annealing t0=2".
"""

import ast
import importlib
import re
import runpy
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from types import ModuleType
from typing import Any

from ..errors import InputError, suggestion
from ..solvers import BASELINES, METHODS

BUILT_IN = frozenset(METHODS | BASELINES)
ENTRY = re.compile(r"(?P<file>.+\.py):(?P<label>(?P<name>\w+)( .*)?)")
OWN_MODULE = "<own file>"  # the `__name__` under which an entry's file is run


def is_entry(text: str) -> bool:
    """Whether a text names a function in a file, and not one of ours."""
    return ".py" in text.partition("=")[0]


def load(entry: str) -> tuple[Callable[..., Any], str]:
    """The function that an entry names, and its label, which is the entry without the file."""
    file, name, label = parts(entry)
    sources = tuple(path.resolve() for path in source_files(entry))
    defined, imports = _loaded(sources, tuple(path.read_bytes() for path in sources))
    if not callable(defined.get(name)):
        raise InputError(f"{file} defines no function {name!r}{suggestion(name, defined)}")

    @wraps(defined[name], updated=())
    def function(*arguments: Any, **options: Any) -> Any:
        with imports.in_force():  # since it may import as it runs
            return defined[name](*arguments, **options)

    return function, label


def register(entry: str) -> str:
    """Make a function a method of `solve`.

    Parameters
    ----------
    entry
        "FILE.py:FUNCTION", with any options. The function takes a `Search`, and hands it closed subsets.

    Returns
    -------
    The label of its runs: the function's name, with those options.
    """
    _, name, _ = parts(entry)
    if name in BUILT_IN:
        raise InputError(f"{entry}: {name!r} is the name of one of our methods: give your function another")
    METHODS[name], label = load(entry)
    return label


def register_all(entries: Iterable[str]) -> list[str]:
    """`register` each entry. Runs are told apart by the function's name, so two files may not share one."""
    files: dict[str, Path] = {}
    for file, name, _ in map(parts, entries):
        if files.setdefault(name, file) != file:
            raise InputError(f"{files[name]} and {file} both give a method {name!r}: rename one of them")
    return [register(entry) for entry in entries]


def among(labels: Iterable[str]) -> list[str]:
    """Those of the recorded labels that belong to somebody's own methods.

    >>> among(["ga population=10", "sampling", "exact"])
    ['sampling']
    """
    return sorted({label for label in labels if label.split()[0] not in BUILT_IN})


@contextmanager
def blamed(failure: str) -> Iterator[None]:
    """Report any error of the block after the words `failure`, with the line of the researcher's file that led to it.

    >>> with blamed("method 'tabu' failed"):
    ...     1 / 0
    Traceback (most recent call last):
    robustsm.errors.InputError: method 'tabu' failed: ZeroDivisionError: division by zero
    """
    try:
        yield
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        place = ""
        for frame, line in traceback.walk_tb(error.__traceback__):
            if frame.f_globals.get("__name__") == OWN_MODULE:
                place = f" ({Path(frame.f_code.co_filename).name}, line {line})"
        raise InputError(f"{failure}: {kind}{error}{place}") from error


def source_files(entry: str) -> list[Path]:
    """An entry's file, and the local files that it imports, directly or not. If one changes, its runs are outdated."""
    first, _, _ = parts(entry)
    found = [first]
    for file in found:
        for path in _imported_by(file, [first.parent, Path()]):
            if path.is_file() and path not in found:
                found.append(path)
    return found


def _imported_by(file: Path, folders: list[Path]) -> Iterator[Path]:
    """Every path from which an import statement of the file might load something."""
    for node in ast.walk(parsed(file)):
        if isinstance(node, ast.Import):
            starts, modules = folders, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            starts = [file.resolve().parents[node.level - 1]] if node.level else folders
            modules = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for module in modules:
            if module.partition(".")[0] not in ("robustsm", "robustsm_extras"):
                yield from _on_the_way(starts, module.split("."))


def _on_the_way(folders: list[Path], names: list[str]) -> Iterator[Path]:
    for folder in folders:
        for depth in range(1, len(names) + 1):
            path = folder.joinpath(*names[:depth])
            yield from (path / "__init__.py", path.with_suffix(".py"))


def parsed(file: Path) -> ast.Module:
    """A file's syntax tree."""
    try:
        return ast.parse(file.read_bytes())
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from error


def parts(entry: str) -> tuple[Path, str, str]:
    """An entry's file, the name of its function, and its label."""
    found = ENTRY.fullmatch(entry)
    if not found:
        raise InputError(f"write FILE.py:FUNCTION, not {entry!r}")
    if not Path(found["file"]).is_file():
        raise InputError(f"{entry}: there is no file {found['file']} in {Path.cwd()}")
    return Path(found["file"]), found["name"], " ".join(found["label"].split())


class _Imports:
    """The local modules of one file, kept apart from those of other files, which may have the same names."""

    def __init__(self, sources: tuple[Path, ...]) -> None:
        self.folders = [sources[0].parent, Path.cwd().resolve()]
        self.names = {name for file in sources[1:] for name in self._names_of(file)} - sys.stdlib_module_names
        self.modules: dict[str, ModuleType] = {}

    def _names_of(self, file: Path) -> Iterator[str]:
        """The names by which a file may be imported, and those of its packages."""
        for folder in filter(file.is_relative_to, self.folders):
            path = file.relative_to(folder).with_suffix("").parts
            yield from (".".join(path[:depth]) for depth in range(1, len(path) + 1))

    def _take_out(self) -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in self.names if name in sys.modules}

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """A block in which `import` finds these modules first."""
        others = self._take_out()
        sys.modules.update(self.modules)
        sys.path[:0] = map(str, self.folders)
        # Python would use its cached bytecode after an edit that keeps a file's length, and comes in the same second.
        dont_write_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = dont_write_bytecode
            for folder in self.folders:
                sys.path.remove(str(folder))
            self.modules = self._take_out()
            sys.modules.update(others)


@cache
def _loaded(sources: tuple[Path, ...], _contents: tuple[bytes, ...]) -> tuple[dict[str, Any], _Imports]:
    """What the first of these files defines. It is run once for each content of it and of the files that it imports."""
    imports = _Imports(sources)
    importlib.invalidate_caches()
    with blamed(f"{sources[0].name} cannot be loaded"), imports.in_force():
        return runpy.run_path(str(sources[0]), run_name=OWN_MODULE), imports
