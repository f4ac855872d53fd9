"""Scans and builds a variant's targets in its checkout."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import SCons.Action
import SCons.Subst
from SCons.Node.FS import Dir, File

from ...core import compiler_command
from ..internals import CommandWord, Env, Node, targets
from ..internals.executors import Executor, command_word
from ..messages import stops_build
from . import bypasses, strays
from .checkout import Checkout, scanning, set_to
from .copies import Copies
from .spelling import Spelling

Line = list[CommandWord]
#: What SCons makes of a command: its lines, and whether to ignore errors and to keep silent.
Lines = tuple[list[Line], bool, bool]

_ENTER = ["cd"] if os.name == "posix" else ["cd", "/d"]


@dataclass
class Step:
    """How one builder call of a variant is carried out."""

    checkout: Checkout
    #: Whether the builder is one of SCons's for objects, shared libraries and programs, or the one for
    #: resources.
    is_toolchains: bool
    #: For a command that packs or installs: the copies, and the sources and variables that lead to them.
    copies: Copies | None = None
    sources: Sequence[Node] = ()
    variables: dict[str, Any] = field(default_factory=dict)
    is_tar: bool = False
    #: Where the files are that the step's own compile commands have written under fixed names.
    compiled: dict[str, str] = field(default_factory=dict)


def split_folder(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """A command's `cd` into a tree, if it has one, and the rest."""
    count = len(_ENTER) + 2
    if list(words[: len(_ENTER)]) != _ENTER or list(words[count - 1 : count]) != ["&&"]:
        count = 0
    return list(words[:count]), list(words[count:])


def command_lines(
    original: Callable[..., Lines],
    action: Any,
    target: Any,
    source: Any,
    env: Env,
    executor: Any = None,
    *rest: Any,
    **keywords: Any,
) -> Lines:
    def substitute(in_env: Env) -> Lines:
        return original(action, target, source, in_env, executor, *rest, **keywords)

    return (
        executor.lines(action, env, substitute) if isinstance(executor, VariantExecutor) else substitute(env)
    )


class VariantExecutor(Executor):
    """SCons's executor, with the variant's files in the place of the project's."""

    __slots__ = ()

    @classmethod
    def carry_out(cls, target: Node, step: Step) -> None:
        target.attributes.condbuild_step = step
        cls.take_over(target)

    @property
    def step(self) -> Step:
        step: Step = self.target.attributes.condbuild_step
        return step

    def scan(self, scanner: Any, files: Sequence[Node]) -> None:
        with set_to(scanning, self.step.checkout):
            super().scan(scanner, files)

    def __call__(self, target: Node, **keywords: Any) -> Any:
        step = self.step
        if isinstance(target, Dir) and SCons.Action.execute_actions:
            # SCons takes a target for a folder if the project has one there, and then expects its parent too.
            os.makedirs(target.dir.abspath, exist_ok=True)
        if step.copies is None:
            is_watched = (
                SCons.Action.execute_actions and not step.is_toolchains and targets.runs_own_python(target)
            )
            with strays.caught(step.checkout.contents, self.targets if is_watched else ()):
                return super().__call__(target, **keywords)
        if SCons.Action.execute_actions:
            step.checkout.scratch.make()
            step.copies.make()
        try:
            with self.replaced(step.sources, step.variables):
                return super().__call__(target, **keywords)
        finally:
            # Those of a command stay, so that it works when it is pasted into a shell.
            if not targets.runs_commands(target):
                step.copies.remove()

    def _spelling(self, words: Sequence[str]) -> Spelling:
        """Get the tree ready for a command, unless this is a dry run."""
        checkout, is_made = self.step.checkout, bool(SCons.Action.execute_actions)
        neighbours: frozenset[str] = frozenset()
        if checkout.tree and is_made:
            inputs = [node.rfile().abspath for node in self.target.children() if isinstance(node, File)]
            neighbours = checkout.tree.prepare(words, inputs)
        made = [*self.targets, *targets.side_effects(self.target)]
        return Spelling(checkout.contents, checkout.tree, made, is_made=is_made, neighbours=neighbours)

    @stops_build
    def lines(self, action: Any, env: Env, substitute: Callable[[Env], Lines]) -> Lines:
        step = self.step
        if targets.chdir_of(self.target):
            return substitute(env)
        if step.is_toolchains and not self.is_added(action):
            if step.checkout.tree:
                bypasses.in_environment(step.checkout.contents, env["ENV"])
            lines, *flags = substitute(self._with_response_file(env))
            return [self.for_compiler(line) for line in lines], flags[0], flags[1]
        lines, *flags = substitute(env)
        if step.is_tar:
            lines = [self._for_tar(line) for line in lines]
        elif step.checkout.tree and any(map(_starts_compiler, lines)):
            lines = [
                (self._own_compile if _starts_compiler(line) else self._with_compiled)(line) for line in lines
            ]
        elif step.compiled:
            lines = list(map(self._with_compiled, lines))
        elif self.has_one_action():
            lines = self._with_own_targets(lines)
        if not step.copies:
            own = [list(map(str, line)) for line in lines if not _starts_compiler(line)]
            bypasses.in_commands(step.checkout.contents, own, self.sources, self.targets)
        return lines, flags[0], flags[1]

    def for_compiler(self, line: Line) -> Line:
        """A compile or a link, as it is run: from the root of the tree, if the variant has one."""
        if not line:
            return line
        spell, tree = self._spelling([str(word) for word in line]), self.step.checkout.tree
        spelled = line[:1]
        for word in line[1:]:
            texts = spell(str(word))
            spelled += [word] if texts == [str(word)] else [_like(word, text) for text in texts]
        if tree is None:
            return spelled
        words = [str(word) for word in spelled]
        source = self.sources[0] if len(self.sources) == 1 and compiler_command.only_compiles(words) else None
        # Before the output, it parts no option from its value.
        place = next((words.index(word) for word in ("-o", ">") if word in words), len(words))
        for option in spell.debug_options(words, source):
            spelled.insert(place, command_word(option, is_literal=True))
        return [*map(command_word, _ENTER), self._path_word(tree.root), command_word("&&"), *spelled]

    def _own_compile(self, line: Line) -> Line:
        """Of a script's command, only the compiler runs in the tree, not what follows a `|` or an `&&`."""
        end = len(compiler_command.first_command(map(str, line)))
        compiling = self.for_compiler(line[:end])
        self._note_output(_output_of(line[:end]), _output_of(compiling))
        rest = self._with_compiled(line[end:])
        return [command_word("("), *compiling, command_word(")"), *rest] if rest else compiling

    def _note_output(self, given: str | None, spelled: str | None) -> None:
        """Where the `-o` of a script's command really writes, unless the script has that path itself."""
        tree, contents = self.step.checkout.tree, self.step.checkout.contents
        if not (tree and given and spelled) or os.path.isabs(given):
            return
        if not contents.is_in_build_folder(os.path.join(contents.top, spelled)):
            spelled = os.path.join(tree.root, spelled)
        if spelled != given:
            self.step.compiled[os.path.normpath(given)] = spelled

    def _with_compiled(self, line: Line) -> Line:
        """After `$CC -o probe`, `./probe` means what that has made, and not a file of the project."""
        known = self.step.compiled
        return [
            self._path_word(known[name]) if (name := str(word).removeprefix("./")) in known else word
            for word in line
        ]

    def _with_response_file(self, env: Env) -> Env:
        """SCons's TEMPFILE moves the words of a long command into a file before they can be seen here."""
        spelling, quote = (
            cache(lambda: self._spelling([])),
            env.get("TEMPFILEARGESCFUNC", SCons.Subst.quote_spaces),
        )
        return env.Override({"TEMPFILEARGESCFUNC": lambda word: " ".join(map(quote, spelling()(str(word))))})

    def _for_tar(self, line: Line) -> Line:
        """Members are named by their paths in the checkout."""
        copies = self.step.copies
        assert copies is not None
        members = {
            node.path: os.path.relpath(node.abspath, copies.folder)
            for node in self.sources
            if copies.has(node)
        }
        first = next((i for i, word in enumerate(line) if str(word) in members), None)
        if first is None:
            return line
        rest = [_like(word, members.get(str(word), str(word))) for word in line[first:]]
        return [*line[:first], command_word("-C"), self._path_word(copies.folder), *rest]

    def _with_own_targets(self, lines: list[Line]) -> list[Line]:
        """A command that spells out its target, and not as `$TARGET`, would write into the project."""
        contents, root = self.step.checkout.contents, self.step.checkout.root
        known = {node.path for node in (*self.sources, *self.targets) if isinstance(node, File)}
        words = [str(word) for line in lines for word in line]
        if any(root.path in word and not word.endswith(tuple(known)) for word in words):
            return lines
        for target in self.targets:
            original = contents.in_place(target.abspath)
            if original == target.abspath or not target.suffix or any(target.path in word for word in words):
                continue
            relative = os.path.relpath(original, contents.top)
            named = re.compile(
                rf"""(?:^|(?<=[=>"']))(?:({re.escape(original)})|(?:\./)?{re.escape(relative)})(?=$|["';])"""
            )
            lines = [[_like(word, _moved(named, str(word), target)) for word in line] for line in lines]
        return lines

    def _path_word(self, path: str) -> CommandWord:
        top = os.path.join(self.step.checkout.contents.top, "")
        text = path.removeprefix(top)
        return command_word(text, is_literal=not re.fullmatch(r"[\w.+/\\:-]+", text))


def _moved(named: re.Pattern[str], word: str, target: Node) -> str:
    return named.sub(lambda match: target.abspath if match[1] else target.path, word)


def _output_of(line: Line) -> str | None:
    return compiler_command.output(map(str, line))


def _like(word: CommandWord, text: str) -> CommandWord:
    return word if text == str(word) else command_word(text, is_literal=word.is_literal())


def _starts_compiler(line: Line) -> bool:
    words = [str(word) for word in line[:2]]
    return bool(words) and compiler_command.is_compiler(words[0]) and words[1:] not in (["ar"], ["build"])
