"""The numbers that the README quotes are those of the records and of the code."""

import re

import pytest

from robustsm.display import cell
from robustsm.experiment import scores
from robustsm.experiment.settings import CP, GA, LS, STAGNATING
from robustsm_extras.studies.evidence import Overview, measured

METHODS = {  # without the presolve, and with it
    "LS": (LS, "ls"),
    "GA": (GA, "ga"),
    "CP, our model": (CP, "cp presolve=true"),
    "verifying every stable matching": ("enumerate", None),
    "`exact`, our own solver": (None, "exact"),
}
PARTS = {  # the word by which a page names a part of the code, and its files
    "paper.py": ["robustsm/paper.py"],
    "fast": [f"robustsm/{folder}/*.py" for folder in ("market", "lattice", "supermatch", "solvers")],
    "extras": ["robustsm_extras/**/*.py"],
}


@pytest.fixture(scope="module")
def runs(root):
    return scores.load(root / "data" / "records")


def markdown(header, rows):
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in [header, ["---"] * len(header), *rows])


def table_of_times(runs):
    def time(label):
        times = runs.time_to_best[(runs.set == 2) & (runs.method == label)]
        return f"{1000 * times.median():.1f} ms ({len(times):,} runs)" if label else None

    rows = []
    for name, labels in METHODS.items():
        own = runs[runs.method == (labels[0] or labels[1])]
        shares = [f"{(gaps == 0).mean():.1%} of {len(gaps):,}" for _, gaps in own.gap.groupby(own.set)]
        rows.append([name, *shares, *map(time, labels)])
    return markdown(["method", "runs at the least b, set 1", "set 2", "time", "time with presolve"], rows)


def quoted(runs):
    """Each passage of the README that rests on the records."""
    evidence = measured(runs)
    verdicts = Overview(evidence).table()
    ends = [evidence[name].findings[-1].estimate.value for name in ("4c", "4d")]  # the stagnating GA comes last
    poor = scores.held_out(runs[runs.method == STAGNATING])
    set_2 = runs[(runs.set == 2) & (runs.method == "enumerate")]
    return {
        "verdicts": markdown(verdicts.header, verdicts.rows),
        "ends": "{:.2f} and {:.2f}".format(*ends),
        "above": f"{(poor.gap / poor.optimum).mean():.1%}",
        "share": f"{(set_2.optimum / set_2.n).mean():.0%}",
        "poset": f"{1000 * set_2.poset_time.median():.1f} ms",
        "times": table_of_times(runs),
        "stable": f"{set_2.evaluations[set_2.n == 1500].median():,.0f}",
    }


def is_quoted(passage, text):
    """Whether a text has the passage, wherever its lines break, and not as a piece of a longer number."""
    words = r"\s+".join(map(re.escape, passage.split()))
    return bool(re.search(rf"(?<![\d.,]){words}(?![.,]?\d)", text))


def test_a_piece_of_another_number_is_no_quotation():
    assert is_quoted("1.1 ms", "takes 1.1\nms.") and is_quoted("668", "only 668, or so")
    assert not any(is_quoted(piece, "11.1 ms for 1,668.5") for piece in ["1.1 ms", "668.5", "1,668"])


def test_the_readme_quotes_the_records(root, runs):
    readme = (root / "README.md").read_text(encoding="utf-8")
    assert {name: passage for name, passage in quoted(runs).items() if not is_quoted(passage, readme)} == {}
    heuristics = runs[(runs.set == 2) & runs.method.isin([LS, GA, "ls", "ga"])]
    assert heuristics.groupby("method").time_to_best.median().max() < heuristics.poset_time.median()


def stated_sizes(text):
    """Each number of lines in a text, with the part of the code that its sentence names nearest to it, or None."""
    for sentence in re.split(r"(?<=[.!?])\**\s|\n\n|\|", text):
        mentions = list(re.finditer("|".join(map(re.escape, PARTS)), sentence))
        for size in re.finditer(r"(\d[\d,]*)\s+lines", sentence):
            nearest = min(mentions, key=lambda mention: abs(mention.start() - size.start()), default=[None])
            yield nearest[0], int(size[1].replace(",", ""))


def test_a_stated_size_is_that_of_the_part_that_is_named_with_it():
    text = (
        "The extras have 9,000\nlines, and so we say to read the 300 lines of `paper.py`. **It is fast.** Or 7 lines."
    )
    assert list(stated_sizes(text)) == [("extras", 9000), ("paper.py", 300), (None, 7)]


def test_the_stated_sizes_of_the_code_are_within_a_tenth(root):
    def lines(part):
        return sum(path.read_bytes().count(b"\n") for pattern in PARTS[part] for path in root.glob(pattern))

    pages = [root / "README.md", root / "docs" / "architecture.md"]
    stated = [(page.name, *size) for page in pages for size in stated_sizes(page.read_text(encoding="utf-8"))]
    assert {part for _, part, _ in stated} == PARTS.keys(), stated
    for page, part, size in stated:
        assert size == pytest.approx(lines(part), rel=0.1), (page, part)


def test_the_records_hold_the_whole_protocol(runs):
    protocol = runs[runs.method.isin([*scores.PAPER, *scores.PRESOLVED, "exact"])]
    counts = protocol[(protocol.set == 1) | (protocol.method != "cp")].groupby(["n", "method"]).size()
    assert sorted(runs.n.unique()) == [*range(350, 551, 50), *range(1250, 1501, 50)]
    assert len(counts) == 5 * 7 + 6 * 6 and (counts == 100 * 4).all()  # the paper has no CP on set 2
    assert runs.optimum.notna().all() and runs.stopped.isna().all()


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *root.glob("docs/*.md"), *root.glob("data/**/*.md")]:
        links = re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page
