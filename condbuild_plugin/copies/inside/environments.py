"""Gives the variant to the environments of a script that does not load the tool.

Which of them get it is known only once the scripts are read (`Scope`), and their builders and checks need it
before. So a reading starts from what the last one found, or from a guess, and is repeated if that was wrong.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import SCons.Script

from ...core.trace import trace
from ...core.variant import platform_of
from ...scons.environment import changes, own_platform, packages
from ...scons.internals import Builder, Env, Layer, Node, builders, nodes, process, targets, tools
from ...scons.internals.asked_for import AskedFor
from ...scons.internals.builders import Declare, Sources
from ...scons.internals.configure import is_check
from ...scons.messages import stops_build
from ...scons.methods import globs, matrix
from ...scons.state import Build, binding_of, bound
from ...toolchains.output import Output
from ..folder.copy import Copy
from .scope import Scope

#: Set in the script's environments, and so in their clones. condbuild makes some for itself.
_IS_SCRIPTS = "_CONDBUILD_IS_SCRIPTS"
#: After a scope in the correction, where no reading has shown it yet.
_UNSURE = "?"


class Environments:
    """They get none of the tool's methods: the script may use those names for its own."""

    def __init__(self, build: Build, copy: Copy, correction: Path) -> None:
        """`correction` is a file that lasts for this build, and has the scope if a reading had it wrong."""
        self._build, self._copy, self._correction = build, copy, correction
        corrected = correction.read_text() if correction.exists() else ""
        known = corrected.removesuffix(_UNSURE) or copy.scope
        self._is_final = known == corrected
        # If this reading fails, the next build guesses afresh.
        copy.scope = None
        self._scope = next((each for each in Scope if each.value == known), Scope.ALL)
        #: False once something has been done that only the present scope would do.
        self._may_guess = known is None
        self._is_applying_tool = False
        #: While a change of CC is not the script's own, or comes too late to count.
        self._is_busy = False
        #: The one that the script has last made, given a compiler or built with.
        self._latest: Env | None = None
        #: The variables of this process that the variant has changed, as they were.
        self._environ_before: dict[str, str | None] = {}
        #: One that has the variant.
        self.first: Env | None = None
        #: The targets of each builder call.
        self._declared: list[tuple[Env, list[Node]]] = []
        process.after_environments(self._made)
        process.around_own_tools(self._applying_tool)
        builders.around_calls(self._call, Layer.ENVIRONMENTS)
        tools.after_setting("CC", self._compiler_set, Layer.ENVIRONMENTS)

    @property
    def filters_globs(self) -> bool:
        """Otherwise it is not known whose a glob's files are, and the variant's builders filter them."""
        return self.first is not None and self._scope is Scope.ALL

    def selected(self, found: list[Node | str]) -> list[Node | str]:
        assert self.first is not None
        kept = globs.selected(self.first, found)
        self._may_guess &= len(kept) == len(found)
        return kept

    @stops_build
    def settle(self) -> bool:
        """Once the scripts are read. False if they must be read again."""
        self._is_busy = True
        compiled_for = self._platforms_compiled_for()
        found = Scope.of(compiled_for, self._build.variant)
        self._copy.scope = found.value
        # Only once: a script's checks may lead it to declare other things under the other scope.
        if found is not self._scope and not self._is_final:
            trace("the variant's scope is %s, and not %s", found.value, self._scope.value)
            self._correction.write_text(found.value)
            return False
        if self._scope is not Scope.ALL:
            # The script may have changed an environment's compiler after its last builder call.
            for env in {id(env): env for env, _ in self._declared}.values():
                self._apply(env, self._platform(env))
            self._count_others_targets()
            self._say(compiled_for)
        return True

    def guess_again(self) -> bool:
        """After a reading that has failed. True if another scope is worth a try."""
        if self._scope is not Scope.ALL or self._latest is None or self._correction.exists():
            return False
        variant = self._build.variant
        platform = own_platform.other_than_host(self._latest, variant, self._build.setup.host, may_ask=False)
        if platform and not platform.is_for(variant):
            scope, whose = Scope.HOSTS, str(platform)
        elif not platform and variant.os == "none" and self._copy.scripts.names_bare_metal_compiler():
            scope, whose = Scope.FIRMWARE, "this machine"
        else:
            return False
        self._correction.write_text(scope.value + _UNSURE)
        self._build.setup.run.once(f"reading the scripts again: that environment may be meant for {whose}")
        return True

    def _platforms_compiled_for(self) -> set[Output | None]:
        objects: dict[int, tuple[Env, list[Node]]] = {}
        for env, made in self._declared:
            if targets.is_object(made[0]):
                objects.setdefault(id(env), (env, []))[1].append(made[0])
        asked_for = AskedFor(self._build.place.top.fs)
        return {
            self._platform(env, is_used=not self._may_ask and any(each in asked_for for each in made))
            for env, made in objects.values()
        }

    @property
    def _may_ask(self) -> bool:
        """For this machine, a compiler that the build may not use is not run. Any other variant must ask."""
        build = self._build
        is_hosts = platform_of(build.variant) == platform_of(build.setup.host)
        return not is_hosts or self._scope is not Scope.ALL

    def _platform(self, env: Env, *, is_used: bool = False) -> Output | None:
        build = self._build
        return own_platform.other_than_host(
            env, build.variant, build.setup.host, may_ask=is_used or self._may_ask
        )

    def _made(self, env: Env) -> None:
        env[_IS_SCRIPTS] = True
        with self._working():
            self._place(env)

    def _compiler_set(self, env: Env) -> None:
        """Before any builder call, the script may read PROGSUFFIX or ask pkg-config."""
        if env.get(_IS_SCRIPTS) and not self._is_busy:
            with self._working():
                self._place(env)

    @contextmanager
    def _working(self) -> Iterator[None]:
        was_busy, self._is_busy = self._is_busy, True
        try:
            yield
        finally:
            self._is_busy = was_busy

    @stops_build
    def _place(self, env: Env) -> None:
        """Give an environment the variant, or take it away, by the compiler that it has now."""
        if self._scope is Scope.ALL and not self._may_guess:
            self._latest = env
            self._apply(env, None)
            return
        if (called_on := tools.under_overrides(env)) is not None:
            self._place(called_on)
        self._latest = env
        platform = self._platform(env)
        if platform and self._may_guess:
            # A script is seldom asked for another platform than its only one.
            self._may_guess = False
            if not platform.is_for(self._build.variant):
                self._scope = Scope.HOSTS
        self._apply(env, platform)

    def _apply(self, env: Env, platform: Output | None) -> None:
        is_covered = self._scope.covers(platform, self._build.variant)
        if is_covered and binding_of(env) is None:
            matrix.bind(env, self._build, self._build.setup.selector)
            matrix.configure(env)
            if self.first is None and self._scope is not Scope.FIRMWARE:
                self.first = env
                self._export(env)
        elif not is_covered and binding_of(env):
            trace("an environment for %s builds without the variant", platform or "this machine")
            matrix.unbind(env)
        if not is_covered:
            self._take_back_exports(env)

    def _export(self, env: Env) -> None:
        """For a pkg-config that the script starts by itself."""
        before = dict(os.environ)
        os.environ.update(packages.variables(bound(env)))
        if self._build.libraries:
            os.environ.update(self._build.libraries.put_first(os.environ))
        self._environ_before = {
            name: before.get(name) for name, value in os.environ.items() if before.get(name) != value
        }

    def _take_back_exports(self, env: Env) -> None:
        """From an environment with `ENV=os.environ`."""
        given = env.get("ENV", {})
        ours = {
            n: old for n, old in self._environ_before.items() if n in given and given[n] == os.environ.get(n)
        }
        if ours:
            env["ENV"] = {name: value for name, value in {**given, **ours}.items() if value is not None}

    def _call(self, call: Declare, builder: Builder, env: Env, target: object, source: Sources) -> list[Node]:
        if not env.get(_IS_SCRIPTS):
            return call(source)
        is_outermost = not self._is_busy
        with self._working():
            if is_outermost:
                self._place(env)
            made = call(source)
        if made and nodes.is_path(made[0]) and not is_check(builder, env):
            self._declared.append((env, made))
        return made

    def _count_others_targets(self) -> None:
        """They count for how the build ends, as a script's own commands do. They are not the variant's."""
        for env, made in self._declared:
            if binding_of(env) is None:
                self._build.targets.update(dict.fromkeys(made))

    def _say(self, platforms: set[Output | None]) -> None:
        variant = self._build.variant
        left = (each for each in platforms if not self._scope.covers(each, variant))
        names = sorted(str(each or "this machine") for each in left)
        subject = "environment for {} builds" if len(names) == 1 else "environments for {} build"
        if names and not SCons.Script.GetOption("silent"):
            self._build.setup.run.once(
                f"the script's own {subject.format(' and '.join(names))} as under plain scons;"
                f" {variant.name} applies to the rest"
            )

    @contextmanager
    def _applying_tool(self, env: Env) -> Iterator[None]:
        """SCons's tools set up the host's compiler, so the variant is taken out and put back over them."""
        binding = binding_of(env)
        with self._working():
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
