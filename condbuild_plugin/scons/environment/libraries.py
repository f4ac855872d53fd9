"""Gives an environment its `[libraries]`: for compiles, links, pkg-config and `*-config` scripts."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import SCons.Script

from ...core.compiler_command import to_linker
from ...core.errors import CondbuildError
from ...core.platform_names import system
from ...libraries.choice import Getting
from ...libraries.found import VariantLibraries
from ...libraries.source import LibraryFolder
from ...toolchains.programs import output
from ..internals import Env, Operands, tools
from ..internals.variables import scripts_read
from ..messages import builds_nothing, stops_build, warn
from ..state import Binding, bound
from . import changes, conventions
from .commands import words_of
from .literals import SignatureOnly, literal
from .spawn import environment_of

#: Set in an environment that gets its libraries only once it builds something or runs a command.
_WAITING = "_CONDBUILD_LIBRARIES_WAIT"


def apply(env: Env, binding: Binding) -> None:
    tools.around_methods(env, ["backtick", "Execute"], _with_search_paths)
    env["_CONDBUILD_LIBRARY_CCFLAGS"] = env["_CONDBUILD_LIBRARY_LINKFLAGS"] = []
    env[_WAITING] = True
    if not _may_build_nothing(binding):
        _apply_now(env)


def enforce(env: Env) -> None:
    """For an environment that is about to build something."""
    if env.get(_WAITING):
        _apply_now(env)


def _apply_now(env: Env) -> None:
    env["_CONDBUILD_LIBRARY_CCFLAGS"] = _compile_flags(env)
    env["_CONDBUILD_LIBRARY_LINKFLAGS"] = _link_flags
    env[_WAITING] = False
    _export(env)


@stops_build
def _of(env: Env) -> VariantLibraries:
    """The first call for a variant gets them."""
    binding = bound(env)
    build = binding.build
    if build.libraries is None:
        build.lacks_libraries = True
        # The lock and the cache are no files that the script writes.
        with binding.run.watchers.unheard():
            build.libraries = VariantLibraries(_get(env), build.variant)
        build.lacks_libraries = False
        build.package_folders = list(map(Path, build.libraries.linked))
        build.licences_of = build.libraries.licences_of
    return build.libraries


def _get(env: Env) -> list[LibraryFolder]:
    binding = bound(env)
    # A tool for this machine seldom needs a library that only the targets have.
    is_lenient = binding.build.is_helper or (binding.setup.needs_copies and _is_in_place(binding))
    getting = Getting(
        say=_say,
        may_write_lock=not builds_nothing(),
        gcc_version=partial(_gcc_version, env),
        is_lenient=is_lenient,
    )
    try:
        return getting.folders(binding.selector, binding.variant)
    except CondbuildError as error:
        if not SCons.Script.GetOption("clean") and not SCons.Script.GetOption("help"):
            raise
        warn(error.message)
        return []


def _say(line: str) -> None:
    if not SCons.Script.GetOption("silent"):
        # During a configure check, sys.stderr is the log.
        print(f"condbuild: {line}", file=sys.__stderr__, flush=True)


def _is_in_place(binding: Binding) -> bool:
    return not binding.build.place.moves_targets and binding.setup.only_variant is None


def _may_build_nothing(binding: Binding) -> bool:
    """The environment that loads the tool often only starts other variants, and needs no download."""
    if not _is_in_place(binding):
        return False
    scripts = filter(os.path.isfile, scripts_read())
    return binding.setup.needs_copies or any(b".Matrix" in Path(path).read_bytes() for path in scripts)


def _export(env: Env) -> None:
    if changed := _of(env).put_first(environment_of(env)):
        changes.assign(env, {"ENV": {**env["ENV"], **changed}})


def _with_search_paths(
    run: Callable[[], object], env: Env, arguments: Sequence[object], keywords: Mapping[str, object]
) -> object:
    """The script may have replaced ENV. `ParseConfig` comes here through `backtick`."""
    _export(env)
    return run()


def _compile_flags(env: Env) -> list[object]:
    """As system folders they come after the script's own, and a header's warnings are not the project's."""
    found = _of(env)
    option = "/I" if conventions.is_msvc(env) else "-isystem"
    return [*literal(option + folder for folder in found.headers), *_identity(env, found.headers_identity)]


def _link_flags(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[object]:
    found = _of(env)
    if conventions.is_msvc(env):
        words = [f"/LIBPATH:{folder}" for folder in found.linked]
    else:
        words = [*(f"-L{folder}" for folder in found.linked), *_indirect(env, found.linked)]
    return [*literal(words), *_identity(env, found.libraries_identity)]


def _identity(env: Env, identity: Callable[[], str]) -> list[object]:
    """Where another version has another path, the flags themselves change."""
    return [] if _of(env).are_fixed else [SignatureOnly(identity, bound(env).run.only_in_signatures)]


def _indirect(env: Env, folders: Sequence[str]) -> list[str]:
    """Where GNU's linker finds what the libraries load. zig refuses this, and does not need it."""
    if system(bound(env).variant.os).file_format != "ELF" or not folders or _is_zig(env):
        return []
    return [to_linker("-rpath-link", folder) for folder in folders]


def _is_zig(env: Env) -> bool:
    return any(re.match(r"(python-)?zig", os.path.basename(word)) for word in words_of(env, "$CC"))


def _gcc_version(env: Env) -> int:
    """That of the GCC whose runtime the compiler takes, as clang does too; 0 if it cannot be told."""
    if _is_zig(env):
        return 0
    program, *arguments = words_of(env, "$CC") or [""]
    library = output((env.WhereIs(program) or program, *arguments, "-print-libgcc-file-name"))
    match = re.search(r"[/\\](\d+)[\d.]*[/\\]libgcc\.a$", library)
    return int(match[1]) if match else 0
