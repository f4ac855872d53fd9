"""Chooses the packages for a platform, with py-rattler."""

from __future__ import annotations

import asyncio
import platform
import re
from collections.abc import Sequence
from pathlib import Path

import rattler
from rattler import exceptions

from ...core.errors import CondbuildError
from ...core.trace import suppress
from ...core.variant import Variant, platform_of
from .. import store
from ..choice import without
from ..glibc import of_host, of_variant
from ..known import is_in_conda
from ..source import LibraryOrder, NotForVariantError
from . import channels, lock, network
from .lock import Package

#: What programs may need where the variant does not say, so that the lock suits most machines. zig's programs
#: for macOS need 13 anyway.
_USUAL = {"linux": "2.28", "darwin": "13.0", "windows": "10"}
_SYSTEMS = {"linux": "__glibc", "darwin": "__osx", "windows": "__win"}
_NEWEST = {"linux": "2.999", "darwin": "999", "windows": "999"}


def solve(order: LibraryOrder, preferred: Sequence[Package]) -> tuple[Package, ...]:
    """The wanted packages and all that they need. Those that are `preferred` stay as long as they fit."""
    order.say(f"choosing versions of {', '.join(order.wanted)} for {platform_of(order.variant).name}")
    solver = _Solver(order)
    try:
        records = asyncio.run(solver.solve(preferred))
    except (exceptions.GatewayError, exceptions.FetchRepoDataError, exceptions.IoError) as error:
        raise CondbuildError(
            f"cannot read the packages of {solver.names}: {network.cause(error)}", hint=network.NO_NETWORK
        ) from None
    return tuple(sorted(map(solver.package, records), key=lambda package: package.name))


class _Solver:
    def __init__(self, order: LibraryOrder) -> None:
        self._variant = order.variant
        self._specs = {name: _spec(name, version) for name, version in order.wanted.items()}
        self._channels = {name: network.of_rattler(each) for name, each in channels.by_name(order).items()}
        self.names = " and ".join(self._channels)
        self._subdirs = [rattler.Subdir(str(channels.subdir(order.variant))), rattler.Subdir("noarch")]
        self._gateway = rattler.Gateway(Path(store.top(), "indexes"), client=network.client())

    async def solve(self, preferred: Sequence[Package]) -> list[rattler.RepoDataRecord]:
        known = await self._records([*self._specs, *(package.name for package in preferred)])
        self._check_names({record.name.normalized for record in known})
        sums = {package.sha256 for package in preferred}
        kept = list({r.name.normalized: r for r in known if r.sha256 and r.sha256.hex() in sums}.values())
        for system in _system_versions(self._variant):
            with suppress(exceptions.SolverError):
                return await self._solve(system, kept)
        try:
            records = await self._solve(_NEWEST[self._variant.os], [])
        except exceptions.SolverError as error:
            raise NotForVariantError(
                f"no versions in {self.names} fit [libraries] for {platform_of(self._variant).name}:\n  "
                + network.cause(error).replace("\n", "\n  "),
                hint='allow other versions; "*" takes any',
            ) from None
        raise self._too_new(records, system)

    def package(self, record: rattler.RepoDataRecord) -> Package:
        file = "/".join([record.url.rsplit("/", 2)[1], record.file_name])
        address = (record.channel or "").rstrip("/")
        name = next((n for n, each in self._channels.items() if each.base_url.rstrip("/") == address), None)
        if name is None or not record.sha256 or not lock.FILE.fullmatch(file):
            raise CondbuildError(
                f"{file} cannot be locked: it has no SHA-256 checksum, an unusual name or another channel",
                hint="ask for another version",
            )
        return Package(name, file, record.sha256.hex())

    async def _records(self, names: Sequence[str]) -> list[rattler.RepoDataRecord]:
        sources = list(self._channels.values())
        found = await self._gateway.query(sources, self._subdirs, set(names), False, "disabled")
        return [record for records in found for record in records]

    async def _solve(
        self, system: str, kept: Sequence[rattler.RepoDataRecord]
    ) -> list[rattler.RepoDataRecord]:
        os_ = self._variant.os
        versions = {_SYSTEMS[os_]: system}
        if os_ != "windows":
            versions["__unix"] = "0"
        if os_ == "linux":
            versions["__linux"] = "4.18"
        virtual = [
            rattler.GenericVirtualPackage(
                rattler.PackageName(n), rattler.Version(v), rattler.BuildString("0")
            )
            for n, v in versions.items()
        ]
        return await rattler.solve(
            list(self._channels.values()),
            list(self._specs.values()),
            gateway=self._gateway,
            platforms=self._subdirs,
            locked_packages=kept,
            virtual_packages=virtual,
            channel_relations="disabled",
        )

    def _check_names(self, known: set[str]) -> None:
        for name in self._specs:
            if name.lower() not in known:
                naming = "a library goes by its package's name in the channel, as SQLite by 'libsqlite'.\nIf"
                raise NotForVariantError(
                    f"{self.names} has no package {name!r} for {platform_of(self._variant).name}",
                    hint=f"{'if' if is_in_conda(name) else naming} only this platform lacks it,"
                    f' add when = "{without(self._variant)}"',
                )

    def _too_new(self, records: Sequence[rattler.RepoDataRecord], system: str) -> CondbuildError:
        os_ = self._variant.os
        needs = [
            (rattler.Version(match[1]), record.name.normalized)
            for record in records
            for text in record.depends
            if (match := re.match(rf"{_SYSTEMS[os_]} *>=?([\d.]*\d)", text))
        ]
        version, name = max(needs, default=("a later one", "a package"))
        what = {"linux": "glibc", "darwin": "macOS", "windows": "Windows"}[os_]
        other = f"build with abi=gnu.{version}" if os_ == "linux" else "name a folder with `path`"
        return NotForVariantError(
            f"{name} needs {what} {version}, and {platform_of(self._variant).name} is built for {system}",
            hint=f"allow an older version, or {other}",
        )


def _spec(name: str, version: str) -> rattler.MatchSpec:
    # A matchspec could also name a channel or an address, which the lock must not hold.
    if re.fullmatch(r"\w[\w.+-]*", name, re.ASCII) and re.fullmatch(r"[\w.*<>=!~,|+() ]+", version):
        with suppress(exceptions.InvalidMatchSpecError):
            return rattler.MatchSpec(f"{name} {version}")
    raise CondbuildError(
        f"'libraries.{name}' is not a package's name with a version: {version!r}",
        hint='write a version such as "*", "1.3.*" or ">=3,<4"',
    )


def _system_versions(variant: Variant) -> list[str]:
    """The versions of glibc, macOS or Windows to try. This machine's is the last resort."""
    if exact := of_variant(variant):
        return [exact]
    own = {"linux": of_host(), "darwin": platform.mac_ver()[0]}.get(variant.os)
    usual = _USUAL[variant.os]
    return [usual, own] if own and rattler.Version(own) > rattler.Version(usual) else [usual]
