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


def digest(recipe: Recipe, executor: VariantExecutor, *, debugs: bool) -> bytes | None:
    """None if the object may depend on more than can be seen here."""
    if _may_load_precompiled(recipe, executor):
        return None
    result = _run(recipe, executor, "-dD") if debugs else _run(recipe, executor)
    if result is None or any(map(result.stdout.lower().__contains__, _READS_MORE)):
        return None
    if _defines_macros_late(result.stdout):
        return None
    parts = [
        result.stderr,
        *(_with_used_definitions(result.stdout, _folder(executor)) if debugs else [result.stdout]),
    ]
    if b"#pragma" in result.stdout and _ACTIVE_PRAGMA.search(result.stdout):
        defining = result if debugs else _run(recipe, executor, "-dD")
        lines = defining and _pragmas_and_their_macros(defining.stdout, _folder(executor))
        if not lines:
            return None
        parts += lines
    if debugs:
        # Debug information has columns and checksums, which differ with a generated header's spaces and
        # comments.
        root = executor.step.overlay.root
        generated = (
            node for node in executor.target.children() if isinstance(node, File) and node.is_under(root)
        )
        parts += [
            node.get_contents()
            for node in generated
            if node.is_derived() and node.name.encode() in result.stdout
        ]
    return hashlib.sha256(b"\0".join(parts)).digest()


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


def _run(
    recipe: Recipe, executor: VariantExecutor, *options: str
) -> subprocess.CompletedProcess[bytes] | None:
    line: list[CommandWord] = []
    for word in recipe.line:
        if str(word) == "-c":
            # With -fpch-preprocess, GCC says so where it would load a precompiled header.
            line += map(command_word, ("-E", "-fpch-preprocess", *options))
            line += _dependency_options(recipe, executor.target)
        elif str(word) == SOURCE:
            line.append(command_word(executor.sources[0].rfile().path, is_literal=True))
        elif str(word) not in ("-o", TARGET):
            line.append(word)
    line = executor.for_compiler(line)
    line = line[len(split_folder([str(word) for word in line])[0]) :]
    # Most commands have nothing for a shell to do, and starting one is a tenth of the cost.
    is_plain = (
        os.name == "posix"
        and "=" not in str(line[0])
        and all(w.is_literal() or _PLAIN.fullmatch(str(w)) for w in line)
    )
    command = list(map(str, line)) if is_plain else shell_line(line, recipe.env)
    environ = environment_of(recipe.env)
    try:
        process = subprocess.run(
            command,
            shell=not is_plain,
            cwd=_folder(executor),
            env=environ,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return process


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
    in_values = {word for line in given for word in _WORD.findall(line[0])[2:]}
    for line in given:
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


def _pragmas_and_their_macros(output: bytes, folder: str) -> list[bytes] | None:
    """The pragmas and the definitions that they reach, in order.

    None if one of those pastes names, or may be undone by `pop_macro`, which leaves no trace in the output.
    """
    lines = [(match[1], match[0]) for match in _DIRECTIVE.finditer(output)]
    definitions: dict[bytes | None, list[bytes]] = {}
    for name, line in lines:
        definitions.setdefault(name, []).append(line)
    reached: set[bytes | None] = set()
    pending: list[bytes | None] = [None]
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += [word for line in definitions.get(name, ()) for word in _WORD.findall(line)]
    kept = [line for name, line in lines if name in reached]
    restored = set(_POP_MACRO.findall(output)).union(*map(_restored_in, _files_read(output, folder)))
    defined = {name for name in reached if name in definitions and name is not None}
    if restored & defined or (b"" in restored and defined):
        return None
    return None if any(b"##" in line for line in kept) else kept
