"""`$VAR` and `~` in the paths of a `[toolchains]` table, so that a team can share it."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import Any

from ..core import compiler_command
from ..core.compiler_command import Role
from ..core.toolchain import PROGRAMS, words
from .base import GccLike

_VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})")
# A path that starts with one. The linker reads $ORIGIN and the compiler $SYSROOT themselves.
_PATH = re.compile(r"(?:~|\$(?!\{?(?:ORIGIN|SYSROOT)\b)(?:[A-Za-z_]\w*|\{\w+\}))(?:[/\\].*)?")


def expanded(table: GccLike, root: str) -> GccLike:
    """A variable that is not set stays as it is written, and is named in `unset`."""
    unset: list[str] = []

    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if not os.environ.get(name):
            unset.append(name)
        return os.environ.get(name) or match[0]

    def path(text: str) -> str:
        is_real_name = "$" in os.path.dirname(text) and os.path.isdir(
            os.path.join(root, os.path.dirname(text))
        )
        return text if is_real_name else _VARIABLE.sub(value, os.path.expanduser(text))

    def argument(text: str) -> str:
        operand = compiler_command.operand(text)
        if operand is None or operand.role is Role.MACRO or not _PATH.fullmatch(operand.text):
            return text
        return operand.word_with(path(operand.text))

    def command(role: str) -> tuple[str, ...] | None:
        given = words(getattr(table, role) or ())
        return (path(given[0]), *map(argument, given[1:])) if given else getattr(table, role)

    changes: dict[str, Any] = {
        **{role: command(role) for role in PROGRAMS},
        "prefix": path(table.prefix),
        "sysroot": table.sysroot and path(table.sysroot),
        "ccflags": tuple(map(argument, table.ccflags)),
        "linkflags": tuple(map(argument, table.linkflags)),
    }
    # A build does not need the runner, whose path is shown if it cannot be started.
    changes["unset"] = tuple(dict.fromkeys(unset))
    return replace(table, **changes, runner=command("runner"))
