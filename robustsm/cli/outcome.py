"""What a command has to say, both as text and as JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..display import Table, cell
from ..formats.plans.plan import VERSION
from . import terminal
from .codes import Exit


@dataclass
class Outcome:
    data: dict[str, Any] = field(default_factory=dict)
    lines: list[str | Table] = field(default_factory=list)
    verbatim: str = ""  # printed as it is, in place of both
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # other libraries', held back from the progress bar
    code: Exit = Exit.OK
    error: str = ""

    def notify(self, notices: Iterable[str]) -> None:
        """Print notices at once, since they may be a reason to stop a long run; none twice."""
        for notice in notices:
            if notice not in self.notices:
                self.notices.append(notice)
                terminal.tell(f"notice: {notice}")

    def fail(self, code: Exit, error: str) -> None:
        self.code, self.error = code, error

    def text(self) -> str:
        lines = (cell(line) if isinstance(line, str) else f"\n{line!r}" for line in self.lines)
        return self.verbatim or "".join(f"{line}\n" for line in lines)

    def document(self) -> dict[str, Any]:
        notices = list(dict.fromkeys([*self.notices, *self.data.get("notices", [])]))
        return {"format": VERSION, **self.data, "notices": notices, **({"error": self.error} if self.error else {})}
