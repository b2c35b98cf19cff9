"""Somebody who was ranked and never sent in a list can be dropped, in every layout and format."""

import re
import shlex

import pytest

from robustsm import InputError
from robustsm_extras.formats import read, reader
from robustsm_extras.formats.cells.options import Options

SINGERS = "Singer,Choice 1,Choice 2\nAda,Choir,Band\nBen,Choir,Band\n"
GROUPS = "Group,Choice 1,Choice 2,Choice 3\nChoir,Zed,Ben,Ada\nBand,Ada,Zed,Ben\n"
RANKS = "ranks,Choir,Band\nAda,1,2\nBen,1,2\n"
FILES = {
    "choices": {"a.csv": SINGERS, "b.csv": GROUPS},
    "capacities": {"a.csv": SINGERS, "b.csv": GROUPS, "c.csv": "Singer,Capacity\nAda,1\nBen,1\nZed,1\n"},
    "one cell": {"a.csv": SINGERS, "b.csv": "Group,Choices\nChoir,Zed;Ben;Ada\nBand,Ada;Zed;Ben\n"},
    "columns": {"a.csv": SINGERS, "b.csv": "Choir,Band\nZed,Ada\nBen,Zed\nAda,Ben\n"},
    "matrix": {"a.csv": SINGERS, "b.csv": "ranks,Zed,Ada,Ben\nChoir,1,3,2\nBand,2,1,3\n"},
    "matrices": {"a.csv": RANKS, "b.csv": "ranks,Choir,Band\nAda,3,1\nBen,2,3\nZed,1,2\n"},
    "one sheet": {"a.csv": SINGERS + "\n" + GROUPS},
    "text": {"a.txt": "Ada: Choir, Band\nBen: Choir, Band\n\nChoir: Zed, Ben, Ada\nBand: Ada, Zed, Ben\n"},
    "yaml": {
        "a.yaml": "left: {Ada: [Choir, Band], Ben: [Choir, Band]}\nleft_capacity: {Zed: 2}\n"
        "right: {Choir: [Zed, Ben, Ada], Band: [Ada, Zed, Ben]}\n"
    },
}


def advised(paths):
    """For each side, the names that the refusal offers to drop."""
    with pytest.raises(InputError) as caught:
        read(*paths)
    words = shlex.split(re.search("(--drop.*) or delete", str(caught.value))[1].replace("=", " "))
    return [[name for flag, name in zip(words[::2], words[1::2]) if flag.endswith(side)] for side in ("left", "right")]


@pytest.mark.parametrize("files", FILES.values(), ids=FILES)
def test_the_advised_flag_gives_them_an_empty_list(save, files):
    paths = [save(*file) for file in files.items()]
    assert advised(paths) == [["Zed"], []]
    market, _ = reader.market(paths, Options(), (["Zed"], []))
    singers = {"Ada": ["Choir", "Band"], "Ben": ["Choir", "Band"], "Zed": []}
    assert market.preferences() == (singers, {"Choir": ["Ben", "Ada"], "Band": ["Ada", "Ben"]})
    assert market.unreturned == []  # so no notice advises a change to the lists


@pytest.mark.parametrize("name", ["Zed", "Zed O'Hara", "-z"])
def test_on_the_right_side(save, name):
    paths = [save("a.csv", GROUPS.replace("Zed", name)), save("b.csv", SINGERS)]
    assert advised(paths) == [[], [name]]
    assert reader.market(paths, Options(), ([], [name]))[0].right.names == ["Ada", "Ben", name]


def test_a_number_stays_a_number(save):
    paths = [save("a.txt", "2 2\n1: 1 2\n2: 2 1\n1: 1 2 7\n2: 2 1\n")]
    assert reader.market(paths, Options(), advised(paths))[0].left.names == [1, 2, 7]


def test_a_name_that_no_file_has_makes_no_member(save):
    paths = [save("a.csv", SINGERS), save("b.csv", GROUPS)]
    assert reader.market(paths, Options(), (["Zed", "Zod", "Ada"], ["Zed"]))[0].left.names == ["Ada", "Ben", "Zed"]


def test_deleting_the_name_works_too(load):
    assert load(SINGERS, GROUPS.replace("Zed", "")).left.names == ["Ada", "Ben"]
