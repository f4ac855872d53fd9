"""Builds a matrix from any SConstruct: one `scons` process for each variant, in its own copy of the project.

`processes/` starts those and runs them as one build. Each runs `inside/`, which brings its `folder/` up to
date and then lets SCons build there. `from_scons/` gets here from `scons os=linux,windows`.
"""
