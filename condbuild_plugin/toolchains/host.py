"""For this machine's own platform: whatever compiler the SCons environment has."""

from __future__ import annotations

import shutil
from dataclasses import dataclass

from ..core.errors import CondbuildError
from ..core.toolchain import Toolchain
from ..core.variant import Variant, platform_of
from ..hookspecs import hookimpl
from .base import GccLike

#: The names that SCons gives CC by itself.
HOST_COMPILERS = ("gcc", "cc", "cl")


@dataclass(frozen=True, kw_only=True)
class _Host(GccLike):
    is_found = True

    def answers_to(self, name: str) -> bool:
        return False

    def describe(self) -> str:
        return f"{compiler_on_path() or 'Visual Studio'} (the host's)"

    def missing(self, role: str, root: str) -> CondbuildError | None:
        """Only the environment knows its programs."""
        return None

    def runtime_folders(self, variant: Variant) -> list[str]:
        return []


HOST = _Host(name="host")


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant, host: Variant) -> Toolchain | None:
    return HOST if platform_of(variant) == host else None


def compiler_on_path() -> str | None:
    return next(filter(shutil.which, HOST_COMPILERS), None)
