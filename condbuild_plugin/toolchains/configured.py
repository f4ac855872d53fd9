"""The `[toolchains]` tables of the settings, which come before all others."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.toolchain import Toolchain
from ..hookspecs import hookimpl


@hookimpl
def condbuild_toolchain(configured: Sequence[Toolchain]) -> Toolchain | None:
    return configured[0] if configured else None
