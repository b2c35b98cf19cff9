"""The second stage of reading: from a grid of cells to one side of a market.

Start with `table`, which has the header and the rows of people. `layouts` has the ways to read those.
"""
