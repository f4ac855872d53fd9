"""Gives the variant to every environment of a script that does not load the tool."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ...scons.environment import changes, packages
from ...scons.internals import Env, process
from ...scons.messages import stops_build
from ...scons.methods import matrix
from ...scons.state import Build, binding_of, bound


class Environments:
    """They get none of the tool's methods: the script may use those names for its own."""

    def __init__(self, build: Build) -> None:
        self._build = build
        self._is_applying_tool = False
        #: Any one of them.
        self.first: Env | None = None
        process.after_environments(self._bind)
        process.around_own_tools(self._applying_tool)

    @stops_build
    def _bind(self, env: Env) -> None:
        if binding_of(env) is None:
            matrix.bind(env, self._build, self._build.setup.selector)
            matrix.configure(env)
            if self.first is None:
                self.first = env
                # For a pkg-config that the script starts by itself.
                os.environ.update(packages.variables(bound(env)))
                if self._build.libraries:
                    os.environ.update(self._build.libraries.put_first(os.environ))

    @contextmanager
    def _applying_tool(self, env: Env) -> Iterator[None]:
        """SCons's tools set up the host's compiler, so the variant is taken out and put back over them."""
        binding = binding_of(env)
        if binding is None or self._is_applying_tool:
            yield
            return
        changes.undo(env)
        self._is_applying_tool = True
        try:
            yield
        finally:
            self._is_applying_tool = False
        stops_build(matrix.bind)(env, binding.build, binding.selector)
        stops_build(matrix.configure)(env)
