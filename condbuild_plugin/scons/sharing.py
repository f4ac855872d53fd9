"""Compiles once what several variants have in common.

Two compiles give the same object if the preprocessor's output is the same, line markers included, and so is
the rest of the command. That holds only for options that are known to look at nothing else.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any

import SCons.Action
import SCons.Subst

from .internals import Node
from .recipe import SOURCE, TARGET, Recipe

_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".c++", ".C")
_PREPROCESSOR_OPTION = re.compile(r"-(?:[DUI]|isystem|iquote|idirafter)(.*)", re.DOTALL)
_SAFE_FEATURES = (
    "pic|PIC|pie|PIE|plt|common|builtin[-\\w]*|inline[-\\w]*|wrapv|trapv|exceptions|rtti|asm|freestanding|openmp"
    "|visibility[-=\\w]*|stack-protector[-\\w]*|stack-clash-protection|cf-protection[=\\w]*|strict-[-\\w]+"
    "|(?:function|data)-sections|omit-frame-pointer|fast-math|math-errno|unroll-loops|tree-vectorize"
    "|(?:un)?signed-char|short-enums|(?:asynchronous-)?unwind-tables|threadsafe-statics|permissive|ident"
    "|semantic-interposition|fp-contract=\\w+|diagnostics-color[=\\w]*|color-diagnostics|message-length=\\d+"
    "|(?:file|debug|macro)-prefix-map=.*|delete-null-pointer-checks"
)
# Not here, among others: -g3 (records macros), coverage and LTO (record the output's name), -M (more files).
_SAFE_OPTION = re.compile(
    rf"-(?:c|o|w|pipe|pthread|ansi|pedantic[-\w]*|O\w*|g(?:gdb)?[0-2]?|gdwarf(?:-\d)?|std=[\w+]+|W[\w=+-]+"
    rf"|m(?!llvm)[\w=.+,-]+|-target=[\w.-]+|fno-sanitize=[\w,]+|f(?:no-)?(?:{_SAFE_FEATURES}))"
)
# The assembler and the compiler read these files themselves, after the preprocessor.
_READS_MORE = re.compile(rb"incbin|\.include|pch_preprocess", re.IGNORECASE)


class Sharing:
    def __init__(self) -> None:
        self._expected: dict[Node, list[Recipe]] = {}
        self._commands: dict[Recipe, Hashable | None] = {}
        self._peers: dict[Node, Counter[Hashable | None]] = {}
        self._objects: dict[Hashable, Future[Node | None]] = {}
        self._lock = threading.Lock()

    def expect(self, target: Node, recipe: Recipe) -> None:
        if target.sources[0].suffix in _SOURCES:
            self._expected.setdefault(target.sources[0], []).append(recipe)

    def build(self, target: Node, recipe: Recipe, compile_: Callable[[], Any]) -> Any:
        """Make an object, by copying an equal one or else by compiling it."""
        source = target.sources[0]
        with self._lock:
            command = self._shared_command(source, recipe)
        digest = command and _preprocess(recipe, source)
        if not digest:
            return compile_()
        mine: Future[Node | None] = Future()
        first = self._objects.setdefault((source, command, digest), mine)
        if first is not mine:
            if (original := first.result()) is None:
                return compile_()
            if SCons.Action.print_actions:
                sys.stdout.write(f"Sharing {original} as {target}\n")
            shutil.copyfile(original.abspath, target.abspath)
            return 0
        try:
            status = compile_()
        except BaseException:
            mine.set_result(None)
            raise
        mine.set_result(target)
        return status

    def _shared_command(self, source: Node, recipe: Recipe) -> Hashable | None:
        """The command without its preprocessor options, if another variant compiles the source with it."""
        recipes = self._expected.get(source, ())
        if len(recipes) < 2:
            return None
        if source not in self._peers:
            for other in recipes:
                if other not in self._commands:
                    self._commands[other] = _compile_only(other)
            self._peers[source] = Counter(self._commands[other] for other in recipes)
        command = self._commands[recipe]
        return command if self._peers[source][command] > 1 else None


def _compile_only(recipe: Recipe) -> Hashable | None:
    argv = recipe.argv
    driver = next((i for i, word in enumerate(argv) if word.startswith("-")), len(argv))
    if "-c" not in argv or SOURCE not in argv or TARGET not in argv:
        return None
    kept = argv[:driver]
    options = iter(argv[driver:])
    for word in options:
        if option := _PREPROCESSOR_OPTION.fullmatch(word):
            if not option[1]:
                next(options, None)
        elif word == "-target":
            kept += [word, next(options, "")]
        elif word in (SOURCE, TARGET) or _SAFE_OPTION.fullmatch(word):
            kept.append(word)
        else:
            return None
    # clang's debug information for Windows holds the object's name and the whole command.
    has_debug_information = any(word.startswith("-g") and word != "-g0" for word in kept)
    if (
        has_debug_information
        and recipe.env["CONDBUILD"].os == "windows"
        and "gcc" not in argv[0]
        and "g++" not in os.path.basename(argv[0]).replace("clang++", "")
    ):
        return None
    return tuple(kept), repr(sorted(recipe.env["ENV"].items()))


def _preprocess(recipe: Recipe, source: Node) -> bytes | None:
    env = recipe.env
    escape = env["ESCAPE"]
    line = recipe.line[recipe.launcher_length :]
    # With -fpch-preprocess, GCC says so where it would load a precompiled header.
    instead = {
        "-c": "-E -fpch-preprocess",
        "-o": "",
        TARGET: "",
        SOURCE: escape(source.rfile().get_internal_path()),
    }
    escaped = SCons.Subst.escape_list(line, escape)
    command = " ".join(instead.get(str(word), text) for word, text in zip(line, escaped, strict=True))
    environ = {name: value for name, value in env["ENV"].items() if isinstance(value, str)}
    if len(environ) < len(env["ENV"]):
        return None
    process = subprocess.run(
        command, shell=True, env=environ, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if process.returncode or _READS_MORE.search(process.stdout):
        return None
    return hashlib.sha256(process.stdout).digest() + process.stderr
