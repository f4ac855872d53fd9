"""Conditional compilation for SCons. The names listed here are the public API; the modules are private."""

from typing import TYPE_CHECKING

from .analysis.findings import Finding
from .core.decision import Decision
from .core.dialect import Dialect
from .core.errors import CondbuildError
from .core.platforms import Platform
from .core.toolchain import Toolchain
from .core.variant import Variant
from .hookspecs import hookimpl
from .project.api import select

if TYPE_CHECKING:
    from .analysis.check import Check
    from .analysis.survey import Survey

__all__ = [
    "Check",
    "CondbuildError",
    "Decision",
    "Dialect",
    "Finding",
    "Platform",
    "Survey",
    "Toolchain",
    "Variant",
    "hookimpl",
    "select",
]


if not TYPE_CHECKING:

    def __getattr__(name):
        """Only `check` needs these two, and importing them would slow every build down."""
        if name not in ("Check", "Survey"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .analysis import check

        return getattr(check, name)
