"""Platforms, variants, conditions and decisions. Nothing here reads a file or knows of SCons."""
