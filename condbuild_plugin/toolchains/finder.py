"""Chooses a variant's toolchain and runner, by asking the plugins in order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..core import grammar
from ..core.errors import CondbuildError, shown
from ..core.spelling import every_choice
from ..core.toolchain import Toolchain, words
from ..core.trace import trace
from ..core.variant import Variant, platform_of
from ..project.selector import Selector
from . import configured, paths, zig
from .base import GccLike, MissingToolchainError
from .host import HOST


class UnknownToolchainError(CondbuildError):
    """`toolchain=` names nothing that a table or a plugin has for a variant."""


class Finder:
    def __init__(self, selector: Selector, host: Variant) -> None:
        self._selector = selector
        self._project = selector.project
        self._host = host

    def toolchain(self, variant: Variant, forced: str | None, *, host_has_compiler: bool) -> GccLike:
        found = self._named(variant, forced) if forced else self._first(variant)
        if found is HOST and not host_has_compiler:
            found = next((offer for offer in self._offers(variant) if offer is not HOST), None)
        if found is None:
            name = f"{forced} toolchain" if forced else "C toolchain"
            raise MissingToolchainError(
                f"no {name} for {platform_of(variant).name} is installed",
                hint=self._ways_out(variant, forced),
            )
        return found

    def check_name(self, variant: Variant) -> None:
        """Refuse a toolchain in a variant's name that nothing has, whether or not it is installed."""
        name = variant.toolchain
        if name and name not in (*self._project.settings.toolchains, *self._hints(variant)):
            self._named(variant, name)

    def with_cxx(self, variant: Variant, chosen: GccLike, forced: str | None) -> GccLike:
        """The toolchain for a variant that has C++. Only a choice of condbuild's own gives way to another."""
        root = self._project.root
        if forced or not chosen.is_found or not chosen.missing("cxx", root):
            return chosen
        complete = (
            offer for offer in self._offers(variant) if offer is not HOST and not offer.missing("cxx", root)
        )
        return next(complete, chosen)

    def runner(self, variant: Variant, toolchain: Toolchain | None) -> list[str] | None:
        """The words to put before a program to run it here, or None if it cannot run here."""
        if toolchain and toolchain.runner is not None:
            return words(toolchain.runner)
        found = self._project.plugins.first(
            "condbuild_runner",
            "a list of strings",
            lambda result: isinstance(result, list | tuple) and all(isinstance(word, str) for word in result),
            variant=variant,
            toolchain=toolchain,
        )
        return None if found is None else list(found)

    def _applies(self, toolchain: Toolchain, variant: Variant) -> bool:
        return toolchain.when is None or self._selector.facts(variant).satisfy(grammar.parse(toolchain.when))

    def _question(self, variant: Variant, passed: Sequence[str] = ()) -> dict[str, Any]:
        """`passed` are the names of tables that are not to be offered."""
        tables = [each for each in self._project.settings.toolchains.values() if each.name not in passed]
        return {
            "hook": "condbuild_toolchain",
            "wanted": "a Toolchain",
            "valid": lambda result: isinstance(result, Toolchain),
            "variant": variant,
            "host": self._host,
            # A table with no `when` is used only by name.
            "configured": [table for table in tables if table.when and self._applies(table, variant)],
        }

    def _first(self, variant: Variant) -> GccLike | None:
        found = self._project.plugins.first(**self._question(variant))
        return None if found is None else next(self._meant_by(found, variant))

    def _offers(self, variant: Variant, passed: Sequence[str] = ()) -> Iterator[GccLike]:
        """Every plugin's toolchain for a variant, the preferred one first."""
        for found in self._project.plugins.in_turn(**self._question(variant, passed)):
            yield from self._meant_by(found, variant, passed)

    def _meant_by(self, found: Toolchain, variant: Variant, passed: Sequence[str] = ()) -> Iterator[GccLike]:
        """A toolchain itself. Before a table that has only flags come the other toolchains, with those."""
        if not self._applies(found, variant):
            raise CondbuildError(
                f"a plugin offers {variant.name} the toolchain {found.name!r}, which is for {found.when!r}",
                hint="return None from condbuild_toolchain for other variants",
            )
        toolchain = self._ready(found, variant)
        if self._is_table(found) and configured.only_adds(toolchain, variant, self._project.root):
            trace("for %s, the table %r adds to another toolchain", variant, found.name)
            others = (each for each in self._offers(variant, [*passed, found.name]) if each is not HOST)
            if found.name in self._hints(variant):
                others = (each for each in others if each.answers_to(found.name))
            yield from (each.with_additions(toolchain) for each in others)
        yield toolchain

    def _is_table(self, toolchain: Toolchain) -> bool:
        return toolchain is self._project.settings.toolchains.get(toolchain.name)

    def _ready(self, given: Toolchain, variant: Variant) -> GccLike:
        """A toolchain with this machine's paths."""
        toolchain, root = GccLike.of(given), self._project.root
        if self._is_table(given):
            toolchain = zig.completed(paths.expanded(toolchain, root), variant)
        if not toolchain.sysroot:
            return toolchain
        return replace(toolchain, sysroot=os.path.normpath(os.path.join(root, toolchain.sysroot)))

    def _named(self, variant: Variant, name: str) -> GccLike | None:
        tables = self._project.settings.toolchains
        if name in tables:
            if not self._applies(tables[name], variant):
                raise MissingToolchainError(
                    f"the toolchain {name!r} is for {tables[name].when!r}, which {variant.name} is not",
                    hint="ask only for the variants that it builds, with os= and arch=",
                )
            return next(self._meant_by(tables[name], variant))
        known = set(tables)
        for offer in self._offers(variant):
            if offer.answers_to(name):
                return offer
            if offer.answers_to(offer.name):
                known.add(offer.name)
        hints = self._hints(variant)
        if name in hints:
            return None
        raise UnknownToolchainError(
            f"unknown toolchain {shown(name)} for {variant.name}", hint=every_choice(name, {*known, *hints})
        )

    def _hints(self, variant: Variant) -> dict[str, str]:
        results = self._project.plugins.each(
            "condbuild_toolchain_hints",
            "a dict from names to text",
            lambda result: (
                isinstance(result, Mapping) and all(isinstance(text, str) for text in result.values())
            ),
            variant=variant,
        )
        hints: dict[str, str] = {}
        for result in results:
            hints |= {name: text or hints.get(name, "") for name, text in result.items()}
        return hints

    def _ways_out(self, variant: Variant, forced: str | None) -> str:
        if variant.abi == "msvc":
            return "the msvc ABI needs Visual Studio, on Windows; from here, build with abi=gnu"
        ways = [text for name, text in self._hints(variant).items() if text and forced in (None, name)]
        ways.append(f'name a compiler in condbuild.toml, under [toolchains.NAME] with when = "{variant.os}"')
        return "\nor ".join(ways)
