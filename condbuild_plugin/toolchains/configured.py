"""The `[toolchains]` tables of the settings, which come before all others."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from . import output
from .base import GccLike

#: These give a GCC another C library than its own.
_REPLACING_C_LIBRARY = ("-specs", "--specs", "-B", "--sysroot", "-nostdinc")


@hookimpl
def condbuild_toolchain(configured: Sequence[Toolchain]) -> Toolchain | None:
    return configured[0] if configured else None


def only_adds(table: GccLike, variant: Variant, root: str) -> bool:
    """Whether a table names no compiler, and plain `gcc` with its flags does not build for the variant."""
    if table.cc or table.cxx or table.prefix:
        return False
    command = ["gcc", *output.choosing_options(table.ccflags)]
    made = output.of_compiler(command, variant, {**os.environ, **table.env}, root)
    if made.is_for(variant):
        return False
    # No triple tells which C library that is, so the table is believed.
    flags = (*table.sysroot_flags, *table.ccflags, *table.linkflags)
    replaces_c_library = any(flag.startswith(_REPLACING_C_LIBRARY) for flag in flags)
    return not (replaces_c_library and (made.os, made.arch) == (variant.os, variant.arch))
