"""Gives each variant of a matrix what a clean checkout of its own would hold.

A variant's targets go into its folder, `build/<variant>/` (`layout`). Which file a name means is decided in
one place (`files`): for scripts and scanners through SCons's look-ups (`lookups`), and for compilers through
a real tree of links that they run in (`tree`, `spelling`).
"""
