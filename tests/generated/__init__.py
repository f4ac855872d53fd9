"""Seeded projects and histories, which check that a variant builds what its script builds in place.

`python -m tests.generated 0 999 -j2 --way copies` runs many seeds. `model.py` and `features.py` say what a
project is, `generator.py` makes and edits one, and `render.py` gives its files, which `checkout.py` keeps on the
disk. `history.py` builds it, and `comparison.py` judges the result.
"""
