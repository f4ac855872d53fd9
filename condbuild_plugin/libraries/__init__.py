"""`[libraries]`: other people's libraries, for each variant's platform.

`choice.py` says which source serves which library. The sources are `conda/`, `debian/` and `folder.py`. The
first two unpack packages (`unpacking.py`) into the user's cache (`store.py`). Whatever the source,
`layout.py` finds the headers and libraries in its folder, and `licences.py` what must be shipped with one.
`found.py` puts a variant's folders together.
"""
