"""The environment variables that steer a compiler, such as CPATH. SCons looks at none of them."""

from __future__ import annotations

import os
from collections.abc import Sequence

from SCons.Util import flatten

from ...core.paths import is_below
from ...project.commands_record import INCLUDE_PATHS, STEERING
from ..internals import Env, Node, nodes, targets
from ..kinds import LINKED, OBJECTS
from ..state import Build, binding_of

#: PATH differs from shell to shell. The compiler that it leads to is an input by its contents.
_OF_COMPILES = sorted(STEERING - {"PATH"})
_OF_LINKS = sorted({"LIBRARY_PATH", "LD_RUN_PATH", *_OF_COMPILES} - INCLUDE_PATHS)
#: Besides CPATH, a compiler reads the variable of the source's language. All others are taken for C++.
_INCLUDE_PATH_BY_SUFFIX = {
    **dict.fromkeys((".c", ".S", ".sx", ".spp", ".SPP"), "C_INCLUDE_PATH"),
    ".m": "OBJC_INCLUDE_PATH",
}


def add_to_signatures(build: Build) -> None:
    """Where none is set, a target's signature stays plain SCons's."""
    values: dict[tuple[int, bool], list[Node]] = {}
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        if kind not in (*OBJECTS, *LINKED) or env is None:
            continue
        key = id(env), kind in LINKED
        if key not in values:
            text = _described(env, _OF_LINKS if kind in LINKED else _OF_COMPILES, build)
            values[key] = [env.Value(text)] if text else []
        if values[key]:
            target.add_dependency(values[key])


def include_folders(env: Env, sources: Sequence[Node]) -> list[Node]:
    """Where a compiler looks for headers after CPPPATH. The folders of `[libraries]` are system folders."""
    binding = binding_of(env)
    if binding is None or not sources:
        return []
    of_libraries = binding.build.libraries.scanned if binding.build.libraries else []
    if not of_libraries and INCLUDE_PATHS.isdisjoint(env.get("ENV", {})):
        return []
    own = _INCLUDE_PATH_BY_SUFFIX.get(getattr(sources[0], "suffix", ""), "CPLUS_INCLUDE_PATH")
    top = env.fs.Top.abspath
    paths = [
        os.path.join(top, each) for each in (*_entries(env, "CPATH"), *of_libraries, *_entries(env, own))
    ]
    return [folder for path in paths if (folder := nodes.folder_at(env.fs, path))]


def _described(env: Env, names: Sequence[str], build: Build) -> str:
    """Paths in the project start with `#`, so that two checkouts share a CacheDir."""
    tops = [env.fs.Top.abspath, build.setup.run.home.project_root]

    def portable(entry: str) -> str:
        return next(("#" + entry[len(top) :] for top in tops if is_below(entry, top)), entry)

    settings = {name: _entries(env, name) for name in names}
    return " ".join(
        f"{name}={os.pathsep.join(map(portable, entries))}" for name, entries in settings.items() if entries
    )


def _entries(env: Env, name: str) -> list[str]:
    text = os.pathsep.join(map(str, flatten([env.get("ENV", {}).get(name, "")])))
    return text.split(os.pathsep) if text else []
