"""Writing that never leaves half a file."""

import os
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

# The signals that end a process without unwinding it. Windows has no SIGHUP.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Write to a draft, which takes the file's place only if the block succeeds.

    Parameters
    ----------
    path : path
        The file to write. One that exists keeps its permissions, and a link is followed.

    Yields
    ------
    Path
        A temporary path beside it, with the same suffix.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     with atomic(Path(folder, "plan.csv")) as draft:
    ...         draft.touch()
    ...     os.listdir(folder)
    ['plan.csv']
    """
    target = Path(os.path.realpath(path))
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"{path}: cannot write: it is not an ordinary file")
    draft = target.with_name(f".{target.stem}.{os.urandom(4).hex()}{target.suffix}")
    try:
        with _temporary(draft):
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error


@contextmanager
def _temporary(draft: Path) -> Iterator[None]:
    """Remove the draft after the block, or before a signal ends the process in it."""

    def end(number: int, _: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    taken = []
    with suppress(ValueError):  # only the main thread may handle signals
        for number in ENDING_SIGNALS:
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, end)
                taken.append(number)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        draft.unlink(missing_ok=True)
