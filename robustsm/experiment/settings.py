"""The settings that the experiment compares. A label is a method followed by its options for `solve`."""

from itertools import product
from typing import Any

import yaml

CP, GA, LS = PAPER = ["cp", "ga presolve=false", "ls presolve=false"]  # the three methods, with no later work
PRESOLVED = ["cp presolve=true", "ga", "ls"]
REMEMBERING = "ls remember=true"  # an LS that has the GA's help, and whose evaluations are distinct matchings
MUTATION_ONLY = "ga selection=false"

# The choices by which a GA may stagnate, each with our default first. The authors' later paper has populations of 30
# and 10. We added 15 after seeing that those two end on either side of the printed curves.
GA_CHOICES: dict[str, list[Any]] = {
    "population": [30, 10, 15],
    "replace": ["parents", "worst"],
    "protect": ["none", "one", "copies"],
    "mutant": ["uniform", "wheel"],
}
# Chosen after seeing results: of all combinations it ends nearest to the printed curves, as `ablation` shows.
STAGNATING = "ga population=15 replace=worst protect=copies mutant=wheel"
CHOSEN_ON = 20  # that choice saw instances 1 to 20 of each size, so results are reported on the others

WORDS = {
    "population=": "population of ",
    "fitness=": "fitness: ",
    "replace=worst": "children replace the worst",
    "protect=one": "the fittest spared",
    "protect=copies": "its copies spared",
    "mutant=wheel": "mutant by the wheel",
    "neighbour=first": "first better neighbour",
    "stuck=restart": "restart when stuck",
    "remember=true": "remembering",
    "plain=true": "clause learning alone",
}


def parse(label: str) -> tuple[str, dict[str, Any]]:
    """A label as arguments of `solve`.

    >>> parse("ga population=10 presolve=false")
    ('ga', {'population': 10, 'presolve': False})
    """
    method, *settings = label.split()
    options = {}
    for setting in settings:
        name, _, value = setting.partition("=")
        options[name] = yaml.safe_load(value)
    return method, options


def without_presolve(label: str) -> str:
    """The label of the same steps of GA or LS, taken with the paper's own way to compute b."""
    return f"{label} presolve=false"


def is_open_choice(label: str) -> bool:
    """Whether a label is one of the paper's methods, with no option but those that the paper leaves open.

    >>> [is_open_choice(label) for label in ("ga", "ga population=10", "ga cutoff=100", "exact")]
    [True, True, False, False]
    """
    method, options = parse(label)
    return method in ("cp", "ga", "ls") and not options.keys() & {"presolve", "selection", "cutoff"}


def ga_label(**choices: object) -> str:
    """The label of a GA with these of `GA_CHOICES`. Defaults go unsaid.

    >>> ga_label(population=30, protect="one")
    'ga protect=one'
    """
    changed = [name for name, values in GA_CHOICES.items() if choices.get(name, values[0]) != values[0]]
    return " ".join(["ga", *(f"{name}={choices[name]}" for name in changed)])


def every_ga() -> list[str]:
    """Every combination of `GA_CHOICES`."""
    return [ga_label(**dict(zip(GA_CHOICES, values))) for values in product(*GA_CHOICES.values())]


def one_change_from(label: str) -> list[str]:
    """The settings that differ from a GA in just one of `GA_CHOICES`."""
    _, own = parse(label)
    labels = [ga_label(**own | {name: value}) for name, values in GA_CHOICES.items() for value in values]
    return [other for other in labels if other != label]


def in_words(label: str) -> str:
    """A label for a reader.

    >>> in_words("ls stuck=restart neighbour=first")
    'LS, restart when stuck, first better neighbour'
    """
    method, *options = label.split()
    words = ", ".join([method.upper(), *(options or ["our defaults"])])
    for option, phrase in WORDS.items():
        words = words.replace(option, phrase)
    return words
