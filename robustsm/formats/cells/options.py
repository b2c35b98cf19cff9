"""The options of one call of `read`, and its notices."""

from collections.abc import Mapping
from typing import Any

from ...errors import InputError, one_of, suggestion, whole
from .source import clean, option

FORMATS = ("json", "yaml", "choices", "scores", "ranks", "pairs", "columns", "text", "sm", "hr", "lists")
ROWS = ("own", "left", "right")
ZERO = ("acceptable", "unacceptable")
WORDS = {"format": FORMATS, "zero": ZERO, "rows": ROWS, "hidden": ("read", "skip"), "decimal": ("point", "comma")}
PER_SIDE = ("format", "zero", "header_row", "footer_rows")
CHOICES = ("left_choices", "right_choices")
COLUMNS = ("name_column", "capacity_column", "side_column", *CHOICES)


class Options:
    def __init__(self, notices: list[str] | None = None, **given: Any) -> None:
        self.given: Mapping[str, Any] = given
        self.notices = [] if notices is None else notices
        self.present: dict[str, list[str]] = {"sheets": [], "columns": []}  # what the options may name
        self.seed = whole("seed", given.get("seed", 0))
        for name in "priority", "encoding", "delimiter", "rows", "hidden", "decimal":
            if not isinstance(self[name], str | None):
                raise InputError(f"{name} must be text, not {self[name]!r}")
        for name, choices in WORDS.items():
            for word in filter(None, self.items(name) if name in PER_SIDE else [self[name]]):
                one_of(name, word, choices)
        self.items("sheets")  # refuses a value of the wrong type
        for name in PER_SIDE:
            items = self.items(name)
            if len(items) > 2 or (name not in WORDS and not "".join([*items, "0"]).isdecimal()):
                kind = "a word" if name in WORDS else "a whole number"
                raise InputError(f"{name} must be {kind}, or one for each side, not {self[name]!r}")

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name)

    def items(self, name: str) -> list[str]:
        """An option that takes several values: a list, or text with commas."""
        value = str(self[name]) if name in PER_SIDE and isinstance(self[name], int) else self[name]
        items = value.split(",") if isinstance(value, str) else value or []
        if not isinstance(items, list | tuple):
            raise InputError(f"{name}: expected a title or a list of titles, not {value!r}")
        return ["" if item is None else clean(str(item)) for item in items]

    def of(self, name: str, side: int | None) -> str:
        """The value for a side, or "". A single value holds for both; a table of capacities is of neither."""
        return "" if side is None else (self.items(name) * 2 or ["", ""])[side]

    def check_titles(self, label: str) -> None:
        """Refuse a sheet or a column that an option names, and that no file has."""
        for name in filter(self.__getitem__, ("sheets", *COLUMNS)):
            present = self.present["sheets" if name == "sheets" else "columns"]
            folded = {"", "none", *(title.strip().casefold() for title in present)}
            for title in (title for title in self.items(name) if title.casefold() not in folded):
                hint = suggestion(title, present)
                raise InputError(f"{label}: {option(name)} names {title!r}, which is not there{hint}")
