"""Spells the paths in a variant's compile and link commands as a build in place would."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Sequence

from ...core import compiler_command
from ...core.compiler_command import Operand, Role
from ...core.paths import is_below
from ...toolchains import debug_paths
from ..internals import Node
from .contents import Contents
from .neighbours import DEPTH
from .tree import Tree

_UNCHANGED = (Role.MACRO, Role.NAME, Role.LIBRARY_FILE)


class Spelling:
    """Takes the words of one command in turn, as SCons wrote them for the project's top folder.

    Inputs get their paths in the overlay, so that messages and `__FILE__` name the real source. Outputs keep
    theirs, which in the tree lead through a link to the variant's folder.
    """

    def __init__(
        self,
        contents: Contents,
        tree: Tree | None,
        outputs: Iterable[Node],
        *,
        is_made: bool,
        neighbours: Collection[str] = (),
    ) -> None:
        """`tree` is where the command runs, if not in the project.

        `is_made` is False in a dry run, and nothing is then written to the disk.
        """
        self._contents, self._tree, self._top = contents, tree, contents.top
        self._outputs = {node.abspath for node in outputs}
        self._is_made = is_made
        #: Without symbolic links, the tree has no way into the build folders.
        self._is_cut_off = bool(tree and is_made and not tree.has_links)
        self._neighbours = set(neighbours)
        if tree:
            self._neighbours |= tree.neighbours_with_targets
        self._previous = ""
        self._folders: set[tuple[str, str]] = set()

    def __call__(self, word: str) -> list[str]:
        """What stands in a word's place: mostly itself, or nothing for a folder that is searched already."""
        if len(apart := compiler_command.linker_groups(word)) > 1:
            spelled = [text for each in apart for text in self(each)]
            return [word] if spelled == apart else spelled
        previous, self._previous = self._previous, word
        operand = compiler_command.operand(word, previous, is_for_shell=True)
        if operand is None or operand.role in _UNCHANGED:
            return [word]
        words = [operand.word_with(path) for path in self._paths(operand)]
        if not operand.follows_option:
            return words
        # A further folder needs the option again.
        return [text for each in words for text in (previous, each)][1:]

    def _paths(self, operand: Operand) -> list[str]:
        given, role = operand.text, operand.role
        path = os.path.normpath(os.path.join(self._top, given))
        if role is Role.RUN_PATH and "$" not in given:
            return self._run_path(given, path)
        if role is Role.SIDE_FILE and (own := self._own_side_file(path)):
            return [own]
        if role is Role.INCLUDE_FOLDER:
            return self._searched(operand, self._include_folder(given, path))
        if role is Role.LIBRARY_FOLDER:
            return self._searched(operand, self._library_folder(given, path))
        return [self.file(given, path)]

    def file(self, given: str, path: str) -> str:
        """How to spell a word that may name a file, at an absolute `path`."""
        original = self._contents.in_place(path)
        if original != path:
            return self._named_in_variant(path, original) or self._real(given, path)
        if target := self._contents.target_at(path):
            return self._named_like_target(given, path, target)
        if path in self._outputs or (self._is_beside_output(path) and not os.path.isfile(path)):
            return path if self._tree else given
        return self._through_tree(given, path) if os.path.isfile(path) else self._real(given, path)

    def _named_in_variant(self, path: str, original: str) -> str | None:
        """For a path in the variant's folder. None if it is to stay there."""
        contents = self._contents
        if path in self._outputs or os.path.isdir(path):
            return None
        if self._tree and any(each.is_readable(path) for each in contents.builds):
            return self._in_overlay(original)
        # A script has joined a source's name to the path of a folder, as in Dir(".").abspath + "/link.ld".
        is_source = not contents.target_at(original) and not self._is_beside_output(path)
        if is_source and not os.path.lexists(path) and os.path.isfile(original):
            return self._in_overlay(original) or original
        return None

    def _named_like_target(self, given: str, path: str, target: str) -> str:
        """For a path in the project, where a build in place would have made `target`."""
        if self._tree and not self._contents.is_object(target) and target not in self._outputs:
            return self._through_tree(given, path)
        # A word without a suffix may be anything, such as the name of a symbol.
        has_suffix = bool(os.path.splitext(given)[1])
        return self._real(self._relative(target), target) if has_suffix else given

    def _through_tree(self, given: str, path: str) -> str:
        """An absolute path would lead past the tree."""
        if self._tree and os.path.isabs(given):
            return self._in_overlay(path) or given
        return self._real(given, path)

    def debug_options(self, words: Sequence[str], source: Node | None) -> list[str]:
        """What makes debug information name the project's folder, and not the tree.

        A generated source is in the tree alone, so its object keeps that.
        """
        if not self._tree or (source and self._contents.in_place(source.abspath) != source.abspath):
            return []
        return debug_paths.naming_original(words, self._tree.root, self._top)

    def _own_side_file(self, path: str) -> str | None:
        """Where to write a file that `ParseDepends` reads, or that would end up in the project."""
        contents = self._contents
        if not (self._would_change_project(path) or path in contents.files.dependency_files):
            return None
        if path in self._outputs or contents.is_in_build_folder(path):
            return None
        own = contents.files.layout.own_path(path)
        if not own:
            return None
        if self._is_made:
            os.makedirs(os.path.dirname(own), exist_ok=True)
        return self._real(self._relative(own), own)

    def _would_change_project(self, path: str) -> bool:
        """Whether a command that writes to a path would write into the project's own folders."""
        if not is_below(path, self._top):
            return False
        if self._tree:
            return os.path.isfile(path)  # through its link
        return not self._contents.files.layout.names_variant(path)

    def _is_beside_output(self, path: str) -> bool:
        """Whether a path is made from an output's, as `${TARGET}.d` and `${TARGET.base}.map` are."""
        return any(path.startswith(os.path.splitext(output)[0] + ".") for output in self._outputs)

    def _searched(self, operand: Operand, folders: list[str]) -> list[str]:
        """SCons names a folder of CPPPATH twice, in the variant's folder and in the project.

        Once is enough.
        """
        option = "" if operand.follows_option else operand.prefix
        new = [folder for folder in folders if not option or (option, folder) not in self._folders]
        self._folders.update((option, folder) for folder in folders)
        return new

    def _include_folder(self, given: str, path: str) -> list[str]:
        original = self._contents.in_place(path)
        if self._tree and original in self._tree.neighbours.above:
            return [os.path.relpath(original, self._top), original]
        if original != path or (self._tree and os.path.isabs(given)):
            return [self._in_overlay(original) or self._relative(original)]
        return [self._real(given, path)]

    def _library_folder(self, given: str, path: str) -> list[str]:
        if self._tree:
            return self._include_folder(given, path)
        own = self._contents.files.layout.own_path(path)
        if own and self._contents.in_place(path) == path and self._contents.has_own_in(path):
            return [self._relative(own), given]
        return [given]

    def _run_path(self, given: str, path: str) -> list[str]:
        """A program must find the variant's shared libraries as well as the project's."""
        contents = self._contents
        original = contents.in_place(path)
        if original != path:
            if os.path.isdir(original) and not contents.has_own_in(original):
                return [given, original]
            return [given]
        own = contents.files.layout.own_path(path)
        if own is None or not contents.has_own_in(path):
            return [given]
        return [own if os.path.isabs(given) else self._relative(own), given]

    def _in_overlay(self, path: str) -> str | None:
        """How a command names a path so that it gets the overlay's file. None if it cannot."""
        is_in_neighbour = self._tree is not None and self._tree.neighbours.holding(path) in self._neighbours
        if not (is_in_neighbour or is_below(path, self._top)) or self._is_out_of_reach(path):
            return None
        relative = os.path.relpath(path, self._top)
        return os.path.join(".", relative) if relative.startswith(("-", "@")) else relative

    def _relative(self, path: str) -> str:
        return os.path.relpath(path, self._top) if is_below(path, self._top) else path

    def _real(self, given: str, path: str) -> str:
        """A path as it was given, unless that would lead nowhere from the tree."""
        if self._tree is None or os.path.isabs(given):
            return given
        climbs_out_of_tree = os.path.normpath(given).split(os.sep).count("..") > DEPTH
        return path if climbs_out_of_tree or self._is_out_of_reach(path) else given

    def _is_out_of_reach(self, path: str) -> bool:
        return self._is_cut_off and self._contents.is_in_build_folder(path)
