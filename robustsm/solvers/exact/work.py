"""What the strategies' steps cost, in units of work.

The portfolio never reads the clock, so that a seed fixes its result. Each strategy yields these estimates instead.
One unit is about a second on a recent server processor. The rates are rounded so that a strategy's total comes
near its CPU time when it runs alone. `python -m robustsm_extras.studies.rates` prints the ratio of the two.
On six families it lies between 0.4 and 1.6, except that `of_verifying` is up to four times too low on wide posets.
`of_model` is not in that table. A wrong rate makes the time slices unfair, but never a result wrong.
"""

from ... import moved

__getattr__ = moved.attributes_of(__name__)


def of_table(entries: int, pairs: int, arcs: int, stable_pairs: int) -> float:
    """Building a table of costs: its entries, a sweep over the arcs for every 64 pairs, and a look at all pairs."""
    return 2e-4 + 2e-9 * entries + 2e-10 * pairs * arcs + 1.5e-8 * stable_pairs


def of_verifying(rotations: int, arcs: int, stable_pairs: int) -> float:
    """Computing the b of one matching."""
    return 1e-4 + 3e-8 * rotations + 1e-12 * rotations * arcs + 3e-9 * stable_pairs


def of_split(rotations: int, arcs: int, costs: int) -> float:
    """Splitting a box in two."""
    return 1.2e-5 + 4e-9 * (rotations + arcs + costs)


def of_cut(arcs: int, entries: int) -> float:
    """A minimum cut in a network of so many arcs, and solving the linear programme again for the chosen costs."""
    return 2.5e-4 + 3e-7 * arcs + 5e-9 * entries


def of_node(rotations: int, chosen: int) -> float:
    """A node of the tree, without its minimum cuts."""
    return 6e-4 + 3e-7 * rotations + 5e-5 * chosen


def of_cooling(tries: int, flips: int, costs: int) -> float:
    """Annealing at one temperature: the rotations tried, and the flips that were weighed against all costs."""
    return 3.5e-8 * (tries + flips) + 2e-10 * flips * costs


def of_listing(arcs: int, stable_pairs: int) -> float:
    """Listing each rotation's neighbours and pairs, before the first probe."""
    return 2e-4 + 4e-8 * (arcs + stable_pairs)


def of_probe(arcs: int, lost: int) -> float:
    """One pass of probing without its demands: sweeps over the arcs, and the lost pairs counted."""
    return 1.7e-4 + 1e-8 * arcs + 5e-9 * lost


def of_demands(terms: int) -> float:
    """Listing so many near and far rotations."""
    return 2e-7 * terms


def of_model(arcs: int, sources: int, terms: float) -> float:
    """Building a sparse model and loading it into CP-SAT. The search itself is counted by CP-SAT."""
    return 2e-6 * arcs + 2e-5 * sources + 1e-6 * terms
