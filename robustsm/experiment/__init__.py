"""The experiments behind the figures. Reading their records needs the `notebooks` extra."""
