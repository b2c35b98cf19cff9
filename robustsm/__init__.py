"""Find the stable matching that is cheapest to repair when a pair breaks up.

Two sides, such as students and projects, rank each other. A matching is stable if no two would both rather have each
other. It is robust if, whichever pair breaks up, few other pairs must move to make it stable again; the most that must
is called b. The problem is that of Genc, Siala, Simonin and O'Sullivan, "Finding Robust Solutions to Stable Marriage"
(IJCAI-17). Capacities, incomplete lists and ties are fine.

- `Instance`, `read` and `generate` make a market, from dicts and arrays, from files, or at random.
- `solve` finds the most robust stable matching, and `verify` gives the b of any, with its repairs.
- `deferred_acceptance`, `stable_matchings` and `rotation_poset` give one stable matching, all, and their structure.
- `fairest` and `tradeoff` weigh robustness against the ranks that people get.
- `rematch` follows a change in the market. `largest`, `stress` and `harden` make use of ties.
- `plot` draws, and `paper` has the paper's algorithms in plain Python.

Examples
--------
>>> import robustsm as rsm
>>> market = rsm.Instance({"Ann": ["x", "y"], "Bo": ["y", "x"]}, {"x": ["Bo", "Ann"], "y": ["Ann", "Bo"]})
>>> result = rsm.solve(market)
>>> result.matching.pairs, result.b
([('Ann', 'x'), ('Bo', 'y')], 1)
"""

from . import moved

moved.install()

__version__ = "1.1.0"
TYPE_CHECKING = False  # type checkers know this name, and even `typing` takes time to import

if TYPE_CHECKING:
    from .api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        """Load a name's module on first use, so that a program pays only for what it uses."""
        from importlib import import_module, util

        if name.isidentifier() and util.find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        homes = _public_names()
        if name == "__all__":
            return sorted(homes)
        if name not in homes:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(homes[name], __name__), name))

    def _public_names() -> dict[str, str]:
        """The module of each name that api.py imports. That file is read and not run, since it would load them all."""
        import ast
        from pathlib import Path

        source = Path(__file__).with_name("api.py").read_bytes()
        imports = [line for line in ast.parse(source).body if isinstance(line, ast.ImportFrom)]
        return {alias.name: "." * line.level + (line.module or "") for line in imports for alias in line.names}

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
