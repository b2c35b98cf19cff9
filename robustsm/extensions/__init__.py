"""What is not in the paper: fairness, rematching, and markets with ties.

Each public function has its file. For ties, start with `largest` and go on to `stress`.
"""
