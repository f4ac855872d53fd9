"""What scripts call: the tool's own methods, and its part in SCons's builders and `Configure`."""

from __future__ import annotations

from collections.abc import Callable

from ..internals import Env
from . import conditions, globs, inko, matrix, release, run


def install(env: Env) -> None:
    methods: dict[str, Callable[..., object]] = {
        "Glob": globs.glob,
        "Filter": globs.filter_,
        "Match": conditions.match,
        "When": conditions.when,
        "Matrix": matrix.matrix,
        "ForHost": matrix.for_host,
        "Run": run.run,
        "Release": release.release,
    }
    for name, method in methods.items():
        # A project's own method or builder of that name stays.
        if name == "Glob" or not hasattr(env, name):
            env.AddMethod(method, name)
    inko.install(env)
