"""An experiment's runs as tables, to take elsewhere."""

import pandas as pd

from robustsm.display import count, percentage
from robustsm.experiment import scores
from robustsm.experiment.traces import INSTANCE
from robustsm.plot.measured import has_presolve, name

from . import latex

OF_A_RUN = ["family", "file", "n", "instance", "rotations", "method", "seed", "b", "bound", "optimal", "stopped"]
OF_A_RUN += ["score", "time", "time_to_best", "evaluations", "evaluations_to_best", "poset_time"]
OF_A_RUN += ["presolve", "best_known", "best_is_proven", "gap"]
LOW, HIGH = f"{scores.LEVEL:.0%} low", f"{scores.LEVEL:.0%} high"  # the columns for the ends of an interval


def by_run(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each of the runs that `scores.load` gave, without its trace and its matching, and with its score.

    The best known b of a market is the least that any run found, and a run's gap is how far its b lies above that.
    """
    labels = runs.method.unique()
    runs = scores.scored(runs, labels)
    runs = runs.assign(
        evaluations_to_best=runs.effort.str[-1],
        presolve=runs.method.map({label: has_presolve(label) for label in labels}),
        best_known=runs.lb,
        best_is_proven=runs.optimum.notna(),
        gap=runs.b - runs.lb,
    )
    if "file" in runs:
        runs = runs.drop(columns="family")
    return runs.filter(OF_A_RUN)


def by_size_and_method(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each size and method. Times and evaluations are medians, and gaps and differences are in units of b."""
    return pd.concat([_by_method(of_size, n) for n, of_size in by_run(runs).groupby("n")], ignore_index=True)


def over_all_sizes(runs: pd.DataFrame) -> pd.DataFrame:
    """A row like those for each method, on the markets of any size that all methods have."""
    runs = scores.alike(by_run(runs), runs.method.unique())
    return _by_method(runs, f"{runs.n.min()} to {runs.n.max()}")


def _by_method(runs: pd.DataFrame, n: int | str) -> pd.DataFrame:
    groups = runs.assign(at_the_best=runs.gap == 0, cut_off=scores.is_cut_off(runs)).groupby("method")
    markets = runs.drop_duplicates([*INSTANCE, "method"]).groupby("method")
    columns = {
        "markets": markets.size(),
        "runs": groups.size(),
        "mean b": groups.b.mean(),
        "mean score": groups.score.mean(),
        "at the best (%)": 100 * groups.at_the_best.mean(),
        "proven (%)": 100 * groups.optimal.mean(),
        "ms to best": 1000 * groups.time_to_best.median(),
        "ms to stop": 1000 * groups.time.median(),
        "evaluations": groups.evaluations.median().where(groups.evaluations.max() > 0),  # CP and `exact` count none
        "presolve": groups.presolve.first(),
        "cut off (%)": 100 * groups.cut_off.mean(),
        "mean gap": groups.gap.mean(),
        "markets with a proven optimum": markets.best_is_proven.sum(),
    }
    table = pd.DataFrame(columns)
    table = table.join(_differences(runs, best=table["mean gap"].idxmin())).reset_index()
    table.insert(0, "n", n)
    return table


def _differences(runs: pd.DataFrame, best: str) -> pd.DataFrame:
    """How much greater each method's b is than the best method's on the same market: the mean, and its interval."""
    b = scores.per_instance(runs, "b")
    rows = {}
    for label in b:
        paired = (b[label] - b[best]).dropna()
        mean = paired.mean()
        margin = scores.margin(paired.to_numpy())
        rows[label] = {"best method": best, "difference": mean, LOW: mean - margin, HIGH: mean + margin}
    return pd.DataFrame.from_dict(rows, orient="index")


def as_text(table: pd.DataFrame) -> str:
    """The table of `by_size_and_method` for a terminal, with a heading for each size."""
    shown = _shown(table).rename(columns=lambda title: title.replace("\n", " "))
    header, *rows = shown.to_string(index=False).splitlines()
    lines = [header]
    for _, of_size in table.assign(row=rows).groupby("n", sort=False):
        lines += [_heading(of_size), *map(str.rstrip, of_size.row)]
    return "\n".join(lines)


def as_latex(table: pd.DataFrame) -> str:
    """The same as a `tabular` that is as wide as the text. It needs LaTeX's package booktabs."""
    blocks = {_heading(of_size): _shown(of_size) for _, of_size in table.groupby("n", sort=False)}
    note = (
        "Gaps and differences are means, in units of b. The best method has the least gap. A difference from it is "
        f"paired by market, and the brackets give its {scores.LEVEL:.0%} t interval. Times and evaluations (evals) are "
        "medians. A run is cut off if a limit ended it. Only the methods that are so marked have the presolve."
    )
    return latex.table(blocks, note)


def _heading(of_size: pd.DataFrame) -> str:
    """The size, the number of markets, and what the gaps are measured from."""
    row = of_size.loc[of_size.markets == of_size.markets.max()].iloc[0]
    proven = row["markets with a proven optimum"]
    if proven == row.markets:
        reference = "the optimum"
    elif proven == 0:
        reference = "the best known b"
    else:
        reference = f"the optimum on {proven}, and to the best known b on {row.markets - proven}"
    mean = row["mean b"] - row["mean gap"]
    return f"n = {row.n}, {count(row.markets, 'market')}: gap to {reference} (mean {mean:.1f})"


def _shown(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that fit on a page, as text."""
    columns = {
        "method": table.method.map(name),
        "gap": table["mean gap"].map(_rounded),
        "difference\nfrom best": table.apply(_difference, axis="columns"),
        "score": table["mean score"].map("{:.3f}".format),
        "proven\n(%)": table["proven (%)"].map(percentage),
        "cut off\n(%)": table["cut off (%)"].map(percentage),
        "ms to\nbest": table["ms to best"].map(_rounded),
        "ms to\nstop": table["ms to stop"].map(_rounded),
        "evals": table.evaluations.map(_whole),
    }
    return pd.DataFrame(columns)


def _difference(row: pd.Series) -> str:
    has_interval = pd.notna(row[LOW])
    level_on_every_market = row.difference == 0 and (not has_interval or row[LOW] == 0)
    if level_on_every_market:
        return "best"
    interval = f" [{_rounded(row[LOW])}, {_rounded(row[HIGH])}]" if has_interval else ""
    return _rounded(row.difference) + interval


def _rounded(value: float) -> str:
    """A number in about five characters, so that no column grows wide.

    >>> [_rounded(value) for value in (0.0025, 0.126, -12.34, 1234.5, 1_200_000)]
    ['0.003', '0.13', '-12.3', '1234', '1.2e6']
    """
    if 0 < abs(value) < 0.01:
        return f"{value:.3f}"
    if abs(value) < 10:
        return f"{value:.2f}"
    return f"{value:.1f}" if abs(value) < 100 else _whole(value)


def _whole(value: float) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:.0f}" if abs(value) < 100_000 else f"{value:.1e}".replace("e+0", "e")
