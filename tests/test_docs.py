"""The numbers that the README quotes are those of the records and of the code."""

import re

import pandas as pd
import pytest

from robustsm.display import cell
from robustsm.experiment import claims, conclusion, records, scores
from robustsm.experiment.settings import CP, GA, LS, MUTATION_ONLY, STAGNATING
from robustsm_extras.studies import ablation
from robustsm_extras.studies.choices import ga_label

METHODS = {  # without the presolve, and with it
    "LS": (LS, "ls"),
    "GA": (GA, "ga"),
    "the GA with mutation alone": (None, MUTATION_ONLY),
    "CP, our model": (CP, "cp presolve=true"),
    "CP with `plain=true`, a simpler search": ("cp plain=true", "cp plain=true presolve=true"),
    "verifying every stable matching": ("enumerate", None),
    "`exact`, our own solver": (None, "exact"),
}
PARTS = {  # the word by which a page names a part of the code, and its files
    "paper.py": ["robustsm/paper.py"],
    "fast": [f"robustsm/{folder}/*.py" for folder in ("market", "lattice", "supermatch", "solvers")],
    "`robustsm` package": ["robustsm/**/*.py"],
    "extras": ["robustsm_extras/**/*.py"],
}


@pytest.fixture(scope="module")
def runs(root):
    return scores.load(root / "data" / "records")


@pytest.fixture(scope="module")
def judged(runs):
    return claims.judged(runs)


@pytest.fixture(scope="module")
def readme(root):
    """Its text, with each link reduced to its words."""
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", (root / "README.md").read_text(encoding="utf-8"))


def table_with(name, text):
    """The header of the table that has a row of this name, and its rows by their names."""
    table = next(table for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE) if f"\n| {name} |" in table)
    header, _, *rows = ([part.strip() for part in line.split("|")[1:-1]] for line in table.splitlines())
    return header[1:], {row[0]: row[1:] for row in rows}


def rounds_to(value, number):
    decimals = len(number.removesuffix("%").partition(".")[2])
    return round(100 * value if "%" in number else value, decimals) == float(number.removesuffix("%"))


def test_the_readme_gives_each_claim_its_verdict_and_our_values(readme, judged):
    header, rows = table_with(judged[0].words, readme)
    verdicts = {words: row[header.index("verdict")] for words, row in rows.items()}
    assert verdicts == {claim.words: claim.verdict for claim in judged}
    for claim in judged:
        stated = re.findall(r"-?\d+(?:\.\d+)?%?", rows[claim.words][header.index("ours")])
        assert stated or claim.verdict == "not testable"
        for number in stated:
            assert any(rounds_to(ours.value, number) for ours in claim.estimates), (claim.words, number)


def test_the_readme_gives_each_method_its_successes_and_times(readme, runs):
    def time(label):
        times = runs.time_to_best[(runs.set == 2) & (runs.method == label)]
        return f"{1000 * times.median():.1f} ms ({len(times):,} runs)" if label else cell(None)

    rows = {}
    for name, labels in METHODS.items():
        own = runs[runs.method == (labels[0] or labels[1])]
        shares = [f"{(gaps == 0).mean():.1%} of {len(gaps):,}" for _, gaps in own.gap.groupby(own.set)]
        rows[name] = [*shares, *map(time, labels)]
    assert table_with("LS", readme)[1] == rows


def quoted(root, runs, judged):
    """What the README's sentences take from the records."""
    tried = pd.DataFrame(records.read(root / "data" / "records", "ablation"))
    ends = ablation.final_scores(tried[tried.choosing]).pivot_table("score", "method", "set")
    of_2019 = ga_label(mutant="wheel", protect="one", population=10, replace="worst")
    poor = scores.held_out(runs[runs.method == STAGNATING])
    set_2 = runs[(runs.set == 2) & (runs.method == "enumerate")]
    return [
        *conclusion.answer(judged, runs),
        "{:.2f} and {:.2f}".format(*ends.loc[of_2019]),
        f"{(poor.gap / poor.optimum).mean():.1%}",
        f"{(set_2.optimum / set_2.n).mean():.0%}",
        f"{1000 * set_2.poset_time.median():.1f} ms",
        f"{set_2.evaluations[set_2.n == 1500].median():,.0f}",
    ]


def is_quoted(passage, text):
    """Whether a text has the passage, wherever its lines break, and not as a piece of a longer number."""
    words = r"\s+".join(map(re.escape, passage.split()))
    return bool(re.search(rf"(?<![\d.,]){words}(?![.,]?\d)", text))


def test_a_piece_of_another_number_is_no_quotation():
    assert is_quoted("1.1 ms", "takes 1.1\nms.") and is_quoted("668", "only 668, or so")
    assert not any(is_quoted(piece, "11.1 ms for 1,668.5") for piece in ["1.1 ms", "668.5", "1,668"])


def test_the_readme_quotes_the_records(root, readme, runs, judged):
    sentences = re.sub(r"^\|.*|\*\*", "", readme, flags=re.MULTILINE)  # a table may have the same number by chance
    assert [passage for passage in quoted(root, runs, judged) if not is_quoted(passage, sentences)] == []
    heuristics = runs[(runs.set == 2) & runs.method.isin([LS, GA, "ls", "ga"])]
    assert heuristics.groupby("method").time_to_best.median().max() < heuristics.poset_time.median()


def stated_sizes(text):
    """Each number of lines in a text, with its part of the code. A sentence's first number is for its first part."""
    for sentence in re.split(r"(?<=[.!?])\**\s|\n\n|\|", text):
        named = iter(dict.fromkeys(re.findall("|".join(map(re.escape, PARTS)), sentence)))
        for size in re.findall(r"(\d[\d,]*)\s+lines", sentence):
            yield next(named, None), int(size.replace(",", ""))


def test_a_stated_size_is_that_of_the_part_that_is_named_with_it():
    text = "The extras have 9,000\nlines, so read the 300 lines of `paper.py`. **It is fast.** Or 7 lines."
    assert list(stated_sizes(text)) == [("extras", 9000), ("paper.py", 300), (None, 7)]


def test_the_stated_sizes_of_the_code_are_within_a_tenth(root):
    def lines(part):
        return sum(path.read_bytes().count(b"\n") for pattern in PARTS[part] for path in root.glob(pattern))

    pages = [root / "README.md", root / "docs" / "architecture.md"]
    stated = [(page.name, *size) for page in pages for size in stated_sizes(page.read_text(encoding="utf-8"))]
    assert {part for _, part, _ in stated} == PARTS.keys(), stated
    actual = [(page, part, pytest.approx(lines(part), rel=0.1)) for page, part, _ in stated]
    assert stated == actual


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
