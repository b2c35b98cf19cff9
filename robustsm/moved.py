"""The module paths of earlier releases, which keep importing. New code uses the paths on the right."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# An earlier path, and the modules that now hold its names.
MOVED = {
    "cli.summary": "cli.listing",
    "jit": "runtime.jit",
    "clock": "runtime.clock",
    "memory": "runtime.memory",
    "files": "runtime.files",
    "side": "market.side market.lists market.many_names",
    "instance": "market.instance",
    "matching": "market.matching",
    "rotations": "lattice.rotations",
    "order": "lattice.order",
    "poset": "lattice.poset",
    "closure": "lattice.closure",
    "repair": "supermatch.repair",
    "breakups": "supermatch.breakups",
    "costs": "supermatch.costs",
    "fairness": "extensions.fairness",
    "rematching": "extensions.rematching",
    "ties": "extensions.largest",
    "placing": "extensions.placing",
    "weak": "extensions.weak_stability",
    "chains": "extensions.board extensions.chains",
    "stressing": "extensions.stress",
    "solvers.annealing": "solvers.exact.annealing",
    "solvers.probing": "solvers.exact.probing",
    "solvers.near": "solvers.exact.repair_limit",
    "solvers.relaxation": "solvers.exact.relaxation",
    "solvers.tree": "solvers.exact.tree",
    "solvers.wide": "solvers.exact.sparse_model",
    "solvers.several": "solvers.exact.several_breakups",
    "formats.source": "formats.cells.source",
    "formats.options": "formats.cells.options",
    "formats.names": "formats.cells.names",
    "formats.titles": "formats.cells.titles",
    "formats.workbook": "formats.cells.workbook",
    "formats.grid": "formats.cells.grid",
    "formats.frames": "formats.cells.frames formats.in_memory",
    "formats.trees": "formats.documents.json_yaml",
    "formats.native": "formats.documents.native",
    "formats.text": "formats.documents.text",
    "formats.numbered": "formats.documents.numbered",
    "formats.header": "formats.tables.header",
    "formats.table": "formats.tables.table",
    "formats.values": "formats.tables.values",
    "formats.layouts": "formats.tables.layouts",
    "formats.layouts.base": "formats.tables.layouts.base",
    "formats.layouts.both": "formats.tables.layouts.both",
    "formats.layouts.choices": "formats.tables.layouts.choices",
    "formats.layouts.columns": "formats.tables.layouts.columns",
    "formats.layouts.matrix": "formats.tables.layouts.matrix",
    "formats.layouts.pairs": "formats.tables.layouts.pairs",
    "formats.layouts.spaced": "formats.tables.layouts.spaced",
    "formats.export": "formats.plans.export",
    "formats.matchings": "formats.plans.matchings",
    "formats.plan": "formats.plans.plan",
    "formats.contingency": "formats.plans.contingency",
    "formats.draft": "formats.raw_side",
    "solvers.metaheuristics": "solvers.local_search solvers.genetic solvers.enumeration solvers.steps",
    "plot.structure": "plot.poset_diagram plot.lattice_diagram plot.repair_bars plot.diagram plot.layout",
}
PREFIX = f"{__package__}."


class Forwarder:
    """Makes a module for each path in `MOVED`. Python's import system asks it only for paths that no file provides.

    The three methods are those of `importlib.abc.MetaPathFinder` and `Loader`, which would take time to import.

    Examples
    --------
    >>> from robustsm.poset import Poset
    >>> Poset.__module__
    'robustsm.lattice.poset'
    """

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Claim a path that has moved. It counts as a package, since further paths may lie below it."""
        has_moved = name.startswith(PREFIX) and name.removeprefix(PREFIX) in MOVED
        if not has_moved:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        """Fill the empty module with the names of its new homes."""
        homes = MOVED[module.__name__.removeprefix(PREFIX)].split()
        for home in homes:
            for name, value in vars(import_module(PREFIX + home)).items():
                if not name.startswith("__"):
                    setattr(module, name, value)


def attributes_of(package: str) -> Callable[[str], ModuleType]:
    """A `__getattr__` for a package, so that its earlier modules can be reached without an import of their own.

    >>> attributes_of("robustsm.solvers")("metaheuristics").frontier.__name__
    'frontier'
    """

    def earlier_module(name: str) -> ModuleType:
        if f"{package}.{name}".removeprefix(PREFIX) not in MOVED:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return earlier_module


def install() -> None:
    """Let the earlier paths be imported. `import robustsm` does this."""
    sys.meta_path.append(Forwarder())
