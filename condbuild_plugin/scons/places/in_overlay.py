"""A variant of `env.Matrix`, or the host's tools: targets go into a folder that is laid over the project."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

from ...project.ownership import Ownership
from ...toolchains import debug_paths
from ..internals import Node, nodes, rewiring, targets
from ..overlay import folders
from ..overlay.overlay import Overlay, scanning, set_to
from .editor_view import EditorView
from .overlay_view import OverlayView
from .place import Place


class InOverlay(Place):
    moves_targets = True

    def __init__(self, overlay: Overlay) -> None:
        super().__init__(overlay.layout.fs)
        self.overlay = overlay
        self.outputs, self.files = overlay.root, overlay.files

    @property
    def ownership(self) -> Ownership:
        return self.overlay.files.ownership

    def variables(self) -> dict[str, str]:
        return {
            "CONFIGUREDIR": self.overlay.path(".sconf_temp"),
            "CONFIGURELOG": self.overlay.path("config.log"),
        }

    def entered(self, asker: Place | None = None) -> AbstractContextManager[None]:
        return self.overlay.entered(asker.overlay if isinstance(asker, InOverlay) else None)

    def target(self, node: Node) -> Node:
        return self.overlay.layout.target(node)

    def declared(self, node: Node) -> Node:
        target = self.target(node)
        if target is not node and not nodes.is_folder(node):
            rewiring.copy_marks(node, target)
            rewiring.move_dependencies(node, target, self._holds)
        return target

    def source(self, node: Node, *, of_alias: bool = False) -> Node:
        """All variants add to one alias, so each names its own folder."""
        files = self.overlay.files
        if (
            of_alias
            and nodes.is_path(node)
            and files.is_seen(node.dir)
            and files.has_subfolder(node.dir, node.name)
        ):
            return files.own_folder(node.fs.Dir(node))
        return files.generated_for(node)

    def scanning(self) -> AbstractContextManager[None]:
        return set_to(scanning, self.overlay)

    def found(self, node: Node) -> Node:
        return self.overlay.file_meant_by(node)

    def header(self, name: str, folders: Sequence[Node]) -> Node | None:
        found = self.overlay.search(name, folders)
        return self.overlay.file_meant_by(found) if found else None

    def precious_targets(self) -> Iterator[tuple[Node, str]]:
        leftovers = self.overlay.files.leftovers
        for path, target in self.overlay.contents.generated.items():
            is_updated = targets.is_precious(target) and os.path.isfile(path)
            if is_updated and not (leftovers and leftovers.has(*os.path.split(path))):
                yield target, path

    def relative_debug_options(self) -> list[str]:
        tree = self.overlay.tree
        return debug_paths.for_release(self.project_root, tree.root if tree else None, None)

    def editor_view(self) -> EditorView:
        return OverlayView(self.overlay)

    def working_folder(self, folder: Node) -> str:
        """The project's, unless only the build makes it."""
        if not folders.is_overlaid(self.overlay, folder):
            return folder.abspath
        own, original = folders.own_and_original(self.overlay.layout, folder)
        is_built = self.overlay.contents.is_only_built(original.abspath)
        return own.abspath if is_built and os.path.isdir(own.abspath) else original.abspath

    def after_command(self, made: Sequence[Node], *, is_own: bool) -> None:
        self.overlay.after_command(made, is_own=is_own)

    def lay_over(self, others: Sequence[Place]) -> None:
        """Let the host's tools see the generated files of other places too."""
        self.overlay.files.others = [other.overlay.files for other in others if isinstance(other, InOverlay)]

    def _holds(self, node: Node) -> bool:
        return nodes.is_path(node) and node.is_under(self.outputs)
