"""Conditional compilation for SCons. The names listed here are the public API; the modules are private."""

from .analysis.findings import Check, Finding, Survey
from .core.decision import Decision
from .core.errors import CondbuildError
from .core.platforms import Platform
from .core.toolchain import Toolchain
from .core.variant import Variant
from .dialects.base import Dialect
from .hookspecs import hookimpl
from .project.api import select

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
