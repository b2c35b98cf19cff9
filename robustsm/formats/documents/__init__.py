"""Files that are no tables: JSON, YAML, and text with a line for each person.

Start with `mappings`, which reads the native form that `native` writes.
"""
