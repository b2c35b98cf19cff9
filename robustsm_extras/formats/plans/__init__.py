"""Matchings in files: plans, which hold the repairs and can be read back, and allocations, which are sent out.

Start with `plan`, which writes a plan, and `matchings`, which reads it back. `contingency` writes a stress test, and
`allocation` the lists for an office. Every plan has two records: `dropped`, of who has left, and `read_with`, of how
the market was read. The rest serves these: `contents` parses the files, `export` writes tables, `printing` lays them
out for paper, `spelling` keeps names intact, `columns` finds the pairs in a sheet that somebody typed, and `sides`
notices when left and right are swapped.
"""

__all__ = ["allocation", "contingency", "matchings", "plan"]
