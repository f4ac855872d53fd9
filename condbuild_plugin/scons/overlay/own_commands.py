"""Rewrites the commands that a script wrote, where they would not find or write the variant's files."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from SCons.Node.FS import File

from ...core import compiler_command
from ..internals import Node
from ..internals.executors import command_word
from .overlay import Overlay
from .shell import Line, like, path_word, split_folder

#: What may stand before a program to set its variables.
_SETTING = re.compile(r"env$|\w+=")


def starts_compiler(line: Line) -> bool:
    words = [str(word) for word in line[len(_settings(line)) :][:2]]
    if not words or words[1:] in (["ar"], ["build"]):  # `zig ar` and `zig build` are no compiles
        return False
    return compiler_command.is_compiler(words[0])


@dataclass(frozen=True)
class OwnCompiles:
    """The lines of a step in which the script starts a compiler, for a variant that has a tree."""

    overlay: Overlay
    #: Where the files are that the step's compilers have written under fixed names.
    compiled: dict[str, str]
    for_compiler: Callable[[Line], Line]

    def spelled(self, line: Line) -> Line:
        """Only the compiler runs in the tree, not what follows a `|` or an `&&`."""
        if not starts_compiler(line):
            return self._with_compiled(line)
        settings = _settings(line)
        end = len(compiler_command.first_command(map(str, line)))
        compiling = self.for_compiler(line[len(settings) : end])
        start = len(split_folder([str(word) for word in compiling])[0])
        compiling[start:start] = settings
        self._note_output(_output_of(line[:end]), _output_of(compiling))
        rest = self._with_compiled(line[end:])
        return [command_word("("), *compiling, command_word(")"), *rest] if rest else compiling

    def _note_output(self, given: str | None, spelled: str | None) -> None:
        """Where the `-o` of a script's command really writes, unless the script has that path itself."""
        tree, contents = self.overlay.tree, self.overlay.contents
        if not (tree and given and spelled) or os.path.isabs(given):
            return
        if not contents.is_in_build_folder(os.path.join(contents.top, spelled)):
            spelled = os.path.join(tree.root, spelled)
        if spelled != given:
            self.compiled[os.path.normpath(given)] = spelled

    def _with_compiled(self, line: Line) -> Line:
        """After `$CC -o probe`, `./probe` means what that has made, and not a file of the project."""
        known, top = self.compiled, self.overlay.contents.top
        spelled = []
        for word in line:
            path = known.get(str(word).removeprefix("./"))
            spelled.append(word if path is None else path_word(path, top))
        return spelled


def with_own_targets(
    lines: list[Line], overlay: Overlay, sources: Sequence[Node], targets: Sequence[Node]
) -> list[Line]:
    """A command that spells out its target, and not as `$TARGET`, would write into the project.

    `strays` would mend that afterwards, but the project may lack the target's folder.
    """
    words = [str(word) for line in lines for word in line]
    if _names_more_of_variant(words, overlay, [*sources, *targets]):
        return lines
    for target in targets:
        if target.suffix and not any(target.path in word for word in words):
            lines = [_with_target(line, overlay, target) for line in lines]
    return lines


def _names_more_of_variant(words: Sequence[str], overlay: Overlay, files: Sequence[Node]) -> bool:
    """As `cd ${TARGET.dir}` does, after which a name is not the project's."""
    known = tuple(node.path for node in files if isinstance(node, File))
    return any(overlay.root.path in word and not word.endswith(known) for word in words)


def _with_target(line: Line, overlay: Overlay, target: Node) -> Line:
    original = overlay.contents.in_place(target.abspath)
    if original == target.abspath:
        return line
    relative = os.path.relpath(original, overlay.contents.top)
    named = re.compile(
        rf"""(?:^|(?<=[=>"']))(?:({re.escape(original)})|(?:\./)?{re.escape(relative)})(?=$|["';])"""
    )
    return [
        like(word, named.sub(lambda match: target.abspath if match[1] else target.path, str(word)))
        for word in line
    ]


def _settings(line: Line) -> Line:
    """The `env LC_ALL=C` that a line may start with."""
    return list(takewhile(lambda word: _SETTING.match(str(word)), line))


def _output_of(line: Line) -> str | None:
    return compiler_command.output(map(str, line))
