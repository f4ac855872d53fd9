"""Points a target's variables that hold paths, and its `chdir`, at the variant's files and folders."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from typing import cast

from SCons.Node.FS import Base
from SCons.Util import is_List

from ...core.paths import is_below
from ...core.trace import trace
from ..internals import Env, Node, rewiring, targets
from . import folders
from .overlay import Overlay

#: SCons's variables that hold a folder as text, for its Python actions.
_TEXT_FOLDERS = ("ZIPROOT", "JARCHDIR")
_PATH_NAME = re.compile(r"(DIR|ROOT|FILE)$")


class PathVariables:
    """For the targets of one overlay."""

    def __init__(self, overlay: Overlay) -> None:
        self._overlay, self._layout, self._contents = overlay, overlay.layout, overlay.contents
        #: By an environment's id. The environment is kept too, so that no other gets that id.
        self._candidates: dict[int, tuple[Env, dict[str, object]]] = {}

    def redirect(self, target: Node, skipped: Collection[str]) -> None:
        """Override the variables for this target alone, but for those that are `skipped`."""
        env = targets.build_env(target)
        changed = {}
        for name, value in self._candidates_in(env).items():
            own = self._own_value(name, value, env, target)
            if own is not None and own != value and name not in skipped:
                trace("for %s, $%s means %s", target.path, name, own)
                changed[name] = own
        if changed:
            rewiring.override(target, changed)
        self._redirect_chdir(target)

    def _candidates_in(self, env: Env) -> dict[str, object]:
        if id(env) not in self._candidates:
            found = {name: value for name, value in env.Dictionary().items() if _may_be_path(name, value)}
            self._candidates[id(env)] = env, found
        return self._candidates[id(env)][1]

    def _own_value(self, name: str, value: object, env: Env, target: Node) -> object:
        """None for text that stays as it is."""
        if isinstance(value, str):
            if name in _TEXT_FOLDERS or targets.runs_commands(target):
                return self._own_text(env.subst(value), target)
            return None
        if is_List(value):
            return [self._own_node(item, target) for item in _items(value)]
        return self._own_node(value, target)

    def _redirect_chdir(self, target: Node) -> None:
        folder = targets.chdir_of(target)
        if isinstance(folder, str):
            folder = self._layout.fs.Dir(self._contents.in_place(absolute(folder, self._contents.top)))
        if isinstance(folder, Base):
            rewiring.set_chdir(target, self._own_node(folder, target))

    def _own_node(self, value: object, target: Node) -> Node:
        """A folder with generated files alone is the variant's. One that is only read is the project's."""
        node = cast("Node", value)  # whatever is no file or folder comes back as it is
        if not isinstance(value, Base) or not folders.is_overlaid(self._overlay, node):
            return self._overlay.file_meant_by(node)
        own, original = folders.own_and_original(self._layout, node)
        if self._contents.is_only_built(original.abspath):
            return own
        if self._contents.generates_files_in(original.abspath) or target.is_under(own):
            return node
        # Without a source there, the command may be about to write into it.
        is_read = any(isinstance(each, Base) and each.is_under(original) for each in target.sources)
        return original if is_read else node

    def _own_text(self, text: str, target: Node) -> str | None:
        """Text is taken for a path only if one of the call's own files is there."""
        top = self._contents.top
        path = absolute(text, top)
        if not text or not self._has_file_of(target, path):
            return None
        own = self._contents.target_at(path)
        if not own and self._contents.is_only_built(path):
            own = self._layout.own_path(path)
        if not own:
            return None
        if not os.path.isabs(text):
            own = own.removeprefix(os.path.join(top, ""))
        if text.endswith(("/", os.sep)):
            own += os.sep
        return own.replace("$", "$$")

    def _has_file_of(self, target: Node, path: str) -> bool:
        files = [node for node in (*targets.made_with(target), *target.sources) if isinstance(node, Base)]
        return any(is_below(self._contents.in_place(node.abspath), path) for node in files)


def absolute(value: object, top: str) -> str:
    """The path that a variable holds, as a node or as text from the project's top folder."""
    text = value.abspath if isinstance(value, Base) else str(value)
    return os.path.normpath(os.path.join(top, text))


def _items(value: object) -> list[object]:
    return list(cast("list[object]", value)) if is_List(value) else [value]


def _may_be_path(name: str, value: object) -> bool:
    """Search paths are left out: those are searched in the variant's folder and in the project's."""
    if isinstance(value, str):
        return bool(_PATH_NAME.search(name)) and not name.startswith(("CONFIGURE", "TEMPFILE", "_"))
    return not name.endswith("PATH") and any(isinstance(item, Base) for item in _items(value))
