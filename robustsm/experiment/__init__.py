"""Section 5: the experiment behind Figures 4 and 5. Reading its records needs the `notebooks` extra.

- To run it: `settings` names the methods, `markets` makes the instances, and `runs` runs them into `records`.
- To read it: `scores` and `traces` give the paper's curves, and `printed` has the paper's own.
- To judge it: `claims` has the verdicts, which rest on `measures` and `theory`, and `conclusion` sums them up.
  `audit` checks the records.
- `own` brings in a function from a researcher's own file.
"""

__all__ = ["audit", "claims", "markets", "own", "printed", "records", "runs", "scores", "settings"]
