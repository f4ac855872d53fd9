"""One variant's copy on disk. It knows nothing of SCons.

`copy` has the steps. `extent` and `originals` say what a copy is to hold, `mirror` copies that, and `record`
remembers it.
"""
