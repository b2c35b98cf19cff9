import io
from itertools import combinations

import markets
import oracle
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import same_color
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.text import Text

import robustsm as rsm
from robustsm import generate, plot
from robustsm.plot.diagram import DOWN, PLAIN, UP
from robustsm.plot.style import RED

M5 = list(enumerate([4, 5, 6, 3, 1, 2, 0]))
M6 = list(enumerate([4, 5, 0, 3, 1, 2, 6]))
RICH = [seed for seed in range(30) if 4 <= len(markets.case(seed).stable) <= 30][:6]


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def patches(figure, kind):
    return [patch for patch in figure.axes[0].patches if isinstance(patch, kind)]


def boxes(figure):
    """{first line: (other lines, whether it is coloured)} for each box, read back from the picture."""
    found = {}
    for box in patches(figure, FancyBboxPatch):
        head, *rest = (t.get_text() for t in figure.axes[0].texts if box.get_bbox().contains(*t.get_position()))
        found[head] = rest, not same_color(box.get_facecolor(), PLAIN)
    return found


def coloured(figure):
    return {head for head, (_, colour) in boxes(figure).items() if colour}


def having(figure, side, colour):
    """The first word of each box whose "facecolor" or "edgecolor" is this."""
    drawn = zip(patches(figure, FancyBboxPatch), boxes(figure), strict=True)
    return {head.split()[0] for box, head in drawn if same_color(getattr(box, f"get_{side}")(), colour)}


def extreme(market, side="left"):
    return rsm.verify(market, rsm.deferred_acceptance(market, side))


@pytest.mark.parametrize("lists", [([], []), ([[0]], [[0]])])
def test_one_stable_matching_is_said_plainly(lists):
    market = rsm.Instance(*lists)
    report = extreme(market)
    for figure in plot.poset(market, report.matching), plot.lattice(market), plot.repair_costs(report):
        assert any("only one stable matching" in text for text in texts(figure))


def test_poset_shades_the_closed_subset(example):
    poset = rsm.rotation_poset(example)
    figure = plot.poset(poset, M5, rotations={0: "first"})
    assert boxes(figure)["first"] == (["(0, 5) (6, 2)"], True)
    assert coloured(figure) == {"first", *(f"ρ{rho}" for rho in poset.closed_subset(M5) - {0})}
    assert len(patches(figure, FancyArrowPatch)) == 5
    assert not coloured(plot.poset(example))


def test_lattice_highlights_one_matching(example):
    figure = plot.lattice(example, M5, matchings={rsm.verify(example, M5).matching: "mine"})
    assert coloured(figure) == {"mine   b = 3"}
    assert boxes(figure)["mine   b = 3"][0] == ["4  5  6  3  1  2  0"]
    assert len(patches(figure, FancyArrowPatch)) == 14


def test_figures_1_and_2_name_m5_mark_m6_and_draw_the_cycle(example):
    names = {rsm.verify(example, M).matching: name for M, name in [(M5, "M5"), (M6, "M6")]}
    one, two = plot.poset(example, M5, marked=M6, matchings=names), plot.lattice(example, M5, matchings=names)
    assert boxes(one)["ρ1"][0] == ["(1, 4) (6, 5) (5, 0)"]
    assert having(one, "edgecolor", RED) == {"ρ0", "ρ1", "ρ2", "ρ4"} and having(two, "edgecolor", RED) == {"M6"}
    assert {"closed subset of M5", "closed subset of M6"} <= set(texts(one))
    assert {"M5, the chosen matching", "M6, the most robust"} <= set(texts(two))


def test_a_pair_adds_its_repairs(example):
    names = {rsm.verify(example, M6).matching: "best"}
    figure = plot.lattice(example, M5, [6, 0], matchings=names)
    assert having(figure, "facecolor", UP) == {"M1", "M_UP"} and having(figure, "facecolor", DOWN) == {"best", "M_DOWN"}
    assert boxes(figure)["M_DOWN = best, at distance 2"][0][2:] == ["2 leaves 6 for 0", "6 leaves 0 for 6"]


@pytest.mark.parametrize("draw", [plot.lattice, plot.explorer])
def test_a_pair_must_be_one_of_the_matchings(draw, example):
    for matching, pair, message in (None, (6, 0), "needs the matching"), (M5, (6, 6), "not among the non-fixed pairs"):
        with pytest.raises(rsm.InputError, match=message):
            draw(example, matching, pair)


@pytest.mark.parametrize("seed", RICH)
def test_lattice_has_the_oracles_matchings(seed):
    _, market, stable = markets.case(seed)
    drawn = [int(head.split()[-1]) for head in boxes(plot.lattice(market))]
    assert sorted(drawn) == sorted(oracle.b(stable, matching) for matching in stable)


@pytest.mark.parametrize("draw", [plot.poset, plot.lattice])
@pytest.mark.parametrize("lists", [generate.uniform(60, 1), generate.irving_leather(4)])
def test_arrows_point_down_and_no_labels_overlap(draw, lists):
    figure = draw(rsm.Instance(*lists))
    renderer = FigureCanvasAgg(figure).get_renderer()
    extents = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert not any(a.overlaps(b) for a, b in combinations(extents, 2))
    assert all(figure.bbox.contains(*corner) for extent in extents for corner in extent.corners())
    for arrow in patches(figure, FancyArrowPatch):
        heights = arrow.get_transform().transform(arrow.get_path().vertices)[:, 1]
        assert heights[0] == heights.max()


@pytest.mark.parametrize("draw", [plot.poset, plot.lattice])
def test_an_unstable_matching_is_refused(draw, example):
    with pytest.raises(rsm.UnstableError):
        draw(example, [(i, i) for i in range(7)])


def test_a_large_poset_is_summarised():
    market = rsm.Instance(*generate.irving_leather(32))
    everything, shaded = plot.poset(market, rsm.deferred_acceptance(market, "right")).axes[0].patches
    assert everything.get_data().values.tolist() == shaded.get_data().values.tolist() == [16] * 31


@pytest.mark.parametrize("draw", [plot.lattice, plot.explorer])
@pytest.mark.parametrize("n", [8, 64])
def test_a_large_lattice_is_refused_without_enumerating_it(n, draw):
    with pytest.raises(rsm.TooLargeError, match="plot the poset"):
        draw(rsm.Instance(*generate.irving_leather(n)))


def test_names_are_never_formulas():
    a, b, x, y = r"$\oops$", "$a_$", "$x^$", "line\nbreak" + "g" * 500
    market = rsm.Instance({a: [x, y], b: [y, x]}, {x: [b, a], y: [a, b]})
    report = extreme(market)
    for figure in (
        plot.poset(market, rotations={0: a}),
        plot.lattice(market, rotations={0: a}, matchings={report.matching: b}),
        plot.lattice(market, report.matching, (a, x), matchings={report.matching: b}),
        plot.poset(market, marked=report.matching, matchings={report.matching: b}),
        plot.repair_costs({a: report}),
    ):
        figure.savefig(io.BytesIO())  # mathtext would raise on each of these names
        assert any(x in text for text in texts(figure))
        assert figure.get_figwidth() < 10


def test_neighbours():
    drawn = boxes(plot.neighbours([(0, 1), (0, 2), (2, 3)], {0, 1}, size=4))
    assert drawn == {"ρ0": ([], True), "ρ1": (["in Lₛ"], True), "ρ2": (["in Nₛ"], True), "ρ3": ([], False)}


@pytest.mark.parametrize("arcs, S", [([(0, 1)], {1}), ([(0, 1), (1, 0)], set()), ([(0, 2)], set())])
def test_neighbours_need_a_closed_subset_of_a_poset(arcs, S):
    with pytest.raises(rsm.InputError):
        plot.neighbours(arcs, S, size=2)


def test_repair_costs_side_by_side(example):
    first, second = plot.repair_costs({"M5": rsm.verify(example, M5), "M0": extreme(example)}).axes
    assert [bar.get_width() for bar in first.patches] == [3, 3, 1, 1, 1, 1, 1]
    assert [label.get_text() for label in first.get_yticklabels()][:2] == ["(1, 5)", "(3, 3)"]
    assert second.get_title() == "M0\nb = 5; 0 fixed pairs"
    assert first.get_xlim() == second.get_xlim()


def test_many_repair_costs_become_an_outline():
    report, stuck = extreme(rsm.Instance(*generate.uniform(100, 1))), extreme(rsm.Instance([[0]], [[0]]))
    first, second = plot.repair_costs({"many": report, "none": stuck}).axes
    values, edges, _ = first.patches[0].get_data()
    assert values.repeat(edges[1:] - edges[:-1]).tolist() == sorted((r.b for r in report.repairs), reverse=True)
    assert "no repair" in second.get_title()


def test_no_report():
    with pytest.raises(rsm.InputError):
        plot.repair_costs({})


def test_convergence_follows_each_trace_to_the_end_of_its_run(example):
    results = [rsm.solve(example, method, cutoff=20) for method in ("ls", "ga")] + [rsm.solve(example)]
    *lines, optimum = plot.convergence(results).axes[0].lines
    for line, result in zip(lines, results, strict=True):
        assert list(line.get_ydata()) == [*(b for _, b in result.trace), result.b]
        assert line.get_xdata()[-1] == pytest.approx(result.time, abs=1e-6)
    assert optimum.get_label() == "proven optimum, b = 1"
