"""`#include "x.h"` looks beside the file, but a variant's folder parts sources from generated files."""

from __future__ import annotations

import os
from functools import cache, cached_property

from SCons.Node.FS import Base, find_file
from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ...core import kinds
from ..environment import conventions
from ..environment.literals import literal
from ..internals import patches, targets
from ..internals.patches import Node
from .placement import Placement, child, generated_below, is_generated, source_folder


class Beside:
    """Lets one variant's sources and generated headers find each other."""

    def __init__(self, placement: Placement) -> None:
        self._placement = placement
        self._written_headers = cache(self._find_written_headers)

    def join(self, target: Node) -> Node | None:
        """Widen an object's search path if need be, and then return the folder that it was widened for."""
        source = target.sources[0]
        if not isinstance(source, Base):
            return None
        twin = self._placement.twin_folder(source.dir)
        # The source may be a leftover of a build in place, whose generator was declared only afterwards.
        if is_generated(generated := child(twin, source.name)) and not source.is_derived():
            patches.replace_source(target, source := generated)
        is_apart = source.dir is twin and not os.path.exists(
            os.path.join(source_folder(twin).abspath, source.name)
        )
        if twin.duplicate or not (is_apart or self._headers or self._written_headers(twin)):
            return None

        env = target.get_build_env()
        given = env.get("CPPPATH", [])
        folders = given.split(os.pathsep) if is_String(given) else flatten(given)
        path = FindPathDirs("CPPPATH")(env, target.cwd)
        # GCC would take a folder that is given twice out of its place among the -I options.
        others = [folder for folder in self._headers if folder is not twin and folder not in path]
        # The scanner reads CPPPATH. The compiler gets the same folders without changing what <x.h> means.
        variables = {"CPPPATH": [*folders, twin, *others]}
        if not conventions.is_msvc(env):
            options = [("-iquote", layer) for layer in twin.get_all_rdirs()] + [
                ("-idirafter", f) for f in others
            ]
            variables |= {
                "_CONDBUILD_CPPPATH": given,
                "_CONDBUILD_BESIDE": literal(
                    option + folder.get_internal_path() for option, folder in options
                ),
                "_CPPINCFLAGS": "$( $_CONDBUILD_BESIDE $) "
                + env["_CPPINCFLAGS"].replace("CPPPATH", "_CONDBUILD_CPPPATH"),
            }
        # Where CPPPATH has a header of the same name, the scanner stops at that one; the compiler does not.
        hidden = [h for h in self._headers.get(twin, ()) if find_file(h.name, path) not in (None, h)]
        target.add_dependency(hidden)
        targets.override(target, variables)
        return twin

    @cached_property
    def _headers(self) -> dict[Node, list[Node]]:
        """The generated headers, by folder."""
        by_folder: dict[Node, list[Node]] = {}
        for node in generated_below(self._placement.root):
            if _is_header(node.name) and not node.dir.duplicate:
                by_folder.setdefault(node.dir, []).append(node)
        return by_folder

    def _find_written_headers(self, twin: Node) -> bool:
        """Whether a plugin or a script has put headers into a folder."""
        names = os.listdir(twin.abspath) if os.path.isdir(twin.abspath) else ()
        return any(_is_header(name) and not patches.was_built_earlier(twin, name) for name in names)


def _is_header(name: str) -> bool:
    return kinds.extension(name) in kinds.C_HEADERS or name.endswith(".def")
