"""Matchings in files, with their repairs.

Start with `plan`, which writes them. `matchings` reads them back.
"""
