"""Compiles once what several variants have in common.

Two compiles give the same object if the preprocessor's output is the same, line markers included, and so is
the rest of the command. That holds only for options that are known to look at nothing else.
"""

from __future__ import annotations

import hashlib
import os
import re
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from pathlib import Path

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.trace import suppress, trace
from ..environment.spawn import environment_of, starts_commands_plainly
from ..internals import Node, printing
from ..overlay.executor import VariantExecutor
from . import preprocess
from .recipe import SOURCE, TARGET, Recipe

_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".c++", ".C")
#: What these do shows in the preprocessor's output.
_OF_PREPROCESSOR = (Role.MACRO, Role.INCLUDE_FOLDER, Role.FORCED_INCLUDE)
_SAFE_FEATURES = (
    "pic|PIC|pie|PIE|plt|common|builtin[-\\w]*|inline[-\\w]*|wrapv|trapv|exceptions|rtti|asm|freestanding|openmp"
    "|visibility[-=\\w]*|stack-protector[-\\w]*|stack-clash-protection|cf-protection[=\\w]*|strict-[-\\w]+"
    "|(?:function|data)-sections|omit-frame-pointer|fast-math|math-errno|unroll-loops|tree-vectorize"
    "|(?:un)?signed-char|short-enums|(?:asynchronous-)?unwind-tables|threadsafe-statics|permissive|ident"
    "|semantic-interposition|fp-contract=\\w+|diagnostics-color[=\\w]*|color-diagnostics|message-length=\\d+"
    "|(?:file|debug|macro)-prefix-map=.*|delete-null-pointer-checks"
)
# Not here, among others: -g3 (records macros), coverage and LTO (record the output's name), -MF (more files).
_SAFE_OPTION = re.compile(
    rf"-(?:c|o|w|pipe|pthread|ansi|pedantic[-\w]*|O\w*|g(?:gdb)?[0-2]?|gdwarf(?:-\d)?|std=[\w+]+|W[\w=+-]+"
    rf"|m(?!llvm)[\w=.+,-]+|-target=[\w.-]+|fno-sanitize=[\w,]+|f(?:no-)?(?:{_SAFE_FEATURES}))"
)


#: An object, and its checksum as the compiler left it.
_Made = tuple[Node, bytes]


class Sharing:
    def __init__(self) -> None:
        self._expected: dict[Node, list[Recipe]] = {}
        self._commands: dict[Recipe, Hashable | None] = {}
        self._peers: dict[Node, Counter[Hashable | None]] = {}
        self._objects: dict[Hashable, Future[_Made | None]] = {}
        self._lock = threading.Lock()

    def expect(self, target: Node, recipe: Recipe) -> None:
        if target.sources[0].suffix in _SOURCES:
            self._expected.setdefault(target.sources[0], []).append(recipe)

    def build(self, executor: VariantExecutor, recipe: Recipe, compile_: Callable[[], object]) -> object:
        """Make an object, by copying an equal one or else by compiling it."""
        target, source = executor.target, executor.sources[0]
        with self._lock:
            command = self._shared_command(source, recipe)
        if command is None:
            trace("%s is not shared: no other variant has a command that may share it", target.path)
            return compile_()
        digest = preprocess.digest(recipe, executor, debugs=compiler_command.debugs(recipe.argv))
        if digest is None:
            return compile_()
        mine: Future[_Made | None] = Future()
        first = self._objects.setdefault((source, command, digest), mine)
        if first is not mine:
            return 0 if _copy(first.result(), target) else compile_()
        trace("%s is compiled: no variant has compiled the same preprocessed text yet", target.path)
        made = None
        try:
            status = compile_()
            with suppress(OSError):
                made = target, _checksum(Path(target.abspath).read_bytes())
        finally:
            mine.set_result(made)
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


def _copy(made: _Made | None, target: Node) -> bool:
    """Copy an object, unless a later step such as strip has changed it."""
    if made is None or not os.path.exists(made[0].abspath):
        trace("%s is not shared: the equal object is missing", target.path)
        return False
    data = Path(made[0].abspath).read_bytes()
    if _checksum(data) != made[1]:
        trace("%s is not shared: a later step has changed %s", target.path, made[0].path)
        return False
    trace("%s is shared from %s: the command and the preprocessed text are equal", target.path, made[0].path)
    printing.print_as_command(f"Sharing {made[0]} as {target}")
    Path(target.abspath).write_bytes(data)
    return True


def _compile_only(recipe: Recipe) -> Hashable | None:
    """What decides an object besides the preprocessor's output. None if that is not known."""
    argv = recipe.argv
    first_option = next((i for i, word in enumerate(argv) if word.startswith("-")), len(argv))
    driver, options = argv[:first_option], argv[first_option:]
    if obstacle := _obstacle(recipe, driver):
        _trace_refusal(recipe, obstacle)
        return None
    kept = _without_preprocessor_options(recipe, options, is_plain_driver=len(driver) == 1)
    if kept is None:
        return None
    return (*driver, *kept), tuple(sorted(environment_of(recipe.env).items()))


def _obstacle(recipe: Recipe, driver: list[str]) -> str | None:
    """Why a command's objects cannot be shared, whatever its options are."""
    argv = recipe.argv
    if not starts_commands_plainly(recipe.env):
        return "the script has its own way to start commands"
    if not driver or not compiler_command.only_compiles(argv) or SOURCE not in argv or TARGET not in argv:
        return "the command is no plain compile"
    is_gcc = re.search(r"(^|-)(gcc|g\+\+)", os.path.basename(driver[-1]))
    if compiler_command.debugs(argv) and recipe.env["CONDBUILD"].os == "windows" and not is_gcc:
        return "clang's debug information for Windows holds the object's name and the whole command"
    return None


def _without_preprocessor_options(
    recipe: Recipe, options: list[str], *, is_plain_driver: bool
) -> list[str] | None:
    """None if an option may make the compiler read or write more than is known."""
    kept = []
    words = iter(options)
    for word in words:
        if compiler_command.awaited_by(word) in _OF_PREPROCESSOR:
            next(words, None)
        elif _is_for_preprocessor(word):
            continue
        elif word in ("-MD", "-MMD", "-MP") and is_plain_driver:
            kept.append(word)
        elif word == "-target":
            kept += [word, next(words, "")]
        elif word in (SOURCE, TARGET) or _SAFE_OPTION.fullmatch(word):
            kept.append(word)
        else:
            _trace_refusal(recipe, f"{word} is not among the options that are known to be safe")
            return None
    return kept


def _trace_refusal(recipe: Recipe, reason: str) -> None:
    trace("%s shares no objects of $%s: %s", recipe.env["CONDBUILD"].name, recipe.variable, reason)


def _is_for_preprocessor(word: str) -> bool:
    """`-Wa,-I` is for the assembler."""
    operand = compiler_command.operand(word)
    return operand is not None and operand.role in _OF_PREPROCESSOR and not word.startswith("-W")


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
