"""The files that a link writes beside a DLL, or beside a program for the web."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from ...core import compiler_command
from ...toolchains.host import HOST
from ..environment.commands import words_of
from ..internals import Env, Node, nodes, notes_on
from ..kinds import Kind
from ..state import Binding
from . import web
from .overwriting import is_projects, would_be_lost


def side_files(
    env: Env, binding: Binding, kind: Kind, made: Sequence[Node], sources: Iterable[Node]
) -> list[Node]:
    """The further targets of a link. On a Windows host, SCons's own emitters know them."""
    if binding.variant.os == "js":
        return _marked(web.side_files(env, made))
    if binding.variant.os != "windows" or binding.toolchain is HOST or kind is not Kind.SHARED_LIBRARY:
        return []
    stem = made[0].name.removesuffix(env.subst("$SHLIBSUFFIX"))
    files = []
    if library := _named_import_library(env, binding, made) or _import_library(env, binding, made[0], stem):
        notes_on(made[0]).import_library = library
        files.append(library)
    if exports := _def_file(env, binding, made[0], stem, sources):
        notes_on(made[0]).def_file = exports
        files.append(exports)
    return _marked([file for file in files if file not in made])


def _named_import_library(env: Env, binding: Binding, made: Sequence[Node]) -> Node | None:
    """The one that the script names: as a further target, or in an option for the linker."""
    if "--out-implib" in f"{env.get('LINKFLAGS')} {env.get('SHLINKFLAGS')}":
        operands = compiler_command.operands(words_of(env, "$SHLINKFLAGS", list(made), []))
        if paths := [each.text for each in operands if each.option == "-out-implib"]:
            file: Node = env.fs.Top.File(os.path.join(env.fs.Top.abspath, paths[-1]))
            return binding.build.place.target(file)
    return next((file for file in made[1:] if file.name.endswith((".lib", ".a"))), None)


def _import_library(env: Env, binding: Binding, linked: Node, stem: str) -> Node | None:
    if env.get("no_import_lib"):
        return None
    # `-lNAME` finds libNAME.dll.a, and no static library collides with it.
    prefix = env.subst("$IMPLIBPREFIX") if "IMPLIBPREFIX" in env else "lib"
    name = prefix + (stem.removeprefix(prefix) or stem) + (env.subst("$IMPLIBSUFFIX") or ".dll.a")
    if would_be_lost(linked, name):
        binding.run.once(f"no build made {name}, so it is kept, and {linked.name} gets no import library")
        return None
    return linked.dir.File(f"./{name}")


def _def_file(env: Env, binding: Binding, linked: Node, stem: str, sources: Iterable[Node]) -> Node | None:
    suffix, toolchain = env.subst("$WINDOWSDEFSUFFIX"), binding.found_toolchain
    is_asked_for = env.subst("$WINDOWS_INSERT_DEF") not in ("", "0", "False")
    if not is_asked_for or not toolchain or any(source.name.endswith(suffix) for source in sources):
        return None
    if not toolchain.writes_def_files:
        binding.run.once(f"{toolchain.name} writes no .def file, so WINDOWS_INSERT_DEF does nothing")
        return None
    name = f"{env.subst('$WINDOWSDEFPREFIX')}{stem}{suffix}"
    # One in a variant's folder or a VariantDir would hide the project's.
    folders = binding.files.layers(linked.dir)
    if any(is_projects(folder, name) and binding.files.counts(folder, name) for folder in folders):
        binding.run.once(f"no build made {name}, so WINDOWS_INSERT_DEF does not write it")
        return None
    return linked.dir.File(f"./{name}")


def _marked(files: list[Node]) -> list[Node]:
    for file in files:
        notes_on(file).is_side_file = True
    return files


def link_through_import_libraries(sources: Iterable[object]) -> list[object]:
    """A linker wants a DLL's import library where a script names the DLL."""
    return [(nodes.is_path(each) and notes_on(each).import_library) or each for each in sources]
