"""The compile command of many objects, worked out once.

SCons substitutes the whole command again for each object, twice, even when nothing needs building.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property

import SCons.Subst
from SCons.Util import is_String, semi_deepcopy

from ..environment import literals
from ..internals import CommandWord, Env, Node
from ..internals.values import is_dict, is_sequence

TARGET, SOURCE = "\x01target", "\x01source"

_FILES = re.compile(r"(?<!\S)\$(?:(TARGET)|SOURCES)(?!\S)")
_REFERENCE = re.compile(r"\$\$|\$\{([^}]*)\}|\$([A-Za-z_][\w.]*)")
# SCons's own helpers are given the files only to pass them on to variables that are checked here anyway.
_HELPER = re.compile(
    r"_(?:concat|defines)\(((?:\w+|'[^'$]*'), \w+, (?:\w+|'[^'$]*')), __env__"
    r"(?:, RDirs)?(?:, TARGET, SOURCE)?(?:, affect_signature=False)?\)"
)
_PER_FILE = re.compile(r"(UN)?(CHANGED_)?(TARGET|SOURCE)S?")


class Recipe:
    """What one of an environment's command variables, such as CCCOM, gives for objects of one script."""

    def __init__(self, env: Env, variable: str, target: Node) -> None:
        self.env = env
        self.variable = variable
        # Any one of the objects will do: its script's folder is where CPPPATH starts.
        self._files = [target], target.sources
        command = env.get(variable)
        self._template = None
        if is_String(command):
            self._template = _FILES.sub(lambda match: TARGET if match[1] else SOURCE, command)
        used: set[str] = set()
        #: Whether the command is the same for every object, but for the two names.
        self.is_uniform = bool(
            self._template and "\n" not in self._template and _is_uniform(self._template, env, used)
        )
        self._values = {name: semi_deepcopy(env.get(name)) for name in (variable, *used)}

    def is_current(self) -> bool:
        """An action may change an environment in the middle of a build, and SCons would go along."""
        return all(self.env.get(name) == value for name, value in self._values.items())

    @cached_property
    def line(self) -> list[CommandWord]:
        """The words of a uniform command, with stand-ins for the two names and without the launcher."""
        return list(self._unlaunched.subst_list(self._template, SCons.Subst.SUBST_CMD, *self._files)[0])

    @cached_property
    def argv(self) -> list[str]:
        return literals.arguments(self.line)

    def arguments(self, target: Node) -> list[str]:
        """The arguments that compile one object, without the launcher."""
        if self.is_uniform:
            names = {
                TARGET: target.path,
                SOURCE: target.sources[0].rfile().path,
            }
            return [names.get(word, word) for word in self.argv]
        lines = self._unlaunched.subst_list(
            f"${self.variable}", SCons.Subst.SUBST_CMD, [target], target.sources
        )
        return literals.arguments(lines[0])

    def filled(self, argv: Sequence[str], target: Sequence[str], source: Sequence[str]) -> list[str]:
        """Some form of `argv`, with words in the places of the two stand-ins."""
        names = {TARGET: target, SOURCE: source}
        return [text for word in argv for text in names.get(word, [word])]

    def signature(self, target: Node, source: Node) -> bytes:
        """What SCons itself would take for the signature of one object's uniform command."""
        text = self._signature.replace(TARGET, target.for_signature()).replace(SOURCE, source.for_signature())
        return text.encode("utf-8", "surrogateescape")

    @cached_property
    def _unlaunched(self) -> Env:
        return self.env.Override({"_CONDBUILD_LAUNCHER": [], "TEMPFILE": lambda command, *_: command})

    @cached_property
    def _signature(self) -> str:
        return str(self.env.subst(self._template, SCons.Subst.SUBST_SIG, *self._files))


def _is_uniform(value: object, env: Env, seen: set[str]) -> bool:
    """Whether a value surely expands alike for all files. Whatever is not understood may not."""
    if is_String(value):
        return all(
            _is_uniform_reference(match[1] or match[2], env, seen)
            for match in _REFERENCE.finditer(str(value))
            if match[0] != "$$"
        )
    if is_dict(value):
        return _is_uniform(list(value.items()), env, seen)
    if is_sequence(value):
        return all(_is_uniform(item, env, seen) for item in value)
    if isinstance(value, literals.Argument | literals.SignatureOnly):
        return True
    return not callable(value) and "$" not in str(value)


def _is_uniform_reference(expression: str | None, env: Env, seen: set[str]) -> bool:
    if helper := _HELPER.fullmatch(expression or ""):
        return all(name[0] == "'" or _is_uniform_reference(name, env, seen) for name in helper[1].split(", "))
    if not expression or not expression.isidentifier() or _PER_FILE.fullmatch(expression):
        return False
    if expression in seen:
        return True
    seen.add(expression)
    return _is_uniform(env.get(expression), env, seen)
