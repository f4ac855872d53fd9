"""The objects of a matrix, with the work that they have in common done once."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import SCons.Action
import SCons.Tool
from SCons.Node.FS import File

from ..checkout.placement import child, is_generated, source_folder
from ..internals import patches
from ..internals.patches import Node
from ..state import Build
from .includes import Includes, VariantHeaders
from .recipe import Recipe
from .sharing import Sharing


@dataclass(eq=False)
class _Group:
    """The objects of one recipe in one variant."""

    recipe: Recipe
    includes: Includes
    headers: VariantHeaders
    sharing: Sharing | None
    programs: list[Node] | None = None
    description: str | None = None

    _tree_path: list[tuple[Node, ...] | None] = field(default_factory=list)

    def tree_path(self, executor: Any) -> tuple[Node, ...] | None:
        if not self._tree_path:
            self._tree_path.append(self._without_twins(executor.get_build_scanner_path(SCons.Tool.CScanner)))
        return self._tree_path[0]

    def _without_twins(self, path: Sequence[Node]) -> tuple[Node, ...] | None:
        """The search path without the variant's own folders; None if those are more than twins."""
        own = [folder for folder in path if folder.is_under(self.headers.root)]
        if any(
            folder.duplicate or source_folder(folder) not in path
            for folder in own
            if folder.srcnode().exists()
        ):
            return None
        return tuple(folder for folder in path if folder not in own)


class _Compile(patches.Executor):
    """SCons's executor for one object, giving the same answers from its group."""

    __slots__ = ()

    @property
    def _group(self) -> _Group:
        group: _Group = self.batches[0].targets[0].attributes.condbuild_group
        return group

    def get_contents(self) -> bytes:
        return self.remembered_contents(self._contents)

    def _contents(self) -> bytes:
        recipe, batch = self._group.recipe, self.batches[0]
        if recipe.is_current():
            return recipe.signature(batch.targets[0], batch.sources[0])
        return bytes(super().get_contents())

    def __str__(self) -> str:
        group = self._group
        if group.description is None:
            group.description = super().__str__()
        return group.description

    def get_implicit_deps(self) -> list[Node]:
        group = self._group
        if group.programs is None:
            group.programs = super().get_implicit_deps()
        return group.programs

    def get_action_side_effects(self) -> list[Node]:
        return list(self.batches[0].targets[0].side_effects)

    def scan_sources(self, scanner: Any) -> None:
        group, batch = self._group, self.batches[0]
        source, headers = batch.sources[0], None
        in_tree = not source.is_derived() and not source.dir.srcdir_list()
        if (
            in_tree
            and scanner is SCons.Tool.SourceFileScanner
            and (path := group.tree_path(self)) is not None
        ):
            headers = group.includes.of(source, group.recipe.env, path, group.headers)
        if headers is None:
            super().scan_sources(scanner)
        else:
            batch.targets[0].add_to_implicit([*headers, *self.get_implicit_deps()])

    def __call__(self, target: Node, **keywords: Any) -> Any:
        group, compile_ = self._group, super().__call__
        if group.sharing is None or not SCons.Action.execute_actions or not group.recipe.is_current():
            return compile_(target, **keywords)
        return group.sharing.build(target, group.recipe, lambda: compile_(target, **keywords))


class Compiles:
    def __init__(self, *, builds_once: bool) -> None:
        """What is worked out here holds for one build, so `scons --interactive` does without."""
        self._builds_once = builds_once
        self._includes = Includes()
        self._sharing = Sharing()

    def add(self, build: Build, objects: Sequence[tuple[Node, Node | None]]) -> list[tuple[Node, Recipe]]:
        """Take charge of a variant's objects, and return those that a known command compiles.

        Each object comes with the folder, if any, that has been added to its search path.
        """
        recipes: dict[object, Recipe] = {}
        groups: dict[Recipe, _Group] = {}
        headers = VariantHeaders(build.placement) if build.placement and self._builds_once else None
        sharing = self._sharing if build.setup.project.settings.share_objects else None
        compiled = []
        for target, beside in objects:
            executor = target.get_executor()
            variable = _command_variable(target)
            if variable is None:
                continue
            key = id(target.env), variable, target.cwd, beside
            if key not in recipes:
                recipes[key] = Recipe(executor.get_build_env(), variable, target)
            recipe = recipes[key]
            compiled.append((target, recipe))
            if headers and recipe.is_uniform and _is_simple(target):
                if recipe not in groups:
                    groups[recipe] = _Group(recipe, self._includes, headers, sharing)
                _read_from_tree(target)
                target.attributes.condbuild_group = groups[recipe]
                _Compile.take_over(target)
                if sharing:
                    sharing.expect(target, recipe)
        return compiled


def _command_variable(target: Node) -> str | None:
    """The variable, such as CCCOM, that is the whole action of an object."""
    source = target.sources[0]
    actions: Any = getattr(target.builder.action, "generator", None)
    action = actions.get(source.suffix) if isinstance(source, File) and hasattr(actions, "get") else None
    return action.var if isinstance(action, SCons.Action.LazyAction) and not action.varlist else None


def _is_simple(target: Node) -> bool:
    """Whether one action makes one object, and nothing else."""
    executor = target.get_executor()
    return (
        len(executor.get_action_list()) == 1
        and len(executor.get_all_targets()) == 1
        and not executor.builder_kw
    )


def _read_from_tree(target: Node) -> None:
    """Let all variants depend on a source itself, so that SCons checks one node and no twins."""
    twin = target.sources[0]
    folder = twin.dir
    if not folder.srcdir_list():
        return
    if twin.is_derived() or folder.duplicate or twin.depends or twin.prerequisites:
        return
    tree = source_folder(folder)
    if is_generated(child(tree, twin.name)) or os.path.lexists(twin.abspath):
        return
    if os.path.isfile(os.path.join(tree.abspath, twin.name)):
        patches.replace_source(target, tree.File("./" + twin.name))
