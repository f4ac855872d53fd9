"""The variants that have been built, and the commands that compiled them."""

from __future__ import annotations

import json
import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import CondbuildError
from ..core.variant import Variant, folder_name, value_on
from ..project import build_folders, commands_record, paths
from ..project.commands_record import DATABASE, STEERING
from ..project.project import Project
from ..project.request import Request
from .files import contents, shown_path

_COMPILERS = ("gcc", "clang", "zig")


@dataclass(frozen=True)
class Command:
    directory: str
    #: Absolute.
    source: str
    arguments: Sequence[str]
    environ: Mapping[str, str]


@dataclass(frozen=True)
class BuiltVariant:
    name: str
    folder: str
    #: What stands for the project's top in that folder.
    top: str
    commands: Sequence[Command]


def named(project: Project, variants: Sequence[Variant]) -> list[BuiltVariant]:
    """Just these variants, all of which must have been built."""
    in_place = {built.name: built for built in _in_place(project)}
    found, missing = [], []
    for variant in variants:
        folder = os.path.join(project.build_dir, folder_name(variant))
        if built := _read(project, folder, variant.name) or in_place.get(variant.name):
            found.append(built)
        else:
            missing.append(variant.name)
    if missing:
        words = f"{project.spelled('variant')}={','.join(missing)}"
        raise CondbuildError(f"not built yet: {', '.join(missing)}", hint=_how_to_build(f" {words}"))
    return found


def matching(project: Project, request: Request) -> list[BuiltVariant]:
    """All that has been built, or as much of it as agrees with `os=`, `d=` and the like."""
    folders = sorted(entry.path for entry in paths.entries(project.build_dir) if paths.is_folder(entry))
    found = [built for folder in folders if (built := _read(project, folder, os.path.basename(folder)))]
    if not (found := found or _in_place(project)):
        message = f"nothing has been built yet: {shown_path(project.build_dir)}/ has no {DATABASE}"
        raise CondbuildError(message, hint=_how_to_build(""))
    if not (kept := [built for built in found if _agrees(project, built, request)]):
        names = ", ".join(built.name for built in found)
        raise CondbuildError(
            f"no such variant has been built, only {names}", hint="build it first, with the same variables"
        )
    return kept


def _how_to_build(words: str) -> str:
    return (
        f"run `scons{words}`, or `condbuild build{words}` if the script does not call env.Matrix\n"
        f"for a build in place, run `scons {DATABASE}`"
    )


def _in_place(project: Project) -> list[BuiltVariant]:
    built = _read(project, project.root, project.with_defaults(Variant.host()).name)
    return [built] if built else []


def _agrees(project: Project, built: BuiltVariant, request: Request) -> bool:
    if not (request.axes or request.flags or request.toolchains):
        return True
    try:
        variant = project.variant_named(built.name, list(request.flags.values()))
    except CondbuildError:
        return False
    if request.toolchain in _COMPILERS and not variant.toolchain and built.commands:
        # The folder's name does not say which one it was.
        words = " ".join(map(os.path.basename, built.commands[0].arguments[:2]))
        if any(name in words for name in _COMPILERS) and request.toolchain not in words:
            return False
    host = Variant.host()
    wanted = {**request.axes, "toolchain": request.toolchains} if variant.toolchain else request.axes
    return all(variant.flags.get(flag, "") == value for flag, value in request.flags.items()) and all(
        value_on(variant, axis) in [value_on(host, axis) if value == "host" else value for value in values]
        for axis, values in wanted.items()
        if values and (axis in variant.axes or axis not in project.settings.axes)
    )


def _read(project: Project, folder: str, name: str) -> BuiltVariant | None:
    # The copy of a project that reaches for `../common` lies as deep in the variant's folder as it needs to.
    parts = Path(project.root).parts
    depth = (build_folders.read_record(folder) or {}).get("copy", {}).get("depth") or 0
    top = os.path.join(folder, *parts[len(parts) - depth :])
    if not os.path.isfile(path := os.path.join(top, DATABASE)):
        return None
    try:
        text = contents(path).decode().replace("\r\n", "\n")
        entries = json.loads(text)
        record = commands_record.read(Path(top, commands_record.NAME), text)
        commands = list(map(_command, entries))
        if record is None:
            return BuiltVariant(name, folder, top, commands)
        rest = {key: value for key, value in os.environ.items() if key not in STEERING}
        environs = [rest | dict(environ) for environ in record.environments]
        real = [
            Command(record.directory, command.source, arguments or command.arguments, environs[at])
            for command, (at, arguments) in zip(commands, record.entries, strict=True)
        ]
        return BuiltVariant(record.variant, folder, top, real)
    except (ValueError, KeyError, TypeError):
        hint = "delete it, and build again"
        raise CondbuildError("is not a list of compile commands", hint=hint, path=shown_path(path)) from None


def _command(entry: Any) -> Command:
    source = os.path.normpath(os.path.join(entry["directory"], entry["file"]))
    return Command(
        entry["directory"], source, entry.get("arguments") or shlex.split(entry["command"]), os.environ
    )
