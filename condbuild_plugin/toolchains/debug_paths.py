"""Which folder debug information names, where a compiler runs in a stand-in for the project.

A copy and the tree of `env.Matrix` are such stand-ins. A debugger should open the project's own sources.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence

from ..core import compiler_command
from ..core.paths import is_below

_GCC = re.compile(r"(^|-)g(cc|\+\+)(-|$)")


def naming_original(words: Sequence[str], folder: str, original: str) -> list[str]:
    """The options that make a command name `original` in the place of `folder`. Most need none."""
    if not (compiler_command.debugs(words) and any(map(compiler_command.is_compiler, words[:3]))):
        return []
    named = original
    for old, new in compiler_command.prefix_maps(words):
        if is_below(old, folder):  # the script or a release has seen to it
            return []
        if original.startswith(old):
            named = new + original[len(old) :]
    return [compiler_command.prefix_map(folder, named), *_for_ccache(words)]


def _for_ccache(words: Sequence[str]) -> list[str]:
    """GCC's preprocessor prints its folder despite any map, so ccache would see no two copies as one."""
    names = [os.path.basename(word) for word in compiler_command.programs(words)]
    is_gcc = bool(names and _GCC.search(names[-1])) and sys.platform != "darwin"  # there, gcc is clang
    return ["-fno-working-directory"] if is_gcc and "ccache" in names else []


def in_copy(words: Sequence[str], top: str, folder: str, original: str) -> list[str]:
    """The same, as the whole of a compile that runs in `top`, the project's folder in a copy.

    An object names its `.dwo` file by the path after `-o`. From the project's folder, a relative one would
    lead nowhere.
    """
    is_alone = len(compiler_command.first_command(words)) == len(words) and ">" not in words
    if not (is_alone and compiler_command.only_compiles(words)):
        return list(words)
    options = naming_original(words, folder, original)
    output = compiler_command.output(words)
    if not (options and output and compiler_command.splits_debug_information(words)):
        return [*words, *options]
    path = os.path.join(top, output.strip('"'))
    split = os.path.splitext(path)[0] + ".dwo"
    # Newer compilers rename this path too. Of two maps that match, the later one counts.
    changed = [*words, *options, compiler_command.prefix_map(split, split)]
    changed[words.index("-o") + 1] = path
    return changed


def for_release(root: str, tree: str | None, copy: tuple[str, str] | None) -> list[str]:
    """The options that make all paths relative to the project's top folder.

    `copy` is a copy's folder and the project's top in it, which lies deeper if neighbours are copied too.
    """
    names = dict.fromkeys([root, tree] if tree else [root], ".")
    if copy and copy[0] != copy[1]:
        # Of two that match, the later one counts.
        names |= {copy[0]: os.path.relpath(*copy), copy[1]: "."}
    return [compiler_command.prefix_map(old, new) for old, new in names.items()]
