"""The hooks that a plugin may implement. A hook may leave out any arguments that it does not need."""

# mypy: disable-error-code="empty-body"
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    from .analysis.check import Check
    from .core.decision import Decision
    from .core.dialect import Dialect
    from .core.platforms import Platform
    from .core.toolchain import Toolchain
    from .core.variant import Variant
    from .libraries.source import LibrarySource

hookimpl = pluggy.HookimplMarker("condbuild")
_hookspec = pluggy.HookspecMarker("condbuild")


@_hookspec
def condbuild_platforms() -> Sequence[Platform]:
    """New operating systems, or new architectures for a known one. Their names become suffixes."""


@_hookspec
def condbuild_dialects() -> Sequence[Dialect]:
    """New file conventions. A plugin's dialect wins over a built-in one of the same name or extension."""


@_hookspec
def condbuild_tags(variant: Variant) -> Sequence[str] | None:
    """More tags that are true of this variant."""


@_hookspec(firstresult=True)
def condbuild_select(path: str, variant: Variant, decision: Decision) -> Decision | bool | None:
    """Overrule a decision, or return None to let it stand."""


@_hookspec
def condbuild_defines(variant: Variant) -> Mapping[str, str | int] | None:
    """More macros for this variant, by name. A flag's own macro wins over these."""


@_hookspec(firstresult=True)
def condbuild_toolchain(variant: Variant, host: Variant, configured: Sequence[Toolchain]) -> Toolchain | None:
    """The toolchain for this variant, or None to leave the choice to others.

    `host` is the platform that builds. `configured` are the `[toolchains]` tables whose `when` holds.
    """


@_hookspec
def condbuild_toolchain_hints(variant: Variant) -> Mapping[str, str] | None:
    """How to install this plugin's toolchains for a variant, by name; "" for one that cannot build it."""


@_hookspec(firstresult=True)
def condbuild_runner(variant: Variant, toolchain: Toolchain | None) -> Sequence[str] | None:
    """The words to put before a program of this variant to run it here: `[]` if it runs as it is.

    `toolchain` is the one that condbuild has chosen, and None for the script's own compiler.
    """


@_hookspec
def condbuild_library_sources() -> Sequence[LibrarySource]:
    """More sources for `[libraries]`, each for a key of its own. One may replace a built-in source's key."""


@_hookspec
def condbuild_configure(env: Any, variant: Variant) -> None:
    """Adjust a variant's SCons environment, after condbuild has set it up and before the script gets it."""


@_hookspec
def condbuild_pre_build(variant: Variant, build_dir: Path) -> None:
    """Called once per variant before its sources are globbed, so it may write some into `build_dir`.

    That is the variant's folder; for a build in place it is the project's, and the files stay there.
    `scons -c` does not remove them. It is called on builds that have nothing to do too,
    but never under `-n`, `-q`, `-c` or `-h`.
    """


@_hookspec
def condbuild_post_build(variant: Variant, ok: bool) -> None:
    """Called once per variant after the last command. `ok` is False if it failed or was not finished."""


@_hookspec
def condbuild_checks() -> Sequence[Check]:
    """More checks for `condbuild check`. They run beside the built-in ones, and are silenced like them."""
