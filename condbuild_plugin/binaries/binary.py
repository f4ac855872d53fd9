"""What a program or a shared library says about itself, in any format."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Format(Enum):
    ELF = "ELF"
    PE = "PE"
    MACH_O = "Mach-O"


@dataclass(frozen=True, kw_only=True)
class Binary:
    file_format: Format
    #: The processors that it has code for, as its format names them.
    machines: frozenset[str]
    #: False for a library.
    is_program: bool
    #: The names by which it asks for libraries. Some are paths.
    libraries: tuple[str, ...] = ()
    #: A library's soname or install name.
    own_name: str | None = None
    #: Where it tells the loader to look, as written: with `$ORIGIN` or `@loader_path`.
    run_paths: tuple[str, ...] = ()
    #: Whether those serve the libraries that it loads too. ELF's RPATH does, and its RUNPATH does not.
    passes_run_paths_on: bool = True
    #: The loader that an ELF program names, as a path on the machine that runs it.
    interpreter: str | None = None

    def can_load(self, other: Binary) -> bool:
        return self.file_format is other.file_format and bool(self.machines & other.machines)
