"""Random markets in every layout: read rightly or refused, never misread. Damaged files: never a crash."""

import json
import random
import warnings
from itertools import product

import pytest

from robustsm import InputError

NAMINGS = {
    "words": ("r{}".format, "h{}".format),
    "from 0": (str, str),
    "from 1": (lambda i: str(i + 1),) * 2,
    "mixed": ("Student {}".format, lambda i: str(i + 1)),
    "hundreds": (lambda i: str(i + 1), lambda i: str(i + 101)),
}


def random_market(rng, naming):
    left, right = ([name(i) for i in range(rng.randint(2, 6))] for name in NAMINGS[naming])
    density = rng.choice([0.6, 1])
    pairs = [(a, b) for a in left for b in right if rng.random() < density] or [(left[0], right[0])]
    lists = {a: [y for x, y in pairs if x == a] for a in left}, {b: [x for x, y in pairs if y == b] for b in right}
    for side in lists:
        for row in side.values():
            rng.shuffle(row)
    return lists, {b: rng.randint(1, 3) for b in right}


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def choices(lists, title):
    header = [["name", *map(title.format, range(1, 1 + max(map(len, lists.values()))))]] if title else []
    return table(header + [[name, *row] for name, row in lists.items()])


def matrix(lists, others, turn, corner):
    def value(place):
        return round(0.9 - place / 10, 1) if corner == "id" else place + 1

    rows = [[name, *(value(row.index(o)) if o in row else "" for o in others)] for name, row in lists.items()]
    rows.insert(0, [corner, *others])
    return table(zip(*rows) if turn else rows)


def layouts(left, right, seats):
    capacities = table([["id", "capacity"], *seats.items()])
    for title in ("choice {}", "{}", "", "Wahl {}"):
        yield ".csv", [choices(left, title), choices(right, title), capacities]
    for turn, corner in product((False, True), ("id", "rank", "")):
        second = matrix(right, left, turn, corner)
        yield ".csv", [matrix(left, right, False, corner), second, capacities]
        yield ".csv", [choices(left, "choice {}"), second, capacities]
    lines = [f"{a}: {', '.join(row)}\n" for a, row in left.items()]
    yield ".txt", ["".join([*lines, "\n", *(f"{b}: {seats[b]}: {', '.join(right[b])}\n" for b in right)])]
    for suffix in (".json", ".yaml"):
        yield suffix, [json.dumps({"residents": left, "hospitals": right, "capacities": seats})]
    if all(name.isdigit() for name in [*left, *right]):
        rows = [[len(left), len(right)], *([a, *left[a]] for a in left), *([b, seats[b], *right[b]] for b in right)]
        yield ".txt", [table(rows).replace(",", " ")]


@pytest.mark.parametrize("naming", NAMINGS)
def test_no_layout_is_misread(load, naming):
    rng, outcomes = random.Random(naming), []
    for _ in range(12):
        lists, seats = random_market(rng, naming)
        for suffix, files in layouts(*lists, seats):
            try:
                market = load(*files, suffix=suffix)
            except InputError as error:
                assert "--format" in str(error) or "--rows" in str(error), files
                outcomes.append(False)
                continue
            found = [{str(a): list(map(str, row)) for a, row in s.items()} for s in market.preferences()]
            assert (tuple(found), market.right.capacity.tolist()) == (lists, list(seats.values())), files
            outcomes.append(True)
    assert sum(outcomes) > 0.5 * len(outcomes)


@pytest.mark.parametrize("naming", NAMINGS)
def test_damage_gives_a_market_or_a_message_with_the_file(load, naming):
    rng = random.Random(naming)
    for _ in range(12):
        lists, seats = random_market(rng, naming)
        for suffix, files in layouts(*lists, seats):
            k = rng.randrange(len(files))
            at, mark = rng.randrange(len(files[k])), rng.choice([*',;:"()[]{}\n =-.#01é²', ""])
            files[k] = files[k][:at] + mark + files[k][at + rng.choice([0, 1, 5, 1000]) :]
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", RuntimeWarning)
                    load(*files, suffix=suffix, priority=rng.choice([None, None, None, "lottery"]))
            except InputError as error:
                assert str(error).startswith(tuple(name + suffix for name in "abc")), files
