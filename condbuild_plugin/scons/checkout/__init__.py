"""Gives each variant of a matrix what a clean checkout of its own would hold."""
