"""Tells the copy what the scripts have declared, and clears away what a clean checkout would not have."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ...core.trace import trace
from ...project.writing import remove
from ...scons.internals import Node, nodes, sconsign
from ...scons.methods.release import checksums_beside
from ...scons.state import Run
from ..folder.copy import Copy
from .script_files import ScriptFiles


def declare(copy: Copy, run: Run, script_files: ScriptFiles, arguments: Sequence[str]) -> bool:
    """Once the scripts are read. False if they must be read again."""
    asked_for = script_files.asked_for()
    if not copy.edits.settle(script_files.made(), asked_for, copy.scripts.digest(arguments)):
        return False
    folder = run.home.top.fs.Dir(copy.folder)
    inside = list(nodes.generated_below(folder))
    anywhere = [node for build in run.builds.values() for node in build.targets]
    paths = {node.abspath for node in (*inside, *anywhere, *map(checksums_beside, run.archives))}

    def was_seen(path: str) -> bool:
        return nodes.known_node(folder, path) is not None or copy.ownership.name(path) in asked_for

    if not copy.declare(paths, was_seen):
        return False
    _remove_duplicates_of_build_in_place(copy, folder)
    for path in copy.hidden_outputs():
        _show_if_named(copy, nodes.known_node(folder, path))
    for node in inside:
        nodes.forget_disk(node)
    return True


def _remove_duplicates_of_build_in_place(copy: Copy, folder: Node) -> None:
    """The project may hold SCons's copy of a header that is gone, in a `VariantDir`."""
    orphans = _copied_without_source(copy, folder)
    if not orphans:
        return
    histories = [sconsign.History(copy.root, database) for database in copy.databases]
    for path in orphans:
        if any(history.has_seen(copy.original(path)) for history in histories):
            trace("removing %s: a build in place left it, and its source is gone", path)
            remove(path)
            if node := nodes.known_node(folder, path):
                nodes.forget_disk(node)


def _copied_without_source(copy: Copy, folder: Node) -> list[str]:
    prefixes = tuple(os.path.join(each.abspath, "") for each in nodes.folders_with_duplicates(folder))
    if not prefixes:
        return []
    copied = (path for path in map(copy.ownership.path, copy.ownership.copies) if path.startswith(prefixes))
    return [path for path in copied if copy.is_copied(path) and not nodes.is_duplicate(folder, path)]


def _show_if_named(copy: Copy, old: Node | None) -> None:
    """As in `env.Matrix`, a file that a script names is used, whatever has made it."""
    if old is None or nodes.is_folder(old) or old.rexists() or old.srcnode().rexists():
        return
    copy.show_old_output(old.abspath)
    nodes.forget_disk(old)
