"""Advice is tried before it is given.

A stage that cannot tell something raises a `Question` with the options that might settle it. Each is tried here, by
reading the files again. Only those that lead to a sensible market reach the user.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from robustsm.errors import InputError
from robustsm.market.side import LEFT, RIGHT

from .cells.names import flat
from .cells.options import CHOICES, VALUES, Answer, Options, Question
from .cells.source import option
from .cells.times import is_clock_reading
from .priority import NAMES_ON_LISTS
from .raw_side import RawSide

TEMPLATE = "For a workbook that is sure to be read, run `robustsm template market.xlsx` and fill it in."
_SPARE_SHEETS = "The sheets cannot be read together as one market."
MAX_TRIALS = 24
_MAX_QUESTIONS = 4  # in a row
_MAX_ENDINGS = 2  # an answer that can be continued in more ways is given without them
_FEWEST_TO_JUDGE = 4  # people, to tell a column of choices from one of facts
Attempt = Callable[[Options], list[RawSide]]


class _Way(NamedTuple):
    """A series of answers that lets the files be read. Each settles the question that the one before led to."""

    answers: tuple[Answer, ...]
    options: Options
    summary: str  # who then chooses from what, if the table is a lone one; else ""


def read_or_advise(attempt: Attempt, options: Options) -> list[RawSide]:
    """The sides that `attempt` reads; or an error with the options that were found to help."""
    trials = _Trials(attempt, options)
    try:
        sides = attempt(options)
    except InputError as error:
        for label, misfit in options.misfits.items():
            if str(error).startswith(label):  # the error, and any advice, would be about a table that is not there
                raise InputError(misfit) from None
        fewer_sheets = _Trials(attempt, options).advice(options.spare_sheets)
        if not isinstance(error, Question) and not fewer_sheets:
            raise
        lines = trials.advice(error.answers if isinstance(error, Question) else [])
        if fewer_sheets:  # the error may be about a sound sheet, which a draft has pushed out of its place
            lines = [_SPARE_SHEETS, *fewer_sheets, f"If all are needed, mend this: {_sentence(str(error))}", *lines]
        else:
            lines = [_sentence(str(error)), *(lines or trials.dead_end())]
        raise InputError("\n".join(lines), error.who) from None
    for side in sides:
        own_layout, rivals = side.rivals[:1], side.rivals[1:]
        trials.rivals = rivals
        rival_lines = trials.advice(rivals)
        if rival_lines:
            lines = trials.advice(own_layout) + rival_lines
            doubt = "can be read in two ways" if len(lines) > 1 else "do not make the layout certain"
            raise InputError("\n".join([f"{side.label}: the cells {doubt}.", *lines]))
    return sides


class _Trials:
    def __init__(self, attempt: Attempt, options: Options) -> None:
        self.attempt = attempt
        self.options = options
        self.remaining = MAX_TRIALS
        self.rivals: list[Answer] = []  # the layouts that fit a table as well as the one that was read
        self.faults: list[str] = []  # why trials failed
        self.open_ended = False  # whether some trial ended without a fault to mend, or was not made

    def advice(self, answers: list[Answer]) -> list[str]:
        """A line for each answer that works, with what else must be answered then."""
        lines = []
        for answer in answers:
            ways = self._ways((answer,), self.options.trial(answer))
            if len(ways) > _MAX_ENDINGS:
                lines.append(self._line(_Way((answer,), self.options.trial(answer), "Another question follows.")))
            else:
                lines += map(self._line, ways)
        return list(dict.fromkeys(lines))

    def dead_end(self) -> list[str]:
        """What to say if nothing works. A fault that stopped every trial is the next thing to mend."""
        if len(set(self.faults)) == 1 and not self.open_ended:
            return [f"No option helps, because of this: {_sentence(self.faults[0])}", TEMPLATE]
        return [TEMPLATE]

    def _ways(self, answers: tuple[Answer, ...], options: Options) -> list[_Way]:
        """The ways that start with these answers, or enough of them to know that there are too many."""
        if self.remaining == 0:
            self.open_ended = True
            return []
        self.remaining -= 1
        try:
            sides = self.attempt(options)
        except Question as question:
            self.open_ended |= not question.answers
            return self._continued(answers, options, question.answers)
        except InputError as error:
            self.faults.append(str(error))
            return []
        if any(map(_says_who_chooses_what, answers)) and not _is_sensible(*sides):
            self.open_ended = True
            return []
        own_layout, rivals = sides[0].rivals[:1], sides[0].rivals[1:]
        self.rivals = self.rivals + rivals
        rival_ways = self._continued(answers, options, rivals)
        if rival_ways:
            return self._continued(answers, options, own_layout) + rival_ways
        changes_layout = any(answer.name in ("format", "name_column") for answer in answers)
        return [_Way(answers, self._simplest(options, sides), sides[0].summary if changes_layout else "")]

    def _simplest(self, options: Options, sides: list[RawSide]) -> Options:
        """The options with "ranks" for "ranks,", wherever one word for both sides reads the same."""
        for name in "format", "zero":
            words = options.items(name)
            if "" in words and options[name] != self.options[name]:
                shorter = options.trial(Answer("", name, "".join(words)))
                with suppress(InputError):
                    if [side.lists for side in self.attempt(shorter)] == [side.lists for side in sides]:
                        options = shorter
        return options

    def _continued(self, answers: tuple[Answer, ...], options: Options, further: list[Answer]) -> list[_Way]:
        """The ways that go on from these answers with one of the `further` ones."""
        ways: list[_Way] = []
        if len(answers) == _MAX_QUESTIONS:
            return ways
        for answer in further:
            trial = options.trial(answer)
            if len(ways) <= _MAX_ENDINGS and not _goes_back(answers, answer, options, trial, self.rivals):
                ways += self._ways((*answers, answer), trial)
        return ways

    def _line(self, way: _Way) -> str:
        conditions = " and ".join(answer.condition for answer in way.answers)
        names = dict.fromkeys(answer.name for answer in way.answers)
        settings = " and ".join(option(name, way.options[name]) for name in names)
        return f"- If {conditions}, set {settings}. {way.summary}".rstrip()


def _says_who_chooses_what(answer: Answer) -> bool:
    """Whether an answer decides who chooses what, and so could give nonsense. One about dates, say, does not."""
    if answer.name == "format":
        return not answer.value.endswith(VALUES)
    return answer.name in (*CHOICES, "name_column", "side_column") or answer.value == "lottery"


def _is_sensible(left: RawSide, right: RawSide) -> bool:
    """Whether somebody could have meant this market. Almost any table can be read as some market."""
    if right.layout == NAMES_ON_LISTS:
        return _are_places(right, left)
    # Two tables that are read in different ways must at least agree on who is acceptable to whom.
    return left.layout == right.layout or _are_mostly_returned(left, right)


def _are_mostly_returned(left: RawSide, right: RawSide) -> bool:
    """Whether at least half of one side's choices are returned. The other side may rank everybody."""
    of_left = {(name, choice) for name, row in left.lists.items() for choice in flat(row)}
    of_right = {(choice, name) for name, row in right.lists.items() for choice in flat(row)}
    return len(of_left & of_right) >= min(len(of_left), len(of_right)) / 2


def _are_places(places: RawSide, people: RawSide) -> bool:
    """Whether names that stand only on people's lists look like places to choose from."""
    if any(is_clock_reading(str(name)) for name in places.lists):
        return False
    # A column that is the same for everybody, or differs for nearly everybody, tells about them and is no choice.
    choices = sum(len(list(flat(row))) for row in people.lists.values())
    are_shared = len(places.lists) <= 0.8 * choices or len(people.lists) < _FEWEST_TO_JUDGE
    return len(places.lists) > 1 and are_shared


def _goes_back(
    earlier: tuple[Answer, ...], answer: Answer, options: Options, trial: Options, rivals: list[Answer]
) -> bool:
    """Whether an answer undoes an earlier one, or would make a layout that is on trial fit by dropping rows.

    One of the `rivals` may drop rows, since the table vouches for it as it stands.
    """
    if answer.name == "format":
        named = [side for side in (LEFT, RIGHT) if options.format(side)]
        return trial["format"] == options["format"] or any(trial.format(side) != options.format(side) for side in named)
    if answer.value == "lottery" and earlier[0].name == "sheets":  # it would stand in for a sheet that was left out
        return True
    if answer.name == "repeated" and options.layout_on_trial and earlier[-1] not in rivals:
        return True
    return any((other.name, other.side) == (answer.name, answer.side) for other in earlier)


def _sentence(text: str) -> str:
    return text if text.endswith(("?", ".")) else f"{text}."
