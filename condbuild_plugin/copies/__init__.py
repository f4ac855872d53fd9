"""Builds a matrix from any SConstruct: one `scons` process for each variant, in its own copy of the project.

`matrix` gives each process an `Order`, and `pool` runs them as one build. Each process, whose SCons side is
`scons/in_copy/`, brings its own `Copy` up to date, and reports an `Outcome`. `extent` says what a copy is to
hold, `mirror` copies that, and `record` remembers it.
"""
