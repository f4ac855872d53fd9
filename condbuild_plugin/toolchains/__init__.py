"""Finds the compiler that builds for a variant, and the emulator that runs its programs.

A kind of toolchain is one module: a subclass of `base.GccLike` with its quirks, and the hooks that offer it.
"""
