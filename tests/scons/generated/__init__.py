"""Seeded projects and histories, which check that a variant builds what its script builds in place.

`python -m tests.scons.generated 0 1999 -j2` runs many seeds. `model.py` says what a project is, `generator.py`
makes and edits one, `render.py` writes its files, `history.py` builds it, and `comparison.py` judges the result.
"""
