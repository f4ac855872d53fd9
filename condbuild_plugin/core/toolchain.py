"""The description of a toolchain, as the settings and plugins give it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike

from .arguments import require, require_items

Command = str | Sequence[str]
#: The fields that name a program of the toolchain.
PROGRAMS = ("cc", "cxx", "ar", "ranlib", "rc", "objcopy", "strip", "size")


@dataclass(frozen=True, kw_only=True)
class Toolchain:
    """A C and C++ toolchain with GCC's command line: the fields of a `[toolchains.NAME]` table.

    A command is one program's name or path, or a list of a program and its first arguments.
    A command that is not given is `prefix` followed by its GNU name.
    """

    name: str = "plugin"
    when: str | None = None
    prefix: str = ""
    cc: Command | None = None
    cxx: Command | None = None
    ar: Command | None = None
    ranlib: Command | None = None
    rc: Command | None = None
    objcopy: Command | None = None
    strip: Command | None = None
    size: Command | None = None
    sysroot: str | None = None
    ccflags: Sequence[str] = ()
    linkflags: Sequence[str] = ()
    runner: Command | None = None
    env: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require(str, name=self.name, prefix=self.prefix)
        require(str | None, when=self.when, sysroot=self.sysroot)
        require(Mapping, env=self.env)
        require_items(str | PathLike, ccflags=self.ccflags, linkflags=self.linkflags)
        for name in (*PROGRAMS, "runner"):
            if not isinstance(command := getattr(self, name), str | None):
                require_items(str | PathLike, **{name: command})


def words(command: Command) -> list[str]:
    """A command as a list of arguments."""
    return [command] if isinstance(command, str) else list(command)
