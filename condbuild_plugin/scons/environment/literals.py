"""Arguments of a command that neither SCons nor the shell may change."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from collections.abc import Callable, Iterable

import SCons.Subst

from ...core.errors import CondbuildError, shown
from ..internals import CommandWord, Env
from ..messages import stop

_UNSAFE_IN_SIGNATURE = re.compile(r"[^\w=./+,:@-]", re.ASCII)
_SPECIAL_TO_SH = re.compile(r"""[\n!"$&'()*;<>?[\\`{|]|^[#~]|^$""")
_SPECIAL_TO_CMD = re.compile(r'[()%!^"<>&|]')


class Argument(SCons.Subst.Literal):  # type: ignore[misc]
    """One argument, byte for byte. `signature` stands in for it where SCons decides what to rebuild."""

    def __init__(self, text: str, signature: str | None = None) -> None:
        super().__init__(text)
        # Even in a literal, signatures fold white space and take "$(" for the start of a gap.
        self._signature = _UNSAFE_IN_SIGNATURE.sub(lambda m: f"%{ord(m[0]):x};", signature or text)

    def for_signature(self) -> str:
        return self._signature

    def __repr__(self) -> str:
        return f"Argument({str(self)!r})"


class SignatureOnly:
    """Something that decides what is rebuilt but is not in the command. It is worked out only if needed."""

    def __init__(self, text: Callable[[], str], given: set[str]) -> None:
        """The text is added to `given`, for `without_signatures`."""
        self._text, self._given = text, given

    def __call__(self, target: object, source: object, env: Env, for_signature: bool) -> list[Argument]:
        if not for_signature:
            return []
        self._given.add(text := self._text())
        return [Argument(text)]


def without_signatures(message: str, only_in_signatures: Iterable[str]) -> str:
    """A message of SCons's that quotes a signature, with the command's own words in it."""
    for text in only_in_signatures:
        message = message.replace(f" {Argument(text).for_signature()}", "")
    return re.sub(r"%([0-9a-f]+);|(?<=\w)@(?= )", lambda m: chr(int(m[1], 16)) if m[1] else "", message)


def literal(texts: Iterable[str]) -> list[Argument]:
    return [Argument(text) for text in texts]


def arguments(line: Iterable[CommandWord]) -> list[str]:
    """The arguments that a shell makes of one of SCons's substituted command lines."""
    found = []
    for word in line:
        text = str(word)
        if word.is_literal() or not re.search(r"""["'\\]""", text):
            found.append(text)
            continue
        try:
            # On Windows a backslash separates folders, and escapes only a quote.
            quoted = SCons.Subst.quote_spaces(re.sub(r'\\(?!")', r"\\\\", text) if os.sep == "\\" else text)
            found += shlex.split(quoted)
        except ValueError:  # its quotes close in a later word
            found.append(text)
    return found


def as_printed(word: CommandWord) -> str | None:
    """A word as it can be pasted into a shell. None where SCons prints it so.

    SCons escapes a literal for the shell, but in the printed command only puts quotes around spaces.
    """
    text = str(word)
    if not word.is_literal():
        return None
    if os.name == "nt":
        return _for_cmd(text) if text.startswith(("-D", "/D")) and _SPECIAL_TO_CMD.search(text) else None
    return shlex.quote(text) if _SPECIAL_TO_SH.search(text) else None


class Escape:
    """An environment's ESCAPE, corrected: SCons's lets backticks through on POSIX, and quotes on Windows."""

    def __init__(self, original: Callable[[str], str], *, for_cmd: bool) -> None:
        self._original = original
        self._for_cmd = for_cmd
        self._misses_backticks = not for_cmd and original("`") == '"`"'

    def __call__(self, text: str) -> str:
        if self._for_cmd and text.startswith(("-D", "/D")):
            return _for_cmd(text)
        escaped = self._original(text)
        return escaped.replace("`", "\\`") if self._misses_backticks else escaped


def _for_cmd(text: str) -> str:
    """Quote for the C runtime, then hide the result from cmd.exe."""
    if "\n" in text or "\r" in text:
        message = f"cmd.exe cannot pass on the line break in {shown(text)}"
        raise stop(CondbuildError(message, hint="declare the flag with string = true"))
    return _SPECIAL_TO_CMD.sub(r"^\g<0>", subprocess.list2cmdline([text]))
