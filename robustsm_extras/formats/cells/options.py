"""The options of one call of `read`, its notices, and the questions that an option can answer."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from robustsm.errors import InputError, one_of, suggestion, whole
from robustsm.market.side import LEFT, RIGHT

from .source import clean, option

VALUES = ("scores", "ranks")
VALUED_LAYOUTS = ("matrix", "pairs")  # `format` may add what their values are, as in "pairs:ranks"
TABLE_FORMATS = ("choices", "columns", "spaced", *VALUED_LAYOUTS, *VALUES)
FORMATS = ("json", "yaml", *TABLE_FORMATS, "text", "sm", "hr", "lists")
ROWS = ("own", "left", "right", "other")
ZERO = ("acceptable", "unacceptable")
WORDS = {
    "format": FORMATS,
    "zero": ZERO,
    "unranked": ("unacceptable", "last"),
    "rows": ROWS,
    "repeated": ("first", "last"),
    "dates": ("day-first", "month-first", "year-first"),
    "hidden": ("read", "skip"),
    "decimal": ("point", "comma"),
}
PER_SIDE = ("format", "zero", "unranked", "header_row", "footer_rows")
CHOICES = ("left_choices", "right_choices")
COLUMNS = ("name_column", "capacity_column", "side_column", *CHOICES)
_TEXTS = ("priority", "encoding", "delimiter", "rows", "repeated", "dates", "hidden", "decimal")
_COMPOUND_FORMATS = {f"{layout}:{values}" for layout in VALUED_LAYOUTS for values in VALUES}


class Answer(NamedTuple):
    """One way to settle a question: if `condition` holds, set the option `name` to `value`."""

    condition: str  # completes "If ...", as "a low number is better" does
    name: str
    value: str
    side: int | None = None  # the one side that the value is for


class Question(InputError):
    """A refusal that an option may settle. Nobody sees an answer before `advice` has tried it."""

    def __init__(self, message: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(message)
        self.answers = list(answers)


class Options:
    """The keywords of `read`, checked, and what one attempt at reading collects on its way."""

    def __init__(self, notices: list[str] | None = None, **given: Any) -> None:
        self.given = given
        self.notices = [] if notices is None else notices
        self.seed = whole("seed", given.get("seed", 0))
        self.layout_on_trial = False  # whether the layout in `format` is the reader's advice, not the caller's word
        self.files: dict[str, bytes] = {}  # kept for trials, since a pipe can be read only once
        self.misfits: dict[str, str] = {}  # for each text that seems no table, what to say if it is refused
        self.spare_sheets: list[Answer] = []  # ways to leave sheets out, if there are more than a market needs
        self.present: dict[str, list[str]] = {"sheets": [], "columns": []}  # what the options may name
        self._with_commas: set[str] = set()  # the titles among them that an option names, and that hold a comma
        self._check_values()

    def __getitem__(self, name: str) -> Any:
        return self.given.get(name)

    def items(self, name: str) -> list[str]:
        """An option that takes several values: a list, or text with commas."""
        value = self[name]
        if name in PER_SIDE and isinstance(value, int):
            value = str(value)
        items = self._split(value) if isinstance(value, str) else value or []
        if not isinstance(items, list | tuple):
            raise InputError(f"{name}: expected a title or a list of titles, not {value!r}")
        return ["" if item is None else clean(str(item)) for item in items]

    def _split(self, text: str) -> list[str]:
        """The items between commas. A comma in the title of a column parts nothing."""
        items: list[str] = []
        parts = text.split(",")
        while parts:
            runs = (n for n in range(len(parts), 1, -1) if ",".join(parts[:n]).strip().casefold() in self._with_commas)
            length = next(runs, 1) if self._with_commas else 1
            items.append(",".join(parts[:length]))
            del parts[:length]
        return items

    def of(self, name: str, side: int | None) -> str:
        """The value for a side, or "". A single value holds for both; a table of capacities is of neither."""
        items = self.items(name)
        if side is None or not items:
            return ""
        return items[0] if len(items) == 1 else items[side]

    def format(self, side: int | None) -> str:
        """The format that is asked for: "pairs" for "pairs:ranks"."""
        return self.of("format", side).split(":")[0]

    def values(self, side: int | None) -> str:
        """Whether a side's numbers are said to be "scores" or "ranks"; else ""."""
        word = self.of("format", side).split(":")[-1]
        return word if word in VALUES else ""

    @property
    def priority_title(self) -> str | None:
        """The column that `priority` names, in lower case and without its direction; None if it names none."""
        priority = self["priority"]
        if priority in (None, "lottery", "order"):
            return None
        return str(priority.removesuffix(":low").removesuffix(":high").strip().casefold())

    def trial(self, answer: Answer) -> "Options":
        """The options for a fresh attempt that follows an answer."""
        value = answer.value
        if answer.side is not None:
            words = [self.of(answer.name, LEFT), self.of(answer.name, RIGHT)]
            words[answer.side] = value
            value = per_side(words)
        trial = Options([], **self.given | {answer.name: value})
        new_layout = any(trial.format(side) not in (self.format(side), *VALUES) for side in (LEFT, RIGHT))
        trial.layout_on_trial = self.layout_on_trial or new_layout
        trial.files = self.files
        return trial

    def check_titles(self, label: str) -> None:
        """Refuse a sheet or a column that an option names, and that no file has."""
        for name in filter(self.__getitem__, ("sheets", *COLUMNS)):
            present = self.present["sheets" if name == "sheets" else "columns"]
            known = {"", "none", *(title.strip().casefold() for title in present)}
            value = str(self[name]).casefold()
            whole_titles = (title for title in known if "," in title and title in value)
            self._with_commas |= {title for title in whole_titles if not known.issuperset(map(clean, title.split(",")))}
            for item in self.items(name):
                joins = name == "name_column" and item.casefold() not in known
                for title in joined_titles(item) if joins else [item]:
                    if title.casefold() not in known:
                        hint = suggestion(title, present)
                        raise InputError(f"{label}: {option(name)} names {title!r}, which is not there{hint}")

    def _check_values(self) -> None:
        for name in _TEXTS:
            if not isinstance(self[name], str | None):
                raise InputError(f"{name} must be text, not {self[name]!r}")
        for name, choices in WORDS.items():
            words = self.items(name) if name in PER_SIDE else [self[name]]
            for word in filter(None, words):
                if name != "format" or word not in _COMPOUND_FORMATS:
                    one_of(name, word, choices)
        self.items("sheets")  # refuses a value of the wrong type
        for name in PER_SIDE:
            items = self.items(name)
            well_formed = name in WORDS or all(item.isdecimal() for item in items if item)
            if len(items) > 2 or not well_formed:
                kind = "a word" if name in WORDS else "a whole number"
                raise InputError(f"{name} must be {kind}, or one for each side, not {self[name]!r}")


def per_side(words: list[str]) -> str:
    """The value of an option that gives each side its word."""
    return words[0] if len(set(words)) == 1 else ",".join(words)


def joined_titles(item: str) -> list[str]:
    """The titles in "First name+Last name"."""
    return [title.strip() for title in item.split("+")]
