"""`[modes]` and `[toolchains]`."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...core.toolchain import PROGRAMS, Toolchain
from .. import schema
from ..schema import Reader, list_of, table_of


class Mode(NamedTuple):
    """One `[modes.NAME]` table."""

    ccflags: tuple[str, ...] = ()
    linkflags: tuple[str, ...] = ()


#: The built-in modes, for a compiler with GCC's options.
GCC_MODES = {"debug": Mode(("-O0", "-g")), "release": Mode(("-O2", "-DNDEBUG"))}


def read_modes(value: Any, key: str) -> dict[str, Mode]:
    readers = dict.fromkeys(("ccflags", "linkflags"), list_of(schema.text))
    tables = table_of(lambda table, at: Mode(**schema.fields(table, at, readers)))(value, key)
    return {schema.lower_case_name(name, f"a key of {key}"): mode for name, mode in tables.items()}


def read_toolchains(value: Any, key: str) -> dict[str, Toolchain]:
    readers: dict[str, Reader[Any]] = {
        "when": schema.condition,
        "prefix": schema.text,
        **dict.fromkeys(PROGRAMS, schema.command),
        "sysroot": schema.name,
        **dict.fromkeys(("ccflags", "linkflags"), list_of(schema.text)),
        "runner": lambda runner, at: () if runner in ([], ()) else schema.command(runner, at),
        "env": table_of(schema.text),
    }
    tables = table_of(lambda table, at: schema.fields(table, at, readers))(value, key)
    return {name: Toolchain(name=name, **table) for name, table in tables.items()}
