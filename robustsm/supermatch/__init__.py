"""Section 3: the b of a stable matching.

Start with `repair`, which is the procedure of the paper. `breakups` extends it to several pairs at once, and `costs`
restates it as linear functions for the solvers. `wording` says what a b means.
"""
