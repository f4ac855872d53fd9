"""Conditional compilation for SCons. The names listed here are the public API; the modules are private."""

TYPE_CHECKING = False  # as typing's, without the time that it takes to import

if TYPE_CHECKING:
    from .analysis.check import Check
    from .analysis.findings import Finding
    from .analysis.survey import Survey
    from .core.decision import Decision
    from .core.dialect import Dialect
    from .core.errors import CondbuildError
    from .core.platforms import Platform
    from .core.toolchain import Toolchain
    from .core.variant import Variant
    from .hookspecs import hookimpl
    from .libraries.source import LibraryFolder, LibraryOrder, LibrarySource
    from .project.api import select

__all__ = [
    "Check",
    "CondbuildError",
    "Decision",
    "Dialect",
    "Finding",
    "LibraryFolder",
    "LibraryOrder",
    "LibrarySource",
    "Platform",
    "Survey",
    "Toolchain",
    "Variant",
    "hookimpl",
    "select",
]


_VERSION = "0.2.0"

# Each is imported when it is first asked for, so that a command pays only for what it uses.
_MODULES = {
    "Check": "analysis.check",
    "CondbuildError": "core.errors",
    "Decision": "core.decision",
    "Dialect": "core.dialect",
    "Finding": "analysis.findings",
    "LibraryFolder": "libraries.source",
    "LibraryOrder": "libraries.source",
    "LibrarySource": "libraries.source",
    "Platform": "core.platforms",
    "Survey": "analysis.survey",
    "Toolchain": "core.toolchain",
    "Variant": "core.variant",
    "hookimpl": "hookspecs",
    "select": "project.api",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
