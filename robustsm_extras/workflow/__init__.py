"""What the Snakefile needs. `rules` has the files that it includes, and `__main__` the steps that its jobs run.

- From the settings to the jobs: `configuration` checks them, `experiments` cuts the runs into batches, and `plan` gives
  each job its settings.
- Nothing stale and nothing twice: `jobs` tells whether results are current, `kept` holds the finished runs, `versions`
  has the checksums of code, and `folders` clears away what other settings have left.
- Around the jobs: `driver` has the progress and the lock.
- What a run ends with: `summary` has the verdicts, and `export` writes the `tables`, in `latex` too, and `page_figure`.
"""
