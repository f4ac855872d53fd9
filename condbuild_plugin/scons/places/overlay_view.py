"""The compile commands of a variant of `env.Matrix`, for editors."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import pairwise

from ...core import compiler_command, kinds
from ...core.compiler_command import Role
from ...core.paths import is_below
from ..internals import Node
from ..overlay.overlay import Overlay
from ..overlay.spelling import Spelling
from .editor_view import CompileCommand, EditorView


class OverlayView(EditorView):
    """The real commands run in the variant's tree, if it has one. The listed ones run in the project.

    So an editor opens the project's own files, and sees a new one at once. What the tree lays over the
    project, a listed command gets through further include folders.
    """

    def __init__(self, overlay: Overlay) -> None:
        super().__init__(overlay.contents.top)
        self._overlay, self._contents, self._tree = overlay, overlay.contents, overlay.tree
        if self._tree:
            self.real_folder = self._tree.root
        self._real = cache(lambda command: self._spelled(command.argv, []))
        self._listed = cache(lambda command: self._in_project(self._real(command)))
        self._beside = cache(self._folders_beside)

    def arguments(self, target: Node, command: CompileCommand) -> list[str]:
        if self._tree is None:
            return self.as_run(target, command)
        source = target.sources[0].rfile()
        if command.is_uniform:
            names = [*self._beside(source.dir), self._listed_name(target, source)]
            return command.filled(self._listed(command), [target.path], names)
        words = self._in_project(self.as_run(target, command))
        return [*words, *self._beside(source.dir)] if compiler_command.is_compiler(words[0]) else words

    def source(self, target: Node) -> str:
        """Not the duplicate in a `VariantDir`."""
        source = target.sources[0]
        return (source if source.is_derived() else source.srcnode()).rfile().abspath

    def as_run(self, target: Node, command: CompileCommand) -> list[str]:
        if not command.is_uniform:
            return self._spelled(command.arguments(target), [target])
        output, name = self._names(target, target.sources[0].rfile())
        return command.filled(self._real(command), [output], [name])

    def prepare(self, commands: Iterable[Sequence[str]]) -> None:
        if self._tree:
            climbing = dict.fromkeys(word for words in commands for word in words if ".." in word)
            self._tree.prepare(["", *climbing], [])

    def _listed_name(self, target: Node, source: Node) -> str:
        """A compiler looks beside the source first, so only the tree can hide a header that lies there."""
        if self._with_replaced and self._contents.in_place(source.dir.abspath) in self._with_replaced:
            return os.path.join(self.real_folder, self._names(target, source)[1])
        return self._shortest(self.source(target))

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

    def _spelled(self, argv: list[str], outputs: list[Node]) -> list[str]:
        spell = Spelling(self._contents, self._tree, outputs, is_made=True)
        return [argv[0], *(text for word in argv[1:] for text in spell(word))]

    def _in_project(self, real: list[str]) -> list[str]:
        """A command for the tree, with the real paths of what the variant generates."""
        words, searched = real[:1], []
        for previous, word in pairwise(real):
            operand = compiler_command.operand(word, previous)
            if operand is None or operand.role in (Role.MACRO, Role.NAME):
                words.append(word)
                continue
            path = os.path.normpath(os.path.join(self.folder, operand.text))
            if operand.role is Role.INCLUDE_FOLDER:
                searched.append(path)
                first, *others = self._layers(path)
                words += [operand.word_with(first), *((operand.prefix or previous) + each for each in others)]
            elif (target := self._contents.target_at(path)) and os.path.splitext(path)[1]:
                words.append(operand.word_with(self._shortest(target)))
            else:
                words.append(word)
        return words + self._below(searched)

    def _layers(self, folder: str) -> list[str]:
        """The folders on disk that a folder of the tree shows, the one that wins first."""
        contents = self._contents
        if not any(each.generates_files_in(folder) for each in contents.builds):
            return [self._shortest(folder)]
        return [self._shortest(each) for each in reversed(contents.real_folders(folder))]

    def _folders_beside(self, folder: Node) -> list[str]:
        """The options by which `#include "x.h"` finds all that the tree has beside a source."""
        contents = self._contents
        path = contents.in_place(folder.abspath)
        # "../x.h" may lead to a generated file from any folder.
        layers = reversed(contents.real_folders(path)) if is_below(path, contents.top) else ()
        return [f"-iquote{self._shortest(each)}" for each in layers]

    def _below(self, searched: Sequence[str]) -> list[str]:
        """The same for a header below an include folder, such as `lib/api.h`, beside a generated one."""
        folders = (
            f for f in self._with_headers if f not in searched and any(is_below(f, s) for s in searched)
        )
        return [f"-idirafter{each}" for folder in folders for each in self._layers(folder)]

    @cached_property
    def _headers(self) -> list[str]:
        """The generated ones, by their paths in the project."""
        generated = (path for each in self._contents.builds for path in each.generated)
        return [path for path in generated if kinds.extension(path) in kinds.C_HEADERS]

    @cached_property
    def _with_headers(self) -> list[str]:
        return sorted(set(map(os.path.dirname, self._headers)))

    @cached_property
    def _with_replaced(self) -> set[str]:
        """The folders in which a generated header takes the place of one of the project's."""
        return {os.path.dirname(path) for path in self._headers if os.path.isfile(path)}

    def _shortest(self, path: str) -> str:
        if path == self.folder:
            return os.curdir
        relative = path.removeprefix(os.path.join(self.folder, ""))
        return os.path.join(os.curdir, relative) if relative.startswith(("-", "@")) else relative
