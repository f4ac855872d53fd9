"""The files that a link writes beside a DLL, or beside a program for the web."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...toolchains import emscripten
from ...toolchains.host import HOST
from ..internals import Env, Node
from ..state import Binding, Kind


def side_files(env: Env, binding: Binding, kind: Kind, linked: Node, sources: Iterable[Node]) -> list[Node]:
    """The further targets of a link. On a Windows host, SCons's own emitters know them."""
    if binding.variant.os == "js":
        wasm = emscripten.wasm_beside(linked.name, [env.subst("$CC $LINKFLAGS $_CONDBUILD_LINKFLAGS")])
        return _marked([linked.dir.File(f"./{wasm}")] if wasm else [])
    if binding.variant.os != "windows" or binding.toolchain is HOST or kind is not Kind.SHARED_LIBRARY:
        return []
    stem = linked.name.removesuffix(env.subst("$SHLIBSUFFIX"))
    files = []
    if not env.get("no_import_lib"):
        # `-lNAME` finds this name, and no static library collides with it.
        files.append(linked.dir.File(f"./lib{stem.removeprefix('lib') or stem}.dll.a"))
        linked.attributes.condbuild_import_library = files[-1]
    suffix, toolchain = env.subst("$WINDOWSDEFSUFFIX"), binding.found_toolchain
    if env.subst("$WINDOWS_INSERT_DEF") not in ("", "0", "False") and not any(
        s.name.endswith(suffix) for s in sources
    ):
        if toolchain and toolchain.writes_def_files:
            files.append(linked.dir.File(f"./{env.subst('$WINDOWSDEFPREFIX')}{stem}{suffix}"))
            linked.attributes.condbuild_def_file = files[-1]
        elif toolchain:
            binding.run.once(f"{toolchain.name} writes no .def file, so WINDOWS_INSERT_DEF does nothing")
    return _marked(files)


def _marked(files: list[Node]) -> list[Node]:
    for file in files:
        file.attributes.condbuild_side_file = True
    return files


def link_through_import_libraries(sources: Iterable[Any]) -> list[Any]:
    """A linker wants a DLL's import library where a script names the DLL."""
    return [getattr(getattr(s, "attributes", None), "condbuild_import_library", s) for s in sources]
