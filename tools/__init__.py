"""Scripts for contributors: benchmarks, built-in data and the tables of the docs."""
