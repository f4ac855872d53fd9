"""Tells the programs and libraries of a release to look in their archive, and not on this machine."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence

from ...core import compiler_command
from ..environment import conventions, run_paths, variables
from ..environment.commands import words_of
from ..internals import Env, Node, builders, rewiring, targets
from ..kinds import LINKED, Kind
from ..state import Build, binding_of


def make_relative(build: Build, ways: Mapping[Node, Sequence[str]]) -> None:
    """`ways` has each link that is packed, and the paths from its place to the folders of listed libraries.

    Under `[release]` each gets those as its run paths. Under `env.Release` the script sets its own, and only
    the folders of packages are replaced. `steps/beside.py` then brings their libraries to the program.
    """
    own_folder = run_paths.own_folder(build.variant.os)
    if own_folder is None or not (build.release_table or build.package_folders):
        return
    for target, kind in build.targets.items():
        # Which libraries a program loads is not known before it is linked.
        if kind not in LINKED or (kind is Kind.PROGRAM and target not in ways):
            continue
        env = targets.env_of(target)
        if env is None or (binding := binding_of(env)) is None:
            continue
        paths = [own_folder if way == "." else f"{own_folder}/{way}" for way in (".", *ways.get(target, ()))]
        if _has_relative_run_path(target, env, kind):
            paths = [own_folder] if build.package_folders else []
        rewiring.override(target, {run_paths.CHOSEN: list(dict.fromkeys(paths))})
        if build.release_table and variables.is_plain(binding):
            # Without a soname, a library in a subfolder would be asked for by its path in the project.
            rewiring.override(target, {"_CONDBUILD_SHLINKFLAGS": conventions.shared_library_flags})
    if build.package_folders:
        _serve_own_commands(build, ways)


def _has_relative_run_path(target: Node, env: Env, kind: Kind | None) -> bool:
    flags = "$LINKFLAGS" if kind is Kind.PROGRAM else "$SHLINKFLAGS"
    words = words_of(env, f"{flags} $_RPATH", [target], [])
    own = compiler_command.values(words, compiler_command.Role.RUN_PATH)
    return any(mark in path for path in own for mark in ("ORIGIN", "@loader_path", "@executable_path"))


def _serve_own_commands(build: Build, packed: Iterable[Node]) -> None:
    """A command may run a packed program, as for a manual page, before its libraries lie beside it."""
    programs = {node for node in packed if build.targets[node] is Kind.PROGRAM}
    name = "DYLD_LIBRARY_PATH" if build.variant.os == "darwin" else "LD_LIBRARY_PATH"
    for target, kind in build.targets.items():
        env = targets.env_of(target) if kind is None else None
        if env is None or builders.installs(targets.builder_of(target)) or not targets.runs_commands(target):
            continue
        if not programs.isdisjoint([*target.sources, *targets.stated_dependencies(target)]):
            folders = filter(None, [env["ENV"].get(name), *map(str, build.package_folders)])
            rewiring.override(target, {"ENV": {**env["ENV"], name: os.pathsep.join(folders)}})
