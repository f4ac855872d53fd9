"""What to do about a header or a library that a cross build lacks: mostly, add a line to `[libraries]`."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..core.variant import Variant, platform_of
from ..project.settings.libraries import Library
from ..toolchains import host_folders
from ..toolchains.diagnostics import Lack, Missing
from . import known
from .choice import line_of
from .conda import Conda
from .debian import Debian
from .known import Package

_SHOWN = 5

#: For each thing that is missing, the platforms that lack it.
_Lacking = dict[Missing, dict[Variant, None]]


def for_missing(by_variant: Mapping[Variant, Sequence[Missing]], listed: Collection[str]) -> list[str]:
    """A hint's first line is prose, and the rest is to be pasted. `listed` is what `[libraries]` has."""
    explained: dict[str, _Lacking] = {}
    wanted: dict[Package, _Lacking] = {}
    for variant, all_missing in by_variant.items():
        platform = platform_of(variant)
        for missing in all_missing:
            if cause := _other_cause(missing, platform):
                explained.setdefault(cause, {}).setdefault(missing, {})[platform] = None
            elif package := _package(missing):
                wanted.setdefault(package, {}).setdefault(missing, {})[platform] = None
    for package in [package for package in wanted if package.name in listed]:
        cause = (
            f"[libraries] has {package.name} already: see that its `when` holds there, and that the script"
            " names the right folder and library. `condbuild libraries` prints where it is"
        )
        explained.setdefault(cause, {}).update(wanted.pop(package))
    hints = [f"{_what_lacks([lacking])}. {cause}" for cause, lacking in explained.items()]
    return [*hints, _lines_to_add(wanted, has_table=bool(listed))] if wanted else hints


def _other_cause(missing: Missing, platform: Variant) -> str | None:
    """Why no library would help, if none would."""
    if missing.on_disk:
        return _of_case(missing.on_disk)
    package = known.package_of(missing)
    if not package and _is_for_hosts_header(missing, platform):
        return (
            f"This machine's own {missing.includer} includes it. Keep that folder out of the command, and get"
            " the target's library through [libraries]. A *-config program of this machine may be naming it"
        )
    if known.is_of_c_library(missing):
        return "That is a part of the C library: `condbuild doctor` says what to install"
    if package and not (package.is_for_linux_only and platform.os != "linux"):
        return None
    system = "Linux" if package else known.system_of(missing)
    if system == "Windows" and platform.os == "windows" and missing.name != missing.name.lower():
        return _of_case(missing.name.lower())
    if system == "macOS" and platform.os == "darwin":
        return "That is a part of Apple's SDK: set the environment variable SDKROOT to a MacOSX.sdk folder"
    if system is None:
        return None
    way_out = f"have the script leave it out for {platform.os}, perhaps by a switch under [arguments]"
    if missing.kind is Lack.HEADER and not missing.is_guess:
        way_out = "put the code that uses it under #if, or in a file that is named for its system"
    if system == "Unix" and platform.os not in ("windows", "none", "js", "wasip1"):
        system = "other systems or processors"
    return f"That belongs to {system}, and is nothing to install: {way_out}"


def _is_for_hosts_header(missing: Missing, platform: Variant) -> bool:
    """Debian's GCCs for Linux read /usr/include unasked. What they miss then is one architecture's part."""
    folder = os.path.dirname(missing.includer)
    if not host_folders.is_systems(folder) or not host_folders.is_foreign(folder, platform):
        return False
    return bool(Debian().lacks(platform)) or missing.name.startswith(("bits/", "gnu/"))


def _of_case(name: str) -> str:
    return f"Letter case counts on this machine, though not on Windows: write {name}"


def _package(missing: Missing) -> Package | None:
    """None for what is probably the project's own file."""
    package = known.package_of(missing) or known.installed_package_of(missing)
    return package or (None if missing.is_quoted else known.guessed_package_of(missing))


def _what_lacks(all_lacking: Iterable[_Lacking]) -> str:
    names: dict[str, None] = {}
    platforms: dict[str, None] = {}
    for lacking in all_lacking:
        for missing, where in lacking.items():
            checked = ", which the script has asked for" if missing.is_guess else ""
            names[f"the {missing.kind.value} {missing.name}{checked}"] = None
            platforms |= dict.fromkeys(platform.name for platform in where)
    shown = [*list(names)[:_SHOWN], "more"] if len(names) > _SHOWN else list(names)
    return f"{_listed(list(platforms))} {'lacks' if len(platforms) == 1 else 'lack'} {_listed(shown)}"


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _lines_to_add(wanted: Mapping[Package, _Lacking], *, has_table: bool) -> str:
    entries = {
        package.name: _keys(package, [platform for where in lacking.values() for platform in where])
        for package, lacking in wanted.items()
    }
    prose = f"{_what_lacks(wanted.values())}. This machine's libraries do not serve another platform."
    if any("path" in keys for keys in entries.values()):
        prose += " A `path` is a folder with include/ and lib/, into which you build the library."
        if any(_may_be_in_conda(package, lacking) for package, lacking in wanted.items()):
            prose += ' If conda-forge has it, NAME = "*" is enough.'
    lines = [_line(name, keys) for name, keys in entries.items()]
    if has_table:
        return "\n".join([f"{prose} Add this under [libraries] in condbuild.toml:", *lines])
    return "\n".join([f"{prose} Put this in condbuild.toml:", "[libraries]", *lines])


def _may_be_in_conda(package: Package, lacking: _Lacking) -> bool:
    is_served = any(not Conda().lacks(platform) for where in lacking.values() for platform in where)
    return is_served and not package.is_in_conda


def _keys(package: Package, platforms: Sequence[Variant]) -> dict[str, str]:
    keys = {}
    for platform in platforms:
        if package.is_in_conda and not Conda().lacks(platform):
            keys[Conda.key] = "*"
        elif package.debian and not Debian().lacks(platform):
            keys[Debian.key] = package.debian
        else:
            keys["path"] = f"~/{package.name}/$CONDBUILD_VARIANT"
    if Conda.key not in keys:
        # The variants that build today must not come to need it.
        keys["when"] = " or ".join(dict.fromkeys(map(_condition, platforms)))
    return keys


def _condition(platform: Variant) -> str:
    return f"{platform.os} and {platform.arch}" + (" and musl" if platform.abi == "musl" else "")


def _line(name: str, keys: Mapping[str, str]) -> str:
    return f'{name} = "*"' if list(keys) == [Conda.key] else line_of(name, Library(keys))
