"""`compile_commands.json`, for editors: one for each variant, with only that variant's files."""

from __future__ import annotations

import hashlib
import json
import os
import shlex
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import SCons.Action
import SCons.Environment
import SCons.Script

from ...core.errors import CondbuildError
from ...project import commands_record, editor_database
from ...project.writing import write_atomically
from ..environment.spawn import environment_of
from ..internals import Env, Node, nodes, targets
from ..messages import builds_nothing
from ..state import Build, Run, bound
from .recipe import Recipe

NAME = commands_record.DATABASE


def provide(build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    """A variant's folder always has one. The source tree gets one only from `scons compile_commands.json`."""
    place = build.place
    is_asked_for = NAME in SCons.Script.COMMAND_LINE_TARGETS and not place.top.File(NAME).has_builder()
    if not objects or not (place.ownership or is_asked_for) or place.outputs.File(NAME).has_builder():
        return
    env = _plain_environment()
    if is_asked_for:
        env.Alias(NAME, [], [])
    if place.ownership:
        made = [os.path.join(place.outputs.abspath, name) for name in (NAME, commands_record.NAME)]
        env.Clean(objects[0][0], [path.replace("$", "$$") for path in made])
    if not builds_nothing():
        _Database(build, objects).write(Path(place.outputs.abspath, NAME), is_asked_for=is_asked_for)


def offer_to_editors(run: Run) -> None:
    """Once each variant of `env.Matrix` has its own. For copies, the first process does this."""
    for setup in dict.fromkeys(build.setup for build in run.matrix_builds()):
        built = [build.variant for build in run.matrix_builds() if build.setup is setup]
        own = nodes.node_at(run.home.top.fs, os.path.join(setup.project.build_dir, NAME))
        if own is None or not own.is_derived():
            editor_database.update(setup.project, built, setup.of_default_preset)


def withdraw_from_editors(run: Run) -> None:
    for setup in dict.fromkeys(build.setup for build in run.matrix_builds()):
        editor_database.remove_if_cleaned(setup.project)


def keep_to_variant(target: Node, build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    """SCons's `compilation_db` tool has one list for the whole run, and knows nothing of the tree."""

    def correct(target: list[Node], source: list[Node], env: Env) -> None:
        top, path = env.fs.Top.abspath, Path(target[0].abspath)
        variants = build.setup.run.matrix_builds()
        others = {node.abspath for other in variants for node in other.targets if node not in build.targets}
        entries = {os.path.join(top, e["output"]): e for e in json.loads(path.read_text(encoding="utf-8"))}
        _Database(build, objects).respell(entries)
        kept = [entry for output, entry in entries.items() if output not in others]
        path.write_text(json.dumps(kept, sort_keys=True, indent=4) + "\n", encoding="utf-8")

    targets.add_post_action(target, SCons.Action.Action(correct, None))


class _Listed(NamedTuple):
    target: Node
    recipe: Recipe
    arguments: list[str]


class _Database:
    """One build's compile commands, as its place spells them."""

    def __init__(self, build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
        self._build, self._view = build, build.place.editor_view()
        self._listed = [_Listed(each, recipe, self._view.arguments(each, recipe)) for each, recipe in objects]
        self._environments = {recipe: _environment(recipe) for recipe in dict.fromkeys(r for _, r in objects)}

    def respell(self, entries: dict[str, dict[str, str]]) -> None:
        """Correct entries that SCons has made, by their objects' paths, if the commands run elsewhere."""
        view = self._view
        if view.folder == view.real_folder:
            return
        for target, _, arguments in self._listed:
            if entry := entries.get(target.abspath):
                entry.update(directory=view.folder, command=shlex.join(arguments))
                entry.update(file=view.source(target), output=target.abspath)

    def write(self, path: Path, *, is_asked_for: bool) -> None:
        view, stamp = self._view, path.with_name(commands_record.NAME)
        arguments = [each.arguments for each in self._listed]
        samples = {each.recipe: each for each in self._listed}.values()
        real = [view.as_run(each.target, each.recipe) for each in samples]
        facts = view.folder, view.real_folder, arguments, real, [*self._environments.values()]
        digest = hashlib.sha256(ascii(facts).encode()).hexdigest()
        has_folder = self._build.place.ownership is not None
        is_current = has_folder and path.exists() and commands_record.has_stamp(stamp, digest)
        if is_asked_for or not is_current or not os.path.isdir(view.real_folder):
            view.prepare(view.as_run(each.target, each.recipe) for each in self._listed)
        if is_current:
            return
        try:
            self._write(path, digest)
        except OSError as error:
            raise CondbuildError(f"cannot be written: {error.strerror}", path=str(path)) from None

    def _write(self, path: Path, digest: str) -> None:
        build, view = self._build, self._view
        numbers = {recipe: number for number, recipe in enumerate(self._environments)}
        entries, real = [], []
        for target, recipe, arguments in self._listed:
            adapted, as_run = _for_clangd(recipe, arguments), view.as_run(target, recipe)
            file = view.source(target)
            entries.append(
                {"directory": view.folder, "file": file, "output": target.abspath, "arguments": adapted}
            )
            real.append((numbers[recipe], None if as_run == adapted else as_run))
        text = "[\n" + ",\n".join(map(json.dumps, entries)) + "\n]\n"
        path.parent.mkdir(parents=True, exist_ok=True)
        # An editor may read it at any moment, and another build may write it.
        write_atomically(path, text.encode())
        # A plain build for the host leaves nothing more in the source tree.
        if build.place.ownership or build.variant != build.setup.host or any(words for _, words in real):
            name = path.parent.name if build.is_helper else build.variant.name
            record = commands_record.CommandsRecord(
                name, view.real_folder, [*self._environments.values()], real
            )
            commands_record.write(path.with_name(commands_record.NAME), digest, record, text)


@cache
def _plain_environment() -> SCons.Environment.Base:
    return SCons.Environment.Base(tools=[])


def _environment(recipe: Recipe) -> dict[str, str]:
    toolchain = bound(recipe.env).found_toolchain
    return commands_record.steering(environment_of(recipe.env), toolchain.env if toolchain else ())


def _for_clangd(recipe: Recipe, argv: list[str]) -> list[str]:
    toolchain = bound(recipe.env).found_toolchain
    return toolchain.for_clangd(argv) if toolchain else argv
