"""The tables, the figure and the files of an experiment of one's own, on runs that are made up for the purpose."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import robustsm as rsm
from robustsm import plot
from robustsm.experiment import records, scores
from robustsm.plot import page_figure
from robustsm.plot.efficiency import efficiency
from robustsm_extras.studies.plot.results import by_set
from robustsm_extras.workflow import tables
from robustsm_extras.workflow.export import export

ODD = ["_quiet tag=$a_b_c$", "tabu β=<1|é> t=#%&{}~^\\", "simulated_annealing_with_restarts initial_temperature=100"]
RELEASED = "n,method,markets,runs,mean b,mean score,at the best (%),proven (%),ms to best,ms to stop,evaluations"


def run(method, instance, b, n=50, **fields):
    """A run that holds b + 5 after 1 ms, and b after 10 ms and 20 evaluations."""
    row = {"family": "uniform", "n": n, "instance": instance, "method": method, "seed": 0, "b": b, "optimal": False}
    row |= {"stopped": None, "time": 0.02, "trace": [(0.001, b + 5), (0.01, b)], "evaluations": 50, "effort": [1, 20]}
    return row | fields


def runs_of(method, values, **fields):
    return [run(method, instance, b, **fields) for instance, b in enumerate(values, 1)]


@pytest.fixture
def load(tmp_path):
    def written_and_loaded(rows):
        records.write(tmp_path / "records" / "runs.json.xz", rows)
        return scores.load(tmp_path / "records")

    return written_and_loaded


def six_methods(sizes=(50,)):
    labels = ["cp", "ga", "ls", *ODD]
    return [run(label, k, 10 * k + j * (k % 2), n) for n in sizes for j, label in enumerate(labels) for k in (1, 2, 3)]


def names(legend):
    return [text.get_text().replace("\n", " ") for text in legend.texts]


def test_the_difference_from_the_best_is_paired_by_market(load):
    best, other = [10, 200, 30, 400], [11, 202, 31, 404]
    table = tables.by_size_and_method(load(runs_of("ls", best) + runs_of("ga", other))).set_index("method")
    expected = stats.ttest_rel(other, best).confidence_interval(scores.LEVEL)
    assert table.loc["ga", ["difference", tables.LOW, tables.HIGH]].tolist() == pytest.approx([2, *expected])
    assert set(table["best method"]) == {"ls"} and table["mean gap"].to_dict() == {"ga": 2, "ls": 0}


@pytest.mark.parametrize(
    ("proofs", "words"),
    [(0, "the best known b"), (1, "the optimum on 1, and to the best known b on 1"), (2, "the optimum")],
)
def test_the_table_says_what_the_gap_is_measured_from(load, proofs, words):
    rows = [run("cp", k, 10, optimal=k <= proofs) for k in (1, 2)] + runs_of("ls", [10, 13])
    table = tables.by_size_and_method(load(rows))
    assert table["markets with a proven optimum"].tolist() == [proofs, proofs]
    assert f"gap to {words} (mean 10.0)" in tables.as_text(table) and f"gap to {words} (" in tables.as_latex(table)


def test_one_market_gives_no_interval(load):
    runs = load([run("ls", 1, 10), run("ga", 1, 12)])
    assert tables.by_size_and_method(runs)[tables.LOW].isna().all()
    assert names(page_figure(runs).legends[0]) == ["GA (presolve)", "LS (presolve)"]


def test_all_sizes_are_summed_up_on_the_markets_that_all_methods_have(load):
    rows = [run("cp", 1, 10), run("ls", 1, 12), run("cp", 1, 20, 60), run("ls", 1, 24, 60), run("ls", 1, 99, 70)]
    table = tables.over_all_sizes(load(rows))
    assert table.markets.tolist() == [2, 2] and table.difference.tolist() == [0, 3]


@pytest.mark.parametrize("limit", ["time limit", "evaluation limit"])
def test_a_run_that_was_cut_off_looks_unlike_one_that_stagnated(load, limit):
    cut = [run("cut", 1, 12, stopped=limit, time=0.5, evaluations=70), run("cut", 2, 12)]
    runs = load(cut + runs_of("stuck", [12, 12], time=9) + runs_of("ls", [10, 10]))
    assert tables.by_size_and_method(runs)["cut off (%)"].tolist() == [50, 0, 0]

    scored = scores.scored(runs, runs.method.unique())
    curves = scores.curves(scored), scores.curves_by_evaluations(scored)
    for figure in page_figure(runs), efficiency("", *curves, cut_offs=scores.cut_offs(runs)):
        for ax, end in zip(figure.axes, [0.5, 70], strict=True):
            ended, _, stuck = ax.lines
            assert ended.get_ydata()[-1] == end < stuck.get_ydata()[-1] == ax.get_ylim()[1]
            assert [[1 / 3, end]] in [np.asarray(marks.get_offsets()).tolist() for marks in ax.collections]
            assert ended.get_label().startswith("cut, 50% cut off") and "cut off" not in stuck.get_label()


def test_the_table_and_the_legend_show_who_has_the_presolve(load):
    labels = ["cp", "exact", "ga", "ls presolve=false"]
    runs = load([run(label, 1, 10) for label in labels])
    table = tables.by_size_and_method(runs)
    assert table.method.tolist() == labels and table.presolve.tolist() == [False, True, True, False]
    assert names(page_figure(runs).legends[0]) == ["CP", "exact (presolve)", "GA (presolve)", "LS"]
    assert tables.as_latex(table).count("(presolve)") == 2


def test_intervals_stay_between_0_and_1_and_six_of_them_do_not_overlap(load):
    runs = load(six_methods())
    bands = page_figure(runs[runs.method.isin(["cp", "ga", "ls"])]).axes[0].collections
    across = np.concatenate([path.vertices[:, 0] for band in bands for path in band.get_paths()])
    assert len(bands) == 3 and (across.min(), across.max()) == (0, 1)

    ax = page_figure(runs).axes[0]
    bars = ax.child_axes[0].lines[::2]
    assert not ax.collections and len({bar.get_ydata()[0] for bar in bars}) == 6
    assert all(0 <= low <= high <= 1 for low, high in (bar.get_xdata() for bar in bars))


def test_bars_and_legends_leave_the_title_and_the_note_of_figure_4_clear(load):
    runs = load(six_methods())
    figure = efficiency("Figure 4", scores.curves(scores.scored(runs, runs.method.unique())))
    figure.draw_without_rendering()
    assert not any(text.get_window_extent().overlaps(figure.axes[0].get_tightbbox()) for text in figure.texts)


def test_panels_that_share_their_axis_cut_no_curve_short(load):
    runs = load([run("ls", 1, 10), run("ls", 1, 10, n=1500, trace=[(0.1, 15), (1, 10)])]).assign(poset_time=1)
    low, high = by_set(runs, ["ls"], "").axes[0].get_ylim()
    assert low < 0.001 and high > 1


def test_the_figure_takes_ones_own_names_and_refuses_a_misspelled_label(load):
    runs = load(runs_of("ls", [10, 10]) + runs_of("tabu", [11, 12]))
    figure = page_figure(runs, {"tabu": "Ours"})
    assert names(figure.legends[0])[:2] == ["LS (presolve)", "Ours"] and not figure.get_suptitle()
    with pytest.raises(rsm.InputError, match="no method 'taboo'"):
        page_figure(runs, {"taboo": "Ours"})


def test_names_stay_text_in_every_figure_of_runs(load):
    runs = load(runs_of(ODD[0], [10, 12]))
    title = "$x_y_z$"  # as mathematics this is an error, and so is the label
    figures = [page_figure(runs, title=title), plot.convergence(runs.itertuples(), title)]
    figures.append(efficiency(title, scores.curves(scores.scored(runs, [ODD[0]]))))
    for figure in figures:
        figure.draw_without_rendering()
        (legend,) = figure.legends or [figure.axes[0].get_legend()]
        assert names(legend)[0].startswith(ODD[0])


def test_a_staircase_that_was_cut_off_ends_in_a_cross(load):
    runs = load([run("ls", 1, 10), run("tabu", 1, 12, stopped="time limit")])
    by_time, by_evaluations = plot.convergence(runs.itertuples()).axes
    assert by_time.collections[0].get_offsets().tolist() == [[0.02, 12]]
    assert [marks.get_offsets().tolist() for marks in by_evaluations.collections] == [[[50, 12]]]


def test_a_pdf_has_no_type_3_font_and_comes_out_the_same(tmp_path):
    figure, ax = plot.style.canvas(2, 2)
    ax.set_title("β")
    first, second = ((tmp_path / f"{name}.pdf") for name in "ab")
    for path in first, second:
        plot.style.write(figure, path)
    assert b"/FontFile2" in first.read_bytes() and b"/Type3" not in first.read_bytes()
    assert first.read_bytes() == second.read_bytes()


def test_the_csv_files_keep_their_columns_and_hold_no_formula(load, tmp_path):
    load([run("ls", 1, 10, file="=1+1.json"), run("ls", 2, 10, file="a;@b.json")])
    export(tmp_path / "records", tmp_path)
    assert pd.read_csv(tmp_path / "runs.csv").file.tolist() == ["'=1+1.json", "a;'@b.json"]
    assert (tmp_path / "table.csv").read_text(encoding="utf-8").startswith(RELEASED)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, with booktabs")
def test_the_table_and_the_figure_fit_pages_of_article(load, tmp_path):
    slow = [run("slow", k, b, 1500, time=1200.0, evaluations=10**8) for k, b in enumerate([1000, 1400], 1)]
    table = tables.by_size_and_method(load(six_methods(range(10, 90, 10)) + slow + runs_of("ls", [900, 901], n=1500)))
    (tmp_path / "table.tex").write_text(tables.as_latex(table), encoding="utf-8")
    plot.style.write(page_figure(scores.load(tmp_path / "records").query("n == 10")), tmp_path / "efficiency.pdf")
    body = r"\input{table}\noindent\includegraphics{efficiency}"
    page = rf"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "page.tex").write_text(page, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page.tex"], cwd=tmp_path, capture_output=True)
    log = (tmp_path / "page.log").read_text(encoding="latin-1")
    assert done.returncode == 0 and not re.findall("Overfull.*|Missing character.*", log)
