"""The files that linkers for Windows write beside a program or a DLL."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from SCons.Util import flatten

from ...toolchains.finder import HOST
from ...toolchains.zig import Zig
from ..environment import conventions
from ..internals import Env, Node, targets
from ..state import Binding, Kind


def side_files(env: Env, binding: Binding, kind: Kind, linked: Node) -> list[Node]:
    """The further targets of a link. On a Windows host, SCons's own emitters know them."""
    if binding.variant.os != "windows" or binding.toolchain is HOST:
        return []
    files = []
    if kind is Kind.SHARED_LIBRARY:
        linked.attributes.condbuild_import_library = conventions.import_library(linked)
        linked.attributes.condbuild_import_library.attributes.condbuild_side_file = True
        files.append(linked.attributes.condbuild_import_library)
    if isinstance(binding.toolchain, Zig):
        # Which of these zig writes depends on the flags and on what is exported, so they cannot be targets.
        stem = linked.name.rpartition(".")[0] or linked.name
        optional = [linked.dir.File(f"./{stem}{suffix}") for suffix in (".pdb", ".lib")]
        env.SideEffect([file for file in optional if not file.has_builder()], linked)
        env.Clean(linked, optional)
    return files


def link_through_import_libraries(sources: Iterable[Any]) -> list[Any]:
    """A linker wants a DLL's import library where a script names the DLL."""
    return [getattr(getattr(s, "attributes", None), "condbuild_import_library", s) for s in sources]


def use_import_libraries_in_libs(linked: Node, env: Env) -> None:
    """The same for the nodes in LIBS."""
    libs = flatten(env.get("LIBS", []))
    replaced = link_through_import_libraries(libs)
    if any(a is not b for a, b in zip(libs, replaced, strict=True)):
        targets.override(linked, {"LIBS": replaced})
