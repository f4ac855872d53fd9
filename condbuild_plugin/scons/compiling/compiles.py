"""The objects of a matrix or of a copy, with the work that they have in common done once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import SCons.Action
import SCons.Tool

from ..environment.compiler_facts import FAMILY
from ..internals import Node, nodes, notes_on, targets
from ..internals.executors import Executor
from ..overlay.executor import VariantExecutor
from ..overlay.overlay import Overlay
from ..places import InOverlay, Place
from ..state import Build
from .includes import Includes
from .recipe import Recipe
from .sharing import Sharing


@dataclass(eq=False)
class Group:
    """The objects of one recipe in one variant."""

    recipe: Recipe
    place: Place
    #: That of any one of the objects. It answers for all, also after SCons has let go of theirs.
    executor: Executor
    #: Asked before any is built: SCons then forgets its script's folder, where a relative CPPPATH starts.
    include_path: tuple[Node, ...]
    programs: list[Node] | None = field(default=None, init=False)
    description: str | None = field(default=None, init=False)


@dataclass(eq=False)
class MatrixGroup(Group):
    """The same under `env.Matrix`, where variants have work in common too."""

    includes: Includes
    overlay: Overlay
    sharing: Sharing | None

    @cached_property
    def project_path(self) -> tuple[Node, ...] | None:
        """The search path without the variant's folders.

        None if a script's own `VariantDir` is among them.
        """
        path, layout = self.include_path, self.overlay.layout
        own = [folder for folder in path if nodes.variant_dir_sources(folder)]
        is_plain = all(f.is_under(layout.root) and layout.script_source(f) is None for f in own)
        return tuple(f for f in path if f not in own) if is_plain else None


class _Compile(Executor):
    """The executor of one object, which gives SCons's own answers from its group."""

    __slots__ = ()

    @property
    def _group(self) -> Group:
        group = notes_on(self.target).group
        assert group is not None
        return group

    def get_contents(self) -> bytes:
        return self.remembered_contents(self._contents)

    def _contents(self) -> bytes:
        recipe = self._group.recipe
        if recipe.is_current():
            return recipe.signature(self.target, self.sources[0])
        return bytes(super().get_contents())

    def __str__(self) -> str:
        group = self._group
        if group.description is None:
            group.description = super().__str__()
        return group.description

    def programs(self) -> list[Node]:
        group = self._group
        if group.programs is None:
            group.programs = super().programs()
        return group.programs

    def get_action_side_effects(self) -> list[Node]:
        return targets.side_effects(self.target)


class _MatrixCompile(_Compile, VariantExecutor):
    """Under `env.Matrix`, variants also share the scanning of includes, and objects."""

    __slots__ = ()

    @property
    def _group(self) -> MatrixGroup:
        group = group_of(self.target)
        assert isinstance(group, MatrixGroup)
        return group

    def scan_sources(self, scanner: object) -> None:
        group, source, headers = self._group, self.sources[0], None
        in_project = not source.is_derived() and not nodes.variant_dir_sources(source.dir)
        if (
            in_project
            and scanner is SCons.Tool.SourceFileScanner
            and (path := group.project_path) is not None
        ):
            headers = group.includes.of(source, group.recipe.env, path, group.overlay)
        if headers is None:
            super().scan_sources(scanner)
        else:
            self.add_scanned([*headers, *self.get_implicit_deps()])

    def __call__(self, target: Node, **keywords: object) -> object:
        group, compile_ = self._group, super().__call__
        if group.sharing is None or not SCons.Action.execute_actions or not group.recipe.is_current():
            return compile_(target, **keywords)
        return group.sharing.build(self, group.recipe, lambda: compile_(target, **keywords))


def group_of(target: Node) -> Group | None:
    """The group of an object in a variant's folder, if it has one."""
    return notes_on(target).group


class Compiles:
    """Groups each variant's objects by their command."""

    def __init__(self, *, builds_once: bool) -> None:
        """What is worked out here holds for one build, so `scons --interactive` does without."""
        self._builds_once = builds_once
        self._includes = Includes()
        self._sharing = Sharing()

    def add(self, build: Build, objects: Sequence[Node]) -> list[tuple[Node, Recipe]]:
        """Take charge of a variant's objects, and return those that a known command compiles."""
        compiled = list(_with_recipes(objects))
        alike = [(each, recipe) for each, recipe in compiled if recipe.is_uniform and targets.is_simple(each)]
        if self._builds_once and build.place.ownership:
            self._group(build, alike)
        return compiled

    def _group(self, build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
        place, groups = build.place, dict[Recipe, Group]()
        overlay = place.overlay if isinstance(place, InOverlay) else None
        sharing = self._sharing if overlay and build.setup.project.settings.share_objects else None
        for target, recipe in objects:
            if overlay and not target.is_under(overlay.root):
                continue
            executor = (_MatrixCompile if overlay else _Compile).take_over(target)
            if recipe not in groups:
                common = recipe, place, executor, executor.include_path()
                groups[recipe] = (
                    MatrixGroup(*common, self._includes, overlay, sharing) if overlay else Group(*common)
                )
            notes_on(target).group = groups[recipe]
            if sharing:
                sharing.expect(target, recipe)


def _with_recipes(objects: Sequence[Node]) -> Iterator[tuple[Node, Recipe]]:
    """The objects of one environment, command variable and script share theirs."""
    recipes: dict[object, Recipe] = {}
    for target in objects:
        if variable := targets.command_variable(target):
            key = targets.env_key(target, FAMILY), variable, targets.script_folder(target)
            if key not in recipes:
                recipes[key] = Recipe(targets.build_env(target), variable, target)
            yield target, recipes[key]
