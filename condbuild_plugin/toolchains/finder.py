"""Chooses a variant's toolchain and runner, by asking the plugins in order."""

from __future__ import annotations

from collections.abc import Sequence

from ..core import grammar
from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from ..core.toolchain import Toolchain, words
from ..core.variant import Variant, platform_of
from ..hookspecs import hookimpl
from ..project.selector import Selector
from . import gcc, zig
from .programs import which

#: Stands for whatever compiler the SCons environment has.
HOST = Toolchain(name="host")
#: The names that SCons gives CC by itself.
HOST_COMPILERS = ("gcc", "cc", "cl")


class MissingToolchainError(CondbuildError):
    """Nothing on this machine builds for a variant. That matters only once something is compiled."""


@hookimpl(specname="condbuild_toolchain")
def first_configured(configured: Sequence[Toolchain]) -> Toolchain | None:
    return configured[0] if configured else None


@hookimpl(specname="condbuild_toolchain", trylast=True)
def hosts_own(variant: Variant, host: Variant) -> Toolchain | None:
    return HOST if platform_of(variant) == host else None


class Finder:
    def __init__(self, selector: Selector, host: Variant) -> None:
        self._selector = selector
        self._project = selector.project
        self._host = host

    def toolchain(self, variant: Variant, forced: str | None, *, host_has_compiler: bool) -> Toolchain:
        found = self._named(variant, forced) if forced else self._first(variant)
        if found is HOST and not host_has_compiler:
            found = gcc.condbuild_toolchain(variant) or zig.condbuild_toolchain(variant)
        if found is None:
            name = f"{forced} toolchain" if forced else "C toolchain"
            raise MissingToolchainError(
                f"no {name} for {platform_of(variant).name} is installed",
                hint=self._ways_out(variant, forced),
            )
        return found

    def runner(self, variant: Variant, toolchain: Toolchain | None) -> list[str] | None:
        """The words to put before a program to run it here, or None if it cannot run here."""
        if toolchain and toolchain.runner is not None:
            return words(toolchain.runner)
        found = self._project.plugins.first(
            "condbuild_runner",
            "a list of strings",
            lambda result: isinstance(result, list | tuple) and all(isinstance(word, str) for word in result),
            variant=variant,
        )
        return None if found is None else list(found)

    def _applies(self, toolchain: Toolchain, variant: Variant) -> bool:
        return toolchain.when is None or self._selector.facts(variant).satisfy(grammar.parse(toolchain.when))

    def _first(self, variant: Variant) -> Toolchain | None:
        tables = self._project.settings.toolchains.values()
        found: Toolchain | None = self._project.plugins.first(
            "condbuild_toolchain",
            "a Toolchain",
            lambda result: isinstance(result, Toolchain),
            variant=variant,
            host=self._host,
            # A table with no `when` is used only by name.
            configured=[table for table in tables if table.when and self._applies(table, variant)],
        )
        if found and not self._applies(found, variant):
            raise CondbuildError(
                f"a plugin offers {variant.name} the toolchain {found.name!r}, which is for {found.when!r}",
                hint="return None from condbuild_toolchain for other variants",
            )
        return found

    def _named(self, variant: Variant, name: str) -> Toolchain | None:
        tables = self._project.settings.toolchains
        if name in tables:
            if not self._applies(tables[name], variant):
                raise MissingToolchainError(
                    f"the toolchain {name!r} is for {tables[name].when!r}, which {variant.name} is not",
                    hint="ask only for the variants that it builds, with os= and arch=",
                )
            return tables[name]
        if name == "zig":
            return zig.condbuild_toolchain(variant)
        if name == "gcc":
            if platform_of(variant) == self._host and which("gcc"):
                return Toolchain(name="gcc")
            return gcc.condbuild_toolchain(variant)
        found = self._first(variant)
        if found and found.name == name:
            return found
        known = {"zig", "gcc", *tables, *([found.name] if found else [])}
        raise CondbuildError(
            f"unknown toolchain {shown(name)} for {variant.name}", hint=suggestion(name, known)
        )

    def _ways_out(self, variant: Variant, forced: str | None) -> str:
        if variant.abi == "msvc":
            return "the msvc ABI needs Visual Studio, on Windows; from here, build with abi=gnu"
        ways = []
        if zig.target(variant) and forced != "gcc":
            ways.append(zig.INSTALL)
        if (triple := gcc.triple(variant)) and forced != "zig":
            ways.append(f"install {triple}-gcc")
        ways.append(f'name a compiler in condbuild.toml, under [toolchains.NAME] with when = "{variant.os}"')
        return "\nor ".join(ways)
