"""Points a variant's targets at its own files, once all the scripts are read.

A script may name a file before it calls the builder that generates it, and a folder before anything is put
there.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable
from typing import Any

from SCons.Node.FS import Base, Dir, Entry
from SCons.Util import is_List

from ...core.paths import is_below
from ..internals import Env, Node, builders, nodes, targets
from .executor import Step
from .overlay import Overlay, Overlays
from .staging import Staging

#: SCons's variables that hold a folder as text, for its Python actions.
_TEXT_FOLDERS = ("ZIPROOT", "JARCHDIR")
_PATH_NAME = re.compile(r"(DIR|ROOT|FILE)$")


class Inputs:
    """Settles the sources, dependencies and path variables of one checkout's targets."""

    def __init__(self, overlay: Overlay) -> None:
        self._overlay, self._layout, self._contents = overlay, overlay.layout, overlay.contents
        self._variables: dict[int, tuple[Env, dict[str, Any]]] = {}

    def settle(self, target: Node, *, is_toolchains: bool, is_c: bool) -> Step:
        """See `Step` for `is_toolchains`. `is_c` holds for static libraries too."""
        step = Step(self._overlay, is_toolchains)
        given = list(target.sources)
        targets.replace_inputs(
            target, lambda node: self._inputs(node, target), lambda node: self._inputs(node, target)
        )
        if not (is_toolchains or is_c):
            self._plan_copies(target, given, step)
            self._follow_variables(target, skipped=step.variables)
        return step

    def _inputs(self, node: Node, target: Node) -> list[Node]:
        if not self._is_folder(node):
            return [self._overlay.settled(node)]
        own, original = self._both(node)
        if target.is_under(own) or not (self._contents.fills(original.abspath) or nodes.is_declared(own)):
            is_there = os.path.isdir(original.abspath) or any(nodes.generated_below(original))
            return [original if is_there else own]
        is_mixed = os.path.isdir(original.abspath) and not self._contents.is_only_built(original.abspath)
        return [own, original] if is_mixed and original is not self._layout.top else [own]

    def _is_folder(self, node: Node) -> bool:
        """Whether a node is a folder that the variant may have its own of."""
        if isinstance(node, Dir):
            return self._overlay.files.is_seen(node) and not nodes.is_declared(node)
        files = self._overlay.files
        return (
            type(node) is Entry
            and not node.is_derived()
            and files.is_seen(node.dir)
            and files.has_subfolder(node.dir, node.name)
        )

    def _both(self, folder: Node) -> tuple[Node, Node]:
        own = self._layout.own_folder(self._layout.fs.Dir(folder))
        source = nodes.source_folder(own)
        # A script's own `VariantDir` is not in the project.
        return own, source if self._layout.script_source(own) is None else self._layout.original(own)

    def _plan_copies(self, target: Node, given: list[Node], step: Step) -> None:
        """An archive names its members by their paths, and a folder must hold all its files and no others."""
        env, builder = targets.env_of(target), targets.builder_of(target)
        if env is None or targets.chdir_of(target) or len(targets.made_with(target)) > 1:
            return
        contents, inputs = self._contents, [self._inputs(node, target) for node in given]
        sources = [found[0] for found in inputs]
        is_tar, is_zip = (builders.is_named(builder, env, name) for name in ("Tar", "Zip"))
        old = sorted(
            p for p in contents.old if any(isinstance(s, Dir) and is_below(p, s.abspath) for s in sources)
        )
        inside = [
            s for s in sources if isinstance(s, Base) and is_below(contents.in_place(s.abspath), contents.top)
        ]
        zip_root = os.path.normpath(os.path.join(contents.top, _path_of(env.get("ZIPROOT", ""))))
        if is_tar or is_zip:
            named = [*(source.abspath for source in inside), *[zip_root] * is_zip]
            copied = inside if any(contents.in_place(path) != path for path in named) else []
        else:
            copied = [
                found[0]
                for found in inputs
                if found[0] in inside
                and (len(found) > 1 or any(is_below(path, found[0].abspath) for path in old))
            ]
        if not copied or (is_zip and (inside != sources or not self._can_be_copied(zip_root))):
            return
        name = hashlib.sha256(os.fsencode(target.path)).hexdigest()[:12]
        folder = os.path.join(self._overlay.scratch.folder, "copies", name, os.path.basename(contents.top))
        step.staging, step.is_tar = Staging(contents, folder, copied), is_tar
        step.sources = [step.staging.node(source) if source in copied else source for source in sources]
        step.variables = {"ZIPROOT": step.staging.path(zip_root)} if is_zip else {}
        # A file that is no longer declared is still on disk, where a scanner would see no change.
        target.add_dependency(
            [env.Value(f"copied without {[os.path.relpath(p, contents.top) for p in old]}")]
        )

    def _can_be_copied(self, zip_root: str) -> bool:
        """A ZIPROOT of `build` asks for the variant's name in the archive."""
        top = self._contents.top
        if is_below(self._layout.root.dir.abspath, zip_root) and zip_root not in (top, os.path.dirname(top)):
            return False
        return is_below(self._contents.in_place(zip_root), os.path.dirname(top))

    def _follow_variables(self, target: Node, skipped: Iterable[str]) -> None:
        env = targets.build_env(target)
        if id(env) not in self._variables:
            self._variables[id(env)] = env, {n: v for n, v in env.Dictionary().items() if _may_be_path(n, v)}
        changed = {}
        for name, value in self._variables[id(env)][1].items():
            followed: object
            if isinstance(value, str):
                is_used = name in _TEXT_FOLDERS or targets.runs_commands(target)
                followed = self._text(env.subst(value), target) if is_used else None
            else:
                followed = (
                    [self._node(item, target) for item in value]
                    if is_List(value)
                    else self._node(value, target)
                )
            if followed is not None and followed != value and name not in skipped:
                changed[name] = followed
        if changed:
            targets.override(target, changed)
        chdir = targets.chdir_of(target)
        if isinstance(chdir, str | Base):
            path = self._contents.in_place(
                os.path.normpath(os.path.join(self._contents.top, _path_of(chdir)))
            )
            targets.set_chdir(
                target, self._node(self._layout.fs.Dir(path) if isinstance(chdir, str) else chdir, target)
            )

    def _node(self, node: Any, target: Node) -> Any:
        """A folder that only the build fills is the variant's.

        One that a command only reads is the project's.
        """
        if not isinstance(node, Base) or not self._is_folder(node):
            return self._overlay.settled(node)
        own, original = self._both(node)
        if self._contents.is_only_built(original.abspath):
            return own
        # Without a source there, the command may be about to write into it.
        is_read = any(isinstance(each, Base) and each.is_under(original) for each in target.sources)
        is_left_alone = not self._contents.fills(original.abspath) and not target.is_under(own)
        return original if is_read and is_left_alone else node

    def _text(self, text: str, target: Node) -> str | None:
        """Text is taken for a path only if one of the call's own files is there."""
        contents = self._contents
        path = os.path.normpath(os.path.join(contents.top, text))
        files = [n for n in (*targets.made_with(target), *target.sources) if isinstance(n, Base)]
        if not text or not any(is_below(contents.in_place(node.abspath), path) for node in files):
            return None
        if not (
            own := contents.target_at(path) or (contents.is_only_built(path) and self._layout.own_path(path))
        ):
            return None
        spelled = own if os.path.isabs(text) else own.removeprefix(os.path.join(contents.top, ""))
        return spelled.replace("$", "$$") + os.sep * text.endswith(("/", os.sep))


def settle_aliases(overlays: Overlays) -> None:
    """An alias from outside the matrix names what each variant has at a path.

    One from inside names one variant's.
    """

    def meant(node: Node) -> list[Node]:
        if not isinstance(node, Base) or nodes.is_generated(node):
            return [node]
        is_folder = isinstance(node, Dir) or os.path.isdir(node.abspath)
        if owner := overlays.owner(node if isinstance(node, Dir) else node.dir):
            if not isinstance(node, Dir):
                return [owner.settled(node)]
            original = owner.layout.original(node)
            in_place = not owner.root.is_under(original) and any(nodes.generated_below(original))
            if any(nodes.generated_below(node)) or node is owner.root:
                return [node, *[original] * in_place]
            return [original if in_place or os.path.isdir(original.abspath) else node]
        found = [own for overlay in overlays if (own := _built_at(overlay, node))]
        return [*found, *[node] * (is_folder or not found)]

    for alias in targets.aliases():
        targets.replace_inputs(alias, meant, meant)


def _built_at(overlay: Overlay, node: Node) -> Node | None:
    if overlay.is_for_host or not node.dir.is_under(overlay.layout.top) or overlay.root.is_under(node):
        return None
    own = nodes.child(overlay.layout.own_folder(node.dir), node.name)
    return (
        own
        if own and (any(nodes.generated_below(own)) if isinstance(own, Dir) else own.is_derived())
        else None
    )


def _path_of(value: Any) -> str:
    return value.abspath if isinstance(value, Base) else str(value)


def _may_be_path(name: str, value: Any) -> bool:
    """Search paths are left out: those are searched in the variant's folder and in the project's."""
    if isinstance(value, str):
        return bool(_PATH_NAME.search(name)) and not name.startswith(("CONFIGURE", "TEMPFILE", "_"))
    items = value if is_List(value) else [value]
    return not name.endswith("PATH") and any(isinstance(item, Base) for item in items)
