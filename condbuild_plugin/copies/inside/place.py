"""A copy of the project, as the place where a variant builds."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.variant import Variant
from ...project.ownership import Ownership
from ...scons.internals import CommandWord, FileSystem, Node, nodes, targets
from ...scons.internals.executors import command_word
from ...scons.overlay.files import Files, awaits_writer
from ...scons.places import Place
from ...scons.places.editor_view import CompileCommand, EditorView
from ...toolchains import debug_paths
from ..folder.copy import Copy
from ..processes.orders import Order


class InCopy(Place):
    has_rivals = True
    files: CopyFiles

    def __init__(self, fs: FileSystem, copy: Copy, order: Order) -> None:
        super().__init__(fs)
        self.fellows, self.shared_scratch = order.folders.keys(), os.path.dirname(order.scratch)
        self._copy = copy
        self.project_root, self.files = copy.root, CopyFiles(copy.ownership)

    @property
    def ownership(self) -> Ownership:
        return self._copy.ownership

    def precious_targets(self) -> Iterator[tuple[Node, str]]:
        copy, ownership = self._copy, self.ownership
        for path in map(ownership.path, ownership.outputs.intersection(ownership.copies) - copy.edits.names):
            node = nodes.node_at(self.top.fs, path)
            if node and targets.is_precious(node) and os.path.isfile(copy.original(path)):
                yield node, copy.original(path)

    def cache_key(self, variant: Variant, host: Variant) -> str:
        """All copies have the same paths, and a command may differ only in its ENV."""
        return variant.name

    def relative_debug_options(self) -> list[str]:
        return debug_paths.for_release(self.project_root, None, (self._copy.folder, self._copy.top))

    def editor_view(self) -> EditorView:
        return _InProject(self._copy)

    def with_debug_paths(self, line: list[CommandWord], sources: Sequence[Node]) -> list[CommandWord]:
        """Make debug information name the project's source. A generated one is in the copy alone."""
        if len(sources) != 1 or not nodes.is_path(sources[0]):
            return line
        copy, path = self._copy, sources[0].rfile().abspath
        # The project's file of a duplicate's name is from a build in place, and may be out of date.
        if not copy.is_copied(path) or nodes.is_duplicate(self.top.fs.Dir(copy.folder), path):
            return line
        given = {str(word): word for word in line}
        words = debug_paths.in_copy(list(map(str, line)), copy.top, copy.folder, copy.base)
        return [given[word] if word in given else command_word(word, is_literal=True) for word in words]


class CopyFiles(Files):
    """A glob finds no output of the last build before its builder is called."""

    def __init__(self, ownership: Ownership) -> None:
        self._ownership = ownership

    def counts(self, layer: Node, name: str) -> bool:
        return super().counts(layer, name) and not self._is_yet_to_be_made(layer, name)

    def hides(self, node: Node) -> bool:
        """For a node that SCons's own `Glob` has found."""
        layers = self.layers(node.dir)
        if not any(self._is_yet_to_be_made(layer, node.name) for layer in layers):
            return False
        return not any(self.generates(nodes.child(layer, node.name)) for layer in layers)

    def _is_yet_to_be_made(self, layer: Node, name: str) -> bool:
        ownership = self._ownership
        own = ownership.name(os.path.join(layer.abspath, name))
        if own not in ownership.outputs and ownership.is_beside(own):
            return True
        if ownership.has_all_targets or own in ownership.copies:
            return False
        return own in ownership.outputs or awaits_writer(ownership, own, layer.fs)


class _InProject(EditorView):
    """Commands as they would be run in the project, so that an editor opens the real sources and headers."""

    def __init__(self, copy: Copy) -> None:
        super().__init__(copy.top)
        self._copy, self.folder = copy, copy.root
        self._spell = cache(self._spelled)

    def arguments(self, target: Node, command: CompileCommand) -> list[str]:
        argv, source = command.arguments(target), target.sources[0].rfile()
        names = {target.path: [target.abspath], source.path: [self.source(target)]}
        if compiler_command.is_compiler(argv[0]):
            # Generated headers that lie beside the source are in the copy alone.
            names[source.path].insert(0, f"-iquote{source.dir.abspath}")
        spelled = argv[:1]
        for previous, word in pairwise(argv):
            spelled += names.get(word) or self._spell(previous, word)
        return spelled

    def source(self, target: Node) -> str:
        source = target.sources[0].rfile()
        path = source.abspath if source.is_derived() else source.srcnode().abspath
        return self._copy.original(path) if self._copy.is_copied(path) else source.abspath

    def _spelled(self, previous: str, word: str) -> list[str]:
        operand = compiler_command.operand(word, previous)
        if operand is None:
            return [word]
        path = os.path.normpath(os.path.join(self._copy.top, operand.text))
        real = self._copy.original(path)
        if real == path:
            return [word]
        if operand.role is Role.INCLUDE_FOLDER:
            first, second = (path, real) if self._copy.has_own_versions_in(path) else (real, path)
            return [operand.word_with(first), (operand.prefix or previous) + second]
        if operand.prefix or not (os.path.isfile(path) or self._copy.is_output(path)):
            return [word]
        return [real if self._copy.is_copied(path) else path]
