"""Decides which sources a step gets as copies. `staging` makes those when the step runs.

An archive names its members by their paths, which must be those of a build in place. And a folder that any
command is given must hold the project's files and the variant's, and no old outputs or leftovers.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Sequence

from SCons.Node.FS import Base, Dir

from ...core.paths import is_below
from ...core.trace import trace
from ..internals import Env, Node, builders, targets
from .contents import Contents
from .executor import Step
from .path_variables import absolute
from .staging import Staging


def plan(step: Step, target: Node, env: Env, meanings: Sequence[Sequence[Node]]) -> None:
    """Give `step` its copies, if it needs any.

    `meanings` has, for each source that the script gave, the node that it stands for. A folder that has files
    in both the variant and the project has two.
    """
    contents, builder = step.overlay.contents, targets.builder_of(target)
    sources = [nodes[0] for nodes in meanings]
    old = _old_files_in(contents, sources)
    zip_root = None
    is_tar = builders.is_named(builder, env, "Tar")
    if builders.is_named(builder, env, "Zip"):
        zip_root = absolute(env.get("ZIPROOT", ""), contents.top)
        copied = _for_zip(contents, sources, zip_root, old)
    elif is_tar:
        copied = _for_tar(contents, sources, old)
    else:
        copied = _mixed_folders(contents, meanings, old)
    if not copied:
        return
    staging = step.staging = Staging(contents, _folder_for(step, target), copied)
    trace(
        "%s is made from copies in %s, which lie as its sources would in place", target.path, staging.folder
    )
    step.is_tar = is_tar
    step.sources = [staging.node(source) if source in copied else source for source in sources]
    if zip_root:
        step.variables = {"ZIPROOT": staging.path(zip_root)}
    # A file that is no longer declared is still on disk, where a scanner would see no change.
    names = [os.path.relpath(path, contents.top) for path in old]
    target.add_dependency([env.Value(f"copied without {names}")])


def _for_tar(contents: Contents, sources: Sequence[Node], old: Sequence[str]) -> list[Node]:
    inside = [source for source in sources if _is_inside(contents, source)]
    return inside if old or _has_own_path(contents, (source.abspath for source in inside)) else []


def _for_zip(contents: Contents, sources: Sequence[Node], zip_root: str, old: Sequence[str]) -> list[Node]:
    """All or none, since there is one ZIPROOT for all."""
    if not all(_is_inside(contents, source) for source in sources):
        return []
    if not old and not _has_own_path(contents, [*(source.abspath for source in sources), zip_root]):
        return []
    return list(sources) if _can_be_copied(contents, zip_root) else []


def _mixed_folders(contents: Contents, meanings: Sequence[Sequence[Node]], old: Sequence[str]) -> list[Node]:
    """The sources whose files lie in two places, or among old outputs."""
    mixed = []
    for source, *others in meanings:
        if _is_inside(contents, source) and (others or any(is_below(path, source.abspath) for path in old)):
            mixed.append(source)
    return mixed


def _old_files_in(contents: Contents, sources: Sequence[Node]) -> list[str]:
    """The old outputs and the leftovers in some folders. The whole project is never copied for their sake."""
    folders = [
        source.abspath for source in sources if isinstance(source, Dir) and source.abspath != contents.top
    ]
    if not folders:
        return []
    old = (*contents.old, *contents.leftovers)
    return sorted(path for path in old if any(is_below(path, folder) for folder in folders))


def _is_inside(contents: Contents, source: Node) -> bool:
    """Whether a build in place has a source in the project."""
    return isinstance(source, Base) and is_below(contents.in_place(source.abspath), contents.top)


def _has_own_path(contents: Contents, paths: Iterable[str]) -> bool:
    """Whether any of the paths is in the variant's folder."""
    return any(contents.in_place(path) != path for path in paths)


def _can_be_copied(contents: Contents, zip_root: str) -> bool:
    """A ZIPROOT of `build` asks for the variant's name in the archive."""
    top, build_dir = contents.top, contents.files.layout.root.dir.abspath
    if is_below(build_dir, zip_root) and zip_root not in (top, os.path.dirname(top)):
        return False
    return is_below(contents.in_place(zip_root), os.path.dirname(top))


def _folder_for(step: Step, target: Node) -> str:
    """It has the name of the project's folder, which a ZIPROOT of `..` puts into the archive."""
    name = hashlib.sha256(os.fsencode(target.path)).hexdigest()[:12]
    project = os.path.basename(step.overlay.contents.top)
    return os.path.join(step.overlay.scratch.folder, "copies", name, project)
