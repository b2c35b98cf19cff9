"""Tables without names, in which cell [i][j] is the rank that i gives j."""

import json
import random

import pandas as pd
import pytest
from formats.writers import table, turned

from robustsm_extras.formats import read

MEN, WOMEN = [[2, 3, 1], [3, 1, 2]], [[2, 1], [1, 2], [2, 1]]
LISTS = [[[2, 0, 1], [1, 2, 0]], [[1, 0], [0, 1], [1, 0]]]


def tiers(market):
    """Each list by indices, with a sorted list for each tie."""

    def indices(entry, other):
        return sorted(map(other.names.index, entry)) if isinstance(entry, list) else other.names.index(entry)

    sides = zip(market.preferences(ties=True), (market.right, market.left))
    return [[[indices(entry, other) for entry in row] for row in lists.values()] for lists, other in sides]


def from_zero(rows):
    return [[rank - 1 for rank in row] for row in rows]


@pytest.mark.parametrize(
    "suffix, files, options",
    [
        (".csv", [table(MEN), table(WOMEN)], {}),
        (".csv", ["Spring round,,\n# by rank, best is 1\n" + table(MEN), table(WOMEN)], {}),
        (".csv", [table(from_zero(MEN)), table(from_zero(WOMEN))], {}),
        (".csv", [table(MEN), table(turned(WOMEN))], {"rows": "left"}),
        (".csv", [table(turned(MEN)), table(WOMEN)], {"rows": "right"}),
        (".txt", ["# the men, in order\n" + table(MEN, " "), table(WOMEN, "\t")], {}),
        (".txt", [table([[2, 3], *MEN, *WOMEN], " ")], {}),
        (".txt", [table([*MEN, [], *WOMEN], " ")], {}),
        (".xlsx", [{"men": MEN, "women": WOMEN}], {}),
        (".json", [json.dumps({"women_rankings": WOMEN, "men_rankings": MEN})], {}),
        (".yaml", [f"rankMen: {MEN}\nrankWomen: {WOMEN}"], {}),
        (".json", [json.dumps(MEN), json.dumps(WOMEN)], {}),
    ],
)
def test_every_kind_of_file(load, suffix, files, options):
    market = load(*files, suffix=suffix, format="ranks", **options)
    assert tiers(market) == LISTS
    assert list(map(int, market.right.names)) == [1, 2, 3] and "numbered from 1" in market.notices[0]


def test_ties_and_blanks_in_files_and_frames(load):
    def expected(rows):
        levels = ([[j for j, r in enumerate(row) if r == rank] for rank in sorted(set(row) - {None})] for row in rows)
        return [[tie if len(tie) > 1 else tie[0] for tie in row] for row in levels]

    rng = random.Random(0)
    for _ in range(15):
        n, m = rng.randint(2, 5), rng.randint(2, 5)
        men = [[rng.choice([1, 1, 2, 3, None]) for _ in range(m)] for _ in range(n)]
        women = [[men[i][j] and rng.randint(1, 3) for i in range(n)] for j in range(m)]
        texts = [table([[rank or "NA" for rank in row] for row in rows]) for rows in (men, women)]
        document = json.dumps({"men": men, "women": women})
        frames = read(pd.DataFrame(men), pd.DataFrame(women), format="ranks")
        assert list(frames.left.names) == list(range(n))
        for market in frames, load(*texts, format="ranks"), load(document, suffix=".json", format="ranks"):
            assert tiers(market) == [expected(men), expected(women)], texts


@pytest.mark.parametrize("corner", ["", "0"])
def test_numbers_that_are_names_stay_names(load, corner):
    def labelled(rows):
        return table([[corner, *range(1, len(rows[0]) + 1)], *([k, *row] for k, row in enumerate(rows, 1))])

    assert tiers(load(labelled(MEN), labelled(WOMEN), format="ranks", rows="own")) == LISTS


def test_capacities_are_given_by_number(load):
    market = load(table(MEN), table(WOMEN), "name,capacity\n1,2\n2,1\n3,4\n", format="ranks")
    assert market.right.capacity.tolist() == [2, 1, 4]


def test_doubts_and_faults_are_placed(load, refusal):
    assert "--rows left" in refusal(table(MEN), table(turned(WOMEN)), format="ranks")
    assert refusal("2,3,1\n3,1,2,4\n", table(WOMEN), format="ranks").startswith("a.csv, row 2: expected a cell for")
    assert "needs rows of numbers" in refusal('{"men": [["a"]], "women": [[1]]}', suffix=".json", format="ranks")
    assert "numbers the rows" in refusal("1,1,2\n2,2,1\n", "1,2,1\n2,2,1\n", format="ranks")
    assert "numbers the columns" in refusal("0,1\n1,2\n2,1\n", "0,1\n2,1\n2,1\n", format="ranks")
    assert "a table for each side" in refusal(table(WOMEN), format="ranks", priority="order")
    assert refusal("2,3,1\nx,1,2\n", table(WOMEN), format="ranks").startswith("a.csv, row 2: 'x' is not a number")
    zeros = "2,0,1\n3,1,2\n", table(WOMEN)
    assert refusal(*zeros, format="ranks").startswith("a.csv, row 1: is a rank of 0 acceptable?")
    assert tiers(load(*zeros, format="ranks", zero="unacceptable"))[0][0] == [2, 0]
    assert tiers(load(*zeros, format="ranks", zero="acceptable"))[0][0] == [1, 2, 0]


def test_words_about_ranks_bring_a_notice(save):
    def is_told(*files):
        return any("--format ranks" in notice for notice in read(*files).notices)

    assert is_told(save("m.json", json.dumps({"men_ranks": MEN, "women_ranks": WOMEN})))
    assert is_told(save("men_ranks.csv", table(MEN)), save("women_ranks.csv", table(WOMEN)))
    assert is_told(save("rankings.txt", table([[2, 3], *MEN, *WOMEN], " ")))
    assert not is_told(save("m.json", json.dumps({"men": MEN, "women": WOMEN})))
    assert not is_told(save("m.json", json.dumps({"men_rankings": [[0], [1, 0]], "women_rankings": [[0, 1], [1]]})))


def test_pairs_of_ids_stay_pairs(load):
    def pairs(rows):
        return table([i, j, rank] for i, row in enumerate(rows, 1) for j, rank in enumerate(row, 101))

    theirs = table([j, i, rank] for j, row in enumerate(WOMEN, 101) for i, rank in enumerate(row, 1))
    assert tiers(load(pairs(MEN), theirs, format="ranks")) == LISTS


def test_a_first_row_of_two_ranks_is_no_count(load):
    assert tiers(load("1 2\n2 1\n\n2 1\n1 2\n", suffix=".txt", format="ranks")) == [[[0, 1], [1, 0]], [[1, 0], [0, 1]]]


@pytest.mark.parametrize("options", [{}, {"format": "ranks"}])
def test_sorting_a_frame_does_not_change_the_market(options):
    men, women = (pd.DataFrame(from_zero(rows)) for rows in (MEN, WOMEN))
    expected = read(men, women, **options).preferences()
    assert read(men, women.sort_values(0), **options).preferences() == expected
    assert read(men[::-1], women[::-1], **options).preferences() == expected
