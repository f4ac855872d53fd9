"""This machine's own headers and libraries, in a command that builds for another platform."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from ..core import compiler_command
from ..core.compiler_command import Role
from ..core.platform_names import architecture
from ..core.variant import Variant, platform_of
from . import output

_OF_SYSTEM = re.compile(r"(/usr(/local)?|/opt/(homebrew|local))/(include|lib|lib64)(/.*)?|/lib(64)?(/.*)?")


def is_systems(folder: str) -> bool:
    return bool(_OF_SYSTEM.fullmatch(os.path.normpath(folder)))


def may_name_one(word: str) -> bool:
    """A quick look at a word of a command."""
    return "/usr/" in word or "/opt/" in word or word.lstrip("-L").startswith("/lib")


def named_by(arguments: Iterable[str]) -> list[str]:
    """The system's folders among those that a command searches."""
    searched = (Role.INCLUDE_FOLDER, Role.LIBRARY_FOLDER)
    folders = (each.text for each in compiler_command.operands(arguments) if each.role in searched)
    return [os.path.normpath(folder) for folder in folders if is_systems(folder)]


def is_foreign(folder: str, variant: Variant) -> bool:
    """Distributions keep a target's files among the system's too, in a folder that is named after it."""
    for name in folder.split("/"):
        made = output.of_triple(name)
        if made.os and made.arch == variant.arch and not made.contradicts(variant):
            return False
        if name == architecture(variant.arch).cpu:
            return False
    return os.path.isdir(folder)


def warning(folder: str, variant: Variant) -> str:
    return (
        f"{folder} holds this machine's files, but a command for {platform_of(variant).name} searches it\n"
        "  hint: the program may come out wrong. If the script or a *-config program names that folder,\n"
        "    get the target's library through [libraries], and leave the folder out. If it suits\n"
        "    the target, say so by naming it in the ccflags or linkflags of a [toolchains] table"
    )
