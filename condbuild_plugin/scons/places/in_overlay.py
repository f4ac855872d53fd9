"""A variant of `env.Matrix`, or the host's tools: targets go into a folder that is laid over the project."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager

from ...core.paths import is_below
from ...project.ownership import Ownership
from ...toolchains import debug_paths
from ..internals import Node, nodes, targets
from ..overlay.overlay import Overlay, scanning, set_to
from ..overlay.spelling import Spelling
from .editor_view import CompileCommand, EditorView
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
            targets.copy_marks(node, target)
            targets.move_dependencies(node, target, self._holds)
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
        return _ThroughTree(self.overlay)

    def after_command(self, made: Sequence[Node], *, is_own: bool) -> None:
        self.overlay.after_command(made, is_own=is_own)

    def lay_over(self, others: Sequence[Place]) -> None:
        """Let the host's tools see the generated files of other places too."""
        self.overlay.files.others = [other.overlay.files for other in others if isinstance(other, InOverlay)]

    def _holds(self, node: Node) -> bool:
        return nodes.is_path(node) and node.is_under(self.outputs)


class _Hint(str):
    """An argument that only clangd gets."""


class _ThroughTree(EditorView):
    """Commands run in the variant's tree, if it has one."""

    def __init__(self, overlay: Overlay) -> None:
        super().__init__(overlay.tree.root if overlay.tree else overlay.contents.top)
        self._overlay, self._tree = overlay, overlay.tree
        self._uniform: dict[CompileCommand, list[str]] = {}
        self._hints: dict[Node, list[str]] = {}

    def arguments(self, target: Node, command: CompileCommand) -> list[str]:
        if not command.is_uniform:
            return self._spelled(command.arguments(target), [target])
        if command not in self._uniform:
            self._uniform[command] = self._spelled(command.argv, [])
        source = target.sources[0].rfile()
        output, name = self._names(target, source)
        return command.filled(self._uniform[command], [output], [*self._hint(source.dir), name])

    def as_run(self, target: Node, command: CompileCommand, listed: list[str]) -> list[str]:
        return [word for word in listed if not isinstance(word, _Hint)]

    def prepare(self, commands: Iterable[Sequence[str]]) -> None:
        if self._tree:
            climbing = dict.fromkeys(word for words in commands for word in words if ".." in word)
            self._tree.prepare(["", *climbing], [])

    def _names(self, target: Node, source: Node) -> Sequence[str]:
        """Most are spelled in the tree as in the project, which is quick to tell."""
        names = [target.path, source.path]
        if self._tree is None:
            return names
        root = self._overlay.root
        is_of_project = not os.path.isabs(source.path) and not source.is_under(root)
        if self._tree.has_links and target.is_under(root) and is_of_project:
            return names
        return self._spelled(["", *names], [target])[1:]

    def _hint(self, folder: Node) -> list[str]:
        """clangd opens the real source, and would miss the generated headers that the tree has beside it."""
        if folder not in self._hints:
            contents = self._overlay.contents
            path = contents.in_place(folder.abspath)
            self._hints[folder] = []
            if self._tree and is_below(path, contents.top) and contents.generates_files_in(contents.top):
                self._hints[folder].append(_Hint("-idirafter" + os.path.relpath(path, contents.top)))
        return self._hints[folder]

    def _spelled(self, argv: list[str], outputs: list[Node]) -> list[str]:
        spell = Spelling(self._overlay.contents, self._tree, outputs, is_made=True)
        return [argv[0], *(text for word in argv[1:] for text in spell(word))]
