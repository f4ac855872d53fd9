"""Finds the compiler that builds for a variant, and the emulator that runs its programs."""
