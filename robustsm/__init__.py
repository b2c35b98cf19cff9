"""Most robust stable matchings, after Genc, Siala, Simonin and O'Sullivan (IJCAI-17).

The names of `api` load on first use, so that the command can see to Ctrl-C before anything slow is imported.
"""

from . import moved

moved.install()

__version__ = "1.0.0"
TYPE_CHECKING = False  # type checkers know this name, and even `typing` takes time to import

if TYPE_CHECKING:
    from .api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module, util

        if name.isidentifier() and util.find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        api = import_module(f"{__name__}.api")
        if name not in ("__all__", *api.__all__):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(api, name))

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
