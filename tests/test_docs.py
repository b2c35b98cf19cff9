import re

import pytest

from robustsm.experiment import scores

METHODS = {"ls": "local search (LS)", "ga": "genetic algorithm (GA)", "cp": "constraint model (CP)", "exact": "`exact`"}


@pytest.fixture(scope="module")
def runs(root):
    return scores.load(root / "data" / "records")


def headline(runs):
    """The README's sentences and rows that quote the records."""
    yield f"From {len(runs):,} runs on {len(runs.groupby(scores.INSTANCE)):,} random markets"
    yield f"which takes another {1000 * runs.poset_time[runs.n == 1500].median():.0f} ms"
    for method, name in METHODS.items():
        own = runs[runs.method == method]
        shares = " | ".join(f"{share:.1%}" for share in (own.gap == 0).groupby(own.set).mean())
        yield f"| {name} | {shares} | {1000 * own.time[own.n == 1500].median():.1f} ms |"


def test_the_readme_quotes_the_records(root, runs):
    readme = (root / "README.md").read_text(encoding="utf-8")
    assert [line for line in headline(runs) if line not in readme] == []


def test_the_records_hold_the_whole_protocol(runs):
    counts = runs[runs.method.isin(METHODS)].groupby(["n", "method"]).size()
    assert sorted(runs.n.unique()) == [*range(350, 551, 50), *range(1250, 1501, 50)]
    assert len(counts) == 11 * 4 and (counts == 100 * 4).all()
    assert runs.optimum.notna().all() and runs.stopped.isna().all()


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *root.glob("docs/*.md"), *root.glob("data/**/*.md")]:
        links = re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page
