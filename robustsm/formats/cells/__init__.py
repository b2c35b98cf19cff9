"""The first stage of reading: from bytes or a DataFrame to a grid of clean text cells.

Start with `grid`. `names` and `titles` say what a single cell means.
"""
