"""Random markets in every layout: read rightly or refused, never misread. Damaged files: never a crash."""

import random
import warnings
from collections import Counter

import pytest
from formats.writers import LANGUAGES, NAMINGS, layouts, random_market

from robustsm import InputError

NUMERIC = "from 0", "from 1", "mixed", "hundreds"


def reading(market):
    lists = [{str(a): list(map(str, row)) for a, row in side.items()} for side in market.preferences()]
    return *lists, dict(zip(map(str, market.right.names), market.right.capacity.tolist()))


@pytest.mark.parametrize("naming", NAMINGS)
def test_no_layout_is_misread(load, naming):
    rng, tried, refused = random.Random(naming), Counter(), Counter()
    for words in LANGUAGES:
        truth = random_market(rng, naming)
        for name, suffix, files in layouts(*truth, words):
            # A table of nothing but numbers cannot show that it has a person per column.
            columns = ["columns", "columns" if files[0][0] != "," else ""] if naming in NUMERIC else None
            options = {"format": columns} if name == "columns" else {}
            options |= {"capacity_column": words.seats} if name == "seats beside" else {}
            tried[name] += 1
            try:
                assert reading(load(*files, suffix=suffix, **options)) == truth, files
            except InputError as error:
                assert any(option in str(error) for option in ("--format", "--rows", "--name-column", "template")), (
                    files
                )
                refused[name] += 1
    assert refused.total() < 0.3 * tried.total() if naming in NUMERIC else not refused


@pytest.mark.maintainer
@pytest.mark.parametrize("naming", NAMINGS)
def test_damage_gives_a_market_or_a_message_with_the_file(load, naming):
    rng = random.Random(naming)
    for words in LANGUAGES[:2]:
        for _, suffix, files in layouts(*random_market(rng, naming), words):
            k = rng.randrange(len(files))
            at, mark = rng.randrange(len(files[k])), rng.choice([*',;:"()[]{}\n =-.#01é²', ""])
            files[k] = files[k][:at] + mark + files[k][at + rng.choice([0, 1, 5, 1000]) :]
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", RuntimeWarning)
                    load(*files, suffix=suffix, priority=rng.choice([None, None, None, "lottery"]))
            except InputError as error:
                assert str(error).startswith(tuple(name + suffix for name in "abc")), files
