"""A digest of all that the compiler sees of a source, from the preprocessor's output.

That output is not quite everything. clang expands macros in pragmas only while compiling, and debug
information has the columns at which macros stood. Where either matters, definitions are hashed as well.
"""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
from collections.abc import Iterator
from functools import cache

from SCons.Node.FS import File

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.trace import trace
from ..environment.spawn import environment_of
from ..internals import CommandWord, Node
from ..internals.executors import command_word, shell_line
from ..overlay.executor import VariantExecutor
from ..overlay.shell import split_folder
from .recipe import SOURCE, TARGET, Recipe

# The assembler and the compiler read these files themselves, after the preprocessor.
_READS_MORE = (b"incbin", b".include", b"pch_preprocess")
_ACTIVE_PRAGMA = re.compile(
    rb"\n[ \t]*#pragma (?!once|(?:GCC|clang) (?:diagnostic|visibility|system_header|(?:push|pop)_options))"
)
# After these, GCC defines macros such as __AVX2__ while it compiles C, and not while it only preprocesses.
_DEFINING_PRAGMA = re.compile(rb"\n[ \t]*#pragma GCC (?:target|optimize)")
_DIRECTIVE = re.compile(rb"^[ \t]*#(?:(?:define|undef) (\w+)|pragma ).*", re.MULTILINE)
_MARKER = re.compile(rb'^# \d+ "(.*)".*\n', re.MULTILINE)
_TEST = re.compile(rb"^[ \t]*#[ \t]*(?:el)?if.*", re.MULTILINE)
_POP_MACRO = re.compile(rb"""pop_macro\b(?:\s*\(\s*\\?"(\w+)\\?"\s*\))?""")
_CONTINUATION = re.compile(rb"\\\r?\n")
_PLAIN = re.compile(r"[\w@%+=:,./-]+")
_WORD = re.compile(rb"\w+")

#: The macro that a line defines or undefines, or None for a pragma; and the line.
_Directive = tuple[bytes | None, bytes]


def digest(recipe: Recipe, executor: VariantExecutor, *, debugs: bool) -> bytes | None:
    """None if the object may depend on more than can be seen here."""
    try:
        parts = _all_that_is_seen(recipe, executor, debugs=debugs)
    except _UnseenInputError as error:
        trace("%s is not shared: %s", executor.target.path, error)
        return None
    return hashlib.sha256(b"\0".join(parts)).digest()


class _UnseenInputError(Exception):
    """Says why the preprocessor's output does not stand for an object."""


def _all_that_is_seen(recipe: Recipe, executor: VariantExecutor, *, debugs: bool) -> list[bytes]:
    if _may_load_precompiled(recipe, executor):
        raise _UnseenInputError("the compiler may load a precompiled header")
    result = _run(recipe, executor, with_definitions=debugs)
    output, folder = result.stdout, _folder(executor)
    if any(map(output.lower().__contains__, _READS_MORE)):
        raise _UnseenInputError("the assembler or the compiler may read further files, as for .incbin")
    if _defines_macros_late(output):
        raise _UnseenInputError("a pragma defines macros that the preprocessor does not see")
    parts = [result.stderr]
    parts += _with_used_definitions(output, folder) if debugs else [output]
    if b"#pragma" in output and _ACTIVE_PRAGMA.search(output):
        defining = result if debugs else _run(recipe, executor, with_definitions=True)
        parts += _pragmas_and_their_macros(defining.stdout, folder)
    if debugs:
        parts += _generated_texts(executor, output)
    return parts


def _generated_texts(executor: VariantExecutor, output: bytes) -> Iterator[bytes]:
    """Debug information has columns and checksums, which a generated header's spaces and comments change."""
    root = executor.step.overlay.root
    for node in executor.target.children():
        is_generated = isinstance(node, File) and node.is_under(root) and node.is_derived()
        if is_generated and node.name.encode() in output:
            yield node.get_contents()


def _defines_macros_late(output: bytes) -> bool:
    """The compiler's own headers, such as immintrin.h, undo their pragmas before they end."""
    for pragma in _DEFINING_PRAGMA.finditer(output):
        start = output.rfind(b"\n# ", 0, pragma.start() + 1)
        marker = output[start + 1 : output.find(b"\n", start + 1)]
        if b"intrin.h" not in marker:
            return True
    return False


def _may_load_precompiled(recipe: Recipe, executor: VariantExecutor) -> bool:
    """clang takes x.h.pch or x.h.gch for `-include x.h`, and its preprocessor's output does not say so."""
    forced = compiler_command.values(recipe.argv, Role.FORCED_INCLUDE)
    if not forced:
        return False
    contents = executor.step.overlay.contents
    paths = [contents.in_place(os.path.normpath(os.path.join(contents.top, name))) for name in forced]
    precompiled = [path + suffix for path in paths for suffix in (".gch", ".pch")]
    return any(os.path.exists(path) or contents.target_at(path) for path in precompiled)


def _dependency_options(recipe: Recipe, target: Node) -> list[CommandWord]:
    """With -MMD, the preprocessor writes the variant's own .d file, just as the compile would."""
    if not {"-MD", "-MMD"}.intersection(recipe.argv):
        return []
    words = ("-MF", os.path.splitext(target.path)[0] + ".d", "-MQ", target.path)
    return [command_word(word, is_literal=True) for word in words]


def _command(recipe: Recipe, executor: VariantExecutor, *, with_definitions: bool) -> list[CommandWord]:
    """The compile command, changed so that it only preprocesses. It is to be run in `_folder`."""
    line: list[CommandWord] = []
    for word in recipe.line:
        if str(word) == "-c":
            # With -fpch-preprocess, GCC says so where it would load a precompiled header.
            line += map(command_word, ("-E", "-fpch-preprocess"))
            if with_definitions:
                line.append(command_word("-dD"))
            line += _dependency_options(recipe, executor.target)
        elif str(word) == SOURCE:
            line.append(command_word(executor.sources[0].rfile().path, is_literal=True))
        elif str(word) not in ("-o", TARGET):
            line.append(word)
    line = executor.for_compiler(line)
    cd, _ = split_folder([str(word) for word in line])
    return line[len(cd) :]


def _run(
    recipe: Recipe, executor: VariantExecutor, *, with_definitions: bool
) -> subprocess.CompletedProcess[bytes]:
    line = _command(recipe, executor, with_definitions=with_definitions)
    # Most commands have nothing for a shell to do, and starting one is a tenth of the cost.
    is_plain = (
        os.name == "posix"
        and "=" not in str(line[0])
        and all(w.is_literal() or _PLAIN.fullmatch(str(w)) for w in line)
    )
    command = list(map(str, line)) if is_plain else shell_line(line, recipe.env)
    environ = environment_of(recipe.env)
    try:
        return subprocess.run(
            command,
            shell=not is_plain,
            cwd=_folder(executor),
            env=environ,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError) as error:
        raise _UnseenInputError(f"the preprocessor has failed: {error}") from None


def _folder(executor: VariantExecutor) -> str:
    overlay = executor.step.overlay
    return overlay.tree.root if overlay.tree else overlay.contents.top


def _files_read(output: bytes, folder: str) -> set[bytes]:
    names = set(_MARKER.findall(output))
    return {os.path.join(os.fsencode(folder), name) for name in names if not name.startswith(b"<")}


def _with_used_definitions(output: bytes, folder: str) -> Iterator[bytes]:
    """The output of -dD, without the command line's macros that are at most tested."""
    markers = list(_MARKER.finditer(output))
    files = _files_read(output, folder)
    given: list[re.Match[bytes]] = []
    for marker, end in zip(markers, [*(m.start() for m in markers[1:]), len(output)], strict=True):
        if marker[1].startswith(b"<command"):
            given += _DIRECTIVE.finditer(output, marker.end(), end)
        elif marker[1].startswith(b"<") or marker[1].endswith(b"//"):
            # GCC names the working folder, which debug information has as the project's for every variant.
            # The built-in macros follow from the command; their line numbers, from how many were given.
            yield output[marker.end() : end]
        else:
            yield output[marker.start() : end]
    yield from _used_among(given, files)


def _used_among(definitions: list[re.Match[bytes]], files: set[bytes]) -> Iterator[bytes]:
    """The definitions whose macros stand in another's value, or in a file outside its #if lines."""
    in_values = {word for line in definitions for word in _WORD.findall(line[0])[2:]}
    for line in definitions:
        if line[1] in in_values or any(words is None or line[1] in words for words in map(_words_in, files)):
            yield line[0]


@cache
def _words_in(path: bytes) -> frozenset[bytes] | None:
    """The words of a file outside its #if lines; None if it cannot be read."""
    if os.path.isdir(path):  # GCC names the working folder
        return frozenset()
    try:
        with open(path, "rb") as file:
            return frozenset(_WORD.findall(_TEST.sub(b"", file.read())))
    except OSError:
        return None


@cache
def _restored_in(path: bytes) -> frozenset[bytes]:
    """The macros that a file gives back an earlier value. An empty name stands for any."""
    if os.path.isdir(path):
        return frozenset()
    try:
        with open(path, "rb") as file:
            return frozenset(_POP_MACRO.findall(_CONTINUATION.sub(b"", file.read())))
    except OSError:
        return frozenset([b""])


def _pragmas_and_their_macros(output: bytes, folder: str) -> list[bytes]:
    """The pragmas and the definitions that they reach, in order."""
    lines: list[_Directive] = [(match[1], match[0]) for match in _DIRECTIVE.finditer(output)]
    macros = _reached_by_pragmas(lines)
    kept = [line for name, line in lines if name is None or name in macros]
    restored = set(_POP_MACRO.findall(output)).union(*map(_restored_in, _files_read(output, folder)))
    if restored & macros or (b"" in restored and macros):
        raise _UnseenInputError("pop_macro, which leaves no trace, may restore a macro that a pragma uses")
    if not kept or any(b"##" in line for line in kept):
        raise _UnseenInputError("it cannot be told which macros a pragma uses")
    return kept


def _reached_by_pragmas(lines: list[_Directive]) -> set[bytes]:
    """The defined macros that pragmas name, and those that their definitions name in turn."""
    by_name: dict[bytes | None, list[bytes]] = {}
    for name, line in lines:
        by_name.setdefault(name, []).append(line)
    reached: set[bytes] = set()
    pending = list(by_name.get(None, ()))
    while pending:
        for word in _WORD.findall(pending.pop()):
            if word in by_name and word not in reached:
                reached.add(word)
                pending += by_name[word]
    return reached
