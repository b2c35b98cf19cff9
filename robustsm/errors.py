"""The library's errors and warnings, and the checks of arguments that raise them."""

import difflib
import inspect
import warnings
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from numbers import Integral
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

LONGEST_COMPARED = 100  # characters of a name; comparing two takes the square of their length


class InputError(ValueError):
    """Bad input. The message names the cause and the place.

    Parameters
    ----------
    message : str
    who : (int, name), optional
        The side, 0 for left and 1 for right, and the member whose list or capacity is at fault.

    Examples
    --------
    >>> import robustsm as rsm
    >>> rsm.Instance({"Ann": ["Nort"]}, {"North": ["Ann"]})
    Traceback (most recent call last):
    robustsm.errors.InputError: in the list of 'Ann' (left): 'Nort' is not on the right side (did you mean 'North'?)
    """

    def __init__(self, message: str, who: tuple[int, Hashable] | None = None) -> None:
        super().__init__(message)
        self.who = who


class UnstableError(InputError):
    """The matching has a blocking pair, which the message names, with whom each of the two prefers."""


class InfeasibleError(InputError):
    """No stable matching is as robust as was asked for."""


class TooLargeError(InputError):
    """The market is beyond what this method or picture can hold. The message names a method that would fit."""


class Notice(UserWarning):
    """The input was usable, but something was done to it that its owner should know."""


def notify(message: str, category: type[Warning] = Notice) -> None:
    """Warn at the line that called into the package, however deep in it the cause was found."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("robustsm", "robustsm_extras"):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def suggestion(name: object, names: Iterable[object]) -> str:
    """The end of a message about an unknown name.

    >>> suggestion("nort", ["North", "South"])
    " (did you mean 'North'?)"
    """
    folded = {str(known)[:LONGEST_COMPARED].casefold(): known for known in names}
    near = difflib.get_close_matches(str(name)[:LONGEST_COMPARED].casefold(), folded, n=1)
    return f" (did you mean {folded[near[0]]!r:.120}?)" if near else ""


def whole(name: str, value: object, least: int = 0) -> int:
    """Refuse an argument unless it is a whole number of at least `least`, and return it as an int."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)


def one_of(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse an argument unless it is one of a few words."""
    words = list(choices)
    if value not in words:
        raise InputError(f"{name} must be one of {', '.join(words)}, not {value!r}")


def also_called(**real_names: str) -> Callable[[Function], Function]:
    """Let a function take arguments under second names too, given as second_name="real name".

    >>> @also_called(n="number")
    ... def double(number):
    ...     return 2 * number
    >>> double(n=21)
    42
    """

    def decorate(function: Function) -> Function:
        @wraps(function)
        def renaming(*arguments: object, **keywords: object) -> object:
            for second, real in real_names.items():
                if second in keywords and real in keywords:
                    raise TypeError(f"{function.__name__}() got both {real!r} and {second!r}, which are one argument")
                if second in keywords:
                    keywords[real] = keywords.pop(second)
            return function(*arguments, **keywords)

        return cast(Function, renaming)

    return decorate
