"""The words of a command for the shell, and the `cd` that makes one run in a variant's tree."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..internals import CommandWord
from ..internals.executors import command_word

Line = list[CommandWord]

_ENTER = ["cd"] if os.name == "posix" else ["cd", "/d"]


def in_folder(line: Line, folder: str, top: str) -> Line:
    return [*map(command_word, _ENTER), path_word(folder, top), command_word("&&"), *line]


def split_folder(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """A command's `cd` into a tree, if it has one, and the rest."""
    count = len(_ENTER) + 2
    if list(words[: len(_ENTER)]) != _ENTER or list(words[count - 1 : count]) != ["&&"]:
        count = 0
    return list(words[:count]), list(words[count:])


def with_options(line: Line, options: Sequence[str]) -> Line:
    """They go before the output, where they part no option from its value."""
    words = [str(word) for word in line]
    place = next((words.index(word) for word in ("-o", ">") if word in words), len(words))
    added = [command_word(option, is_literal=True) for option in reversed(options)]
    return [*line[:place], *added, *line[place:]]


def path_word(path: str, top: str) -> CommandWord:
    text = path.removeprefix(os.path.join(top, ""))
    return command_word(text, is_literal=not re.fullmatch(r"[\w.+/\\:-]+", text))


def like(word: CommandWord, text: str) -> CommandWord:
    """Another text, quoted as a word is."""
    return word if text == str(word) else command_word(text, is_literal=word.is_literal())
