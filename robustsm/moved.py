"""The module paths and the names of earlier releases, which keep working. New code uses those on the right."""

import sys
from collections.abc import Callable
from importlib import import_module, util
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

# An earlier path below `robustsm`, and the modules that now hold its names. A row for a folder covers its files too.
WITHIN_THE_PACKAGE = {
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
    "solvers.annealing": "solvers.exact.annealing",
    "solvers.probing": "solvers.exact.probing",
    "solvers.near": "solvers.exact.repair_limit",
    "solvers.relaxation": "solvers.exact.relaxation",
    "solvers.tree": "solvers.exact.tree",
    "solvers.wide": "solvers.exact.sparse_model",
    "solvers.several": "solvers.exact.several_breakups",
    "solvers.exact.halving": "solvers.exact.bisection",
    "solvers.exact.schedule": "solvers.exact.portfolio",
    "solvers.exact.turns": "solvers.exact.time_slices",
    "solvers.metaheuristics": "solvers.local_search solvers.genetic solvers.enumeration solvers.steps",
    "plot.structure": "plot.poset_diagram plot.lattice_diagram plot.repair_bars plot.diagram plot.layout",
}
TO_THE_EXTRAS = {
    "__main__": "__main__",
    "cli": "cli",
    "extensions": "extensions",
    "formats": "formats",
    "experiment.__main__": "workflow.__main__",
    "experiment.driver": "workflow.driver",
    "experiment.pages": "pages",
    "experiment.ablation": "studies.ablation",
    "experiment.benchmark": "studies.benchmark",
    "experiment.comparisons": "studies.comparisons",
    "experiment.cultures": "studies.cultures",
    "experiment.models": "studies.models",
    "experiment.race": "studies.race",
    "experiment.rates": "studies.rates",
    "experiment.replay": "studies.replay",
    "experiment.studies": "studies.scaling studies.price",
    "experiment.summary": "studies.evidence workflow.summary",
    "experiment.tables": "workflow.tables",
    "experiment.ties_benchmark": "studies.ties_benchmark",
    "experiment.verdicts": "studies.evidence",
    "plot.events": "extensions.plot",
    "plot.printed": "studies.plot.replay",
    "plot.cultures": "studies.plot.cultures",
    "plot.results": "studies.plot.results",
    "plot.stagnation": "studies.plot.stagnation",
    "plot.studies": "studies.plot.studies",
    "cli.codes": "cli.terminal",
    "cli.summary": "cli.listing",
    "fairness": "extensions.fairness",
    "rematching": "extensions.rematching",
    "ties": "extensions.largest",
    "placing": "extensions.placing",
    "weak": "extensions.weak_stability",
    "chains": "extensions.board extensions.chains",
    "stressing": "extensions.stress",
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
    "formats.layouts.spaced": "formats.tables.layouts.choices",
    "formats.tables.layouts.spaced": "formats.tables.layouts.choices",
    "formats.export": "formats.plans.export",
    "formats.matchings": "formats.plans.matchings",
    "formats.plan": "formats.plans.plan",
    "formats.contingency": "formats.plans.contingency",
    "formats.draft": "formats.raw_side",
}
MOVED = {
    f"robustsm.{path}": [f"{package}.{home}" for home in homes.split()]
    for package, table in [("robustsm", WITHIN_THE_PACKAGE), ("robustsm_extras", TO_THE_EXTRAS)]
    for path, homes in table.items()
}
# A name that a module of today no longer has, and where it is now. That module sets `__getattr__ = attributes_of(...)`.
RENAMED = {
    "robustsm.experiment.claims.example_reports": "robustsm.experiment.theory.example_reports",
    "robustsm.experiment.claims.judge": "robustsm_extras.studies.evidence.judge",
    "robustsm.experiment.scores.bounded_mean": "robustsm_extras.earlier.bounded_mean",
    "robustsm.experiment.scores.lower": "robustsm_extras.earlier.lower",
    "robustsm.experiment.scores.ratio": "robustsm_extras.earlier.ratio",
    "robustsm.experiment.scores.time_to": "robustsm_extras.earlier.time_to",
    "robustsm.experiment.settings.GA_CHOICES": "robustsm_extras.studies.choices.GA_CHOICES",
    "robustsm.experiment.settings.every_ga": "robustsm_extras.studies.choices.every_ga",
    "robustsm.experiment.settings.ga_label": "robustsm_extras.studies.choices.ga_label",
    "robustsm.experiment.settings.in_words": "robustsm_extras.studies.choices.in_words",
    "robustsm.experiment.settings.is_open_choice": "robustsm_extras.studies.choices.is_open_choice",
    "robustsm.experiment.settings.one_change_from": "robustsm_extras.studies.choices.one_change_from",
    "robustsm_extras.studies.plot.replay.comparison": "robustsm_extras.earlier.comparison",
    "robustsm_extras.studies.plot.results.efficiency": "robustsm_extras.earlier.efficiency",
    "robustsm.lattice.order.covers": "robustsm.lattice.order.transitive_reduction",
    "robustsm.lattice.order.grouped": "robustsm.lattice.order.csr",
    "robustsm.solvers.exact.bisection.halving": "robustsm.solvers.exact.bisection.bisection",
    "robustsm.solvers.exact.portfolio.Schedule": "robustsm.solvers.exact.portfolio.Portfolio",
    "robustsm.solvers.exact.time_slices.Lane": "robustsm.solvers.exact.time_slices.View",
    "robustsm.solvers.exact.time_slices.play": "robustsm.solvers.exact.time_slices.run_slices",
    "robustsm.solvers.exact.work.of_halving": "robustsm.solvers.exact.work.of_split",
    "robustsm.plot.hardening": "robustsm_extras.extensions.plot.hardening",
    "robustsm.plot.page_figure": "robustsm_extras.workflow.page_figure.page_figure",
    "robustsm.plot.stress": "robustsm_extras.extensions.plot.stress",
    "robustsm.supermatch.repair.movable": "robustsm_extras.earlier.movable",
    "robustsm.supermatch.costs.whole": "robustsm.supermatch.costs.full_window",
}


def homes(path: str) -> list[str]:
    """The modules that now hold the names of an earlier module; none if it has not moved.

    >>> homes("robustsm.formats.cells.grid"), homes("robustsm.lattice")
    (['robustsm_extras.formats.cells.grid'], [])
    """
    if path in MOVED:
        return MOVED[path]
    folder, _, name = path.rpartition(".")
    return [f"{home}.{name}" for home in homes(folder)] if folder else []


class Forwarder:
    """Lets Python's import system find the earlier paths.

    The methods are those of `importlib.abc.MetaPathFinder` and `InspectLoader`, which would take time to import.

    Examples
    --------
    >>> import robustsm.poset, robustsm.lattice.poset
    >>> robustsm.poset is robustsm.lattice.poset
    True
    """

    def find_spec(self, path: str, *_: object) -> ModuleSpec | None:
        """Claim a path that has moved."""
        if homes(path) and all(map(util.find_spec, homes(path))):
            return ModuleSpec(path, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the new module in the place of the empty one. A module that was split gets the names of all its parts."""
        parts = [import_module(home) for home in homes(module.__name__)]
        if len(parts) == 1:
            sys.modules[module.__name__] = parts[0]
            return
        for part in parts:
            vars(module).update({name: value for name, value in vars(part).items() if not name.startswith("__")})

    def get_code(self, path: str) -> CodeType:
        """What `python -m PATH` runs."""
        program = f"import runpy; runpy.run_module({homes(path)[0]!r}, run_name='__main__', alter_sys=True)"
        return compile(program, path, "exec")


def attributes_of(module: str) -> Callable[[str], object]:
    """A `__getattr__` for a module, which gives its earlier names, and its earlier submodules without an import.

    >>> attributes_of("robustsm.solvers")("metaheuristics").frontier.__name__
    'frontier'
    """

    def earlier(name: str) -> object:
        path = f"{module}.{name}"
        if path in RENAMED:
            home, _, new_name = RENAMED[path].rpartition(".")
            return getattr(import_module(home), new_name)
        if path in MOVED:
            return import_module(path)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return earlier


def install() -> None:
    """Let the earlier paths be imported. `import robustsm` does this."""
    sys.meta_path.insert(0, Forwarder())  # else Python would load the files of a moved folder a second time
