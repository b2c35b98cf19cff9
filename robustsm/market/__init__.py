"""Section 2: markets and their matchings.

Start with `instance`, which holds a market as two of the arrays in `side`. `matching` has pairs and blocking pairs.
`lists` turns the caller's names and ties into a side, `many_names` speeds that up, and `ranks` links the two sides.
"""
