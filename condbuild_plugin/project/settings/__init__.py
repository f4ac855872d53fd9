"""`condbuild.toml`, `condbuild.local.toml`, and the keyword arguments that take the same keys.

A key is a field of `Settings` and a line of `_READERS`. A table has its type and its reader in a module
beside this. A reader names the key that is wrong, and `load` adds the file.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...core.axes import Declared
from ...core.errors import CondbuildError
from ...core.flags import FlagSpec
from ...core.toolchain import Toolchain
from .. import schema
from ..schema import Reader, list_of, table_of
from .axes import AXES, Axes, read_axes, read_axis_conditions, read_own_axes
from .command_line import VARIABLES, Variables, read_arguments, read_presets, read_words
from .compilers import GCC_MODES, Mode, read_modes, read_toolchains
from .files import (
    FILE_NAME,
    LOCAL_FILE_NAME,
    SCONSTRUCT_NAMES,
    file_that_sets,
    files_in,
    find_root,
    merged,
    read_toml,
    shortest,
)
from .flag_table import read_flags
from .libraries import CHANNELS, Library, bearing_on_lock, laid_over, read_channels, read_library
from .release import Release, read_release
from .suffixes import read_suffixes
from .tests import Tests, read_tests

__all__ = [
    "AXES",
    "FILE_NAME",
    "GCC_MODES",
    "LOCAL_FILE_NAME",
    "SCONSTRUCT_NAMES",
    "VARIABLES",
    "Axes",
    "Mode",
    "Settings",
    "file_that_sets",
    "files_in",
    "find_root",
    "load",
    "read_axes",
]


@dataclass(frozen=True)
class Settings:
    sources: tuple[str, ...] = ()
    plain: tuple[str, ...] = ()
    #: Patterns for the outputs that each variant copies into the project.
    collect: tuple[str, ...] = ()
    build_dir: str = "build"
    go_version: str | None = None
    launcher: tuple[str, ...] = ()
    share_objects: bool = True
    build_record: bool = True
    max_variants: int = 4096
    plugins: tuple[object, ...] = ()
    #: Our command-line variable, and what the project calls it instead; None where it is given up.
    words: Mapping[str, str | None] = field(default_factory=dict)
    presets: Mapping[str, Variables] = field(default_factory=dict)
    #: The preset of a command that names none. Empty for none.
    preset: str = ""
    flags: Mapping[str, FlagSpec] = field(default_factory=dict)
    axes: Declared = field(default_factory=dict)
    #: The `when` of each of those that only some platforms have.
    axis_conditions: Mapping[str, str] = field(default_factory=dict)
    modes: Mapping[str, Mode] = field(default_factory=dict)
    matrix: Axes = field(default_factory=Axes)
    rules: Mapping[str, str] = field(default_factory=dict)
    suffixes: Mapping[str, str] = field(default_factory=dict)
    toolchains: Mapping[str, Toolchain] = field(default_factory=dict)
    #: Conditions, and what the script is given where they hold, when variants are built in copies.
    arguments: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    libraries: Mapping[str, Library] = field(default_factory=dict)
    channels: tuple[str, ...] = CHANNELS
    #: Whether one person's settings ask for other conda packages or channels than the project's do.
    has_personal_packages: bool = False
    tests: Tests = field(default_factory=Tests)
    #: Path patterns, and the codes of `check` that are not reported under them.
    silence: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    release: Release | None = None

    def conditions(self) -> list[str]:
        """Every condition that the settings hold."""
        whens = [toolchain.when for toolchain in self.toolchains.values() if toolchain.when]
        whens += [library.when for library in self.libraries.values() if library.when]
        return [*self.rules.values(), *self.suffixes.values(), *self.matrix.exclude, *self.arguments, *whens]


_READERS: dict[str, Reader[Any]] = {
    "sources": list_of(schema.name),
    "plain": list_of(schema.name),
    "collect": list_of(schema.pattern_in_project),
    "build_dir": schema.name,
    "go_version": schema.matching(r"1\.[0-9]{1,3}(\.[0-9]+)?", 'a version in quotes, such as "1.27"'),
    "launcher": schema.command,
    "share_objects": schema.boolean,
    "build_record": schema.boolean,
    "max_variants": schema.count,
    "plugins": list_of(lambda plugin, at: plugin if hasattr(plugin, "__dict__") else schema.name(plugin, at)),
    "words": read_words,
    "presets": read_presets,
    "preset": schema.text,
    "flags": read_flags,
    "axes": read_own_axes,
    "modes": read_modes,
    "rules": table_of(schema.condition),
    "suffixes": read_suffixes,
    "toolchains": read_toolchains,
    "arguments": read_arguments,
    "libraries": table_of(read_library),
    "channels": read_channels,
    "release": read_release,
    "tests": read_tests,
    "silence": table_of(list_of(schema.name)),
}


def load(paths: Sequence[str], overrides: Mapping[str, Any]) -> Settings:
    """The settings of some files, with each key of `overrides` replacing the files' own."""
    given_axes = read_own_axes(overrides["axes"], "axes") if "axes" in overrides else None
    shared, values = _read_files(paths, given_axes)
    own_axes = values.get("axes", {}) if given_axes is None else given_axes
    given = _read_table(overrides, own_axes)
    is_personal = bearing_on_lock(shared | given) != bearing_on_lock(values | given)
    return Settings(**values | given, has_personal_packages=is_personal)


def _read_files(paths: Sequence[str], given_axes: Declared | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values without one person's file, and with it.

    Each file is laid over those before it. They were right without it, so an error is that file's.
    """
    shared: dict[str, Any] = {}
    document: dict[str, Any] = {}
    values: dict[str, Any] = {}
    for path in paths:
        try:
            document = _laid_over(document, read_toml(path))
            # The axes come first, because they say which keys a matrix has.
            own_axes = read_own_axes(document.get("axes", {}), "axes") if given_axes is None else given_axes
            values = _read_table(document, own_axes)
        except CondbuildError as error:
            raise error.at(shortest(path)) from None
        if os.path.basename(path) != LOCAL_FILE_NAME:
            shared = values
    return shared, values


def _laid_over(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    document = merged(below, above)
    if isinstance(above.get("libraries"), Mapping):
        document["libraries"] = laid_over(below.get("libraries", {}), above["libraries"])
    return document


def _read_table(table: Mapping[str, Any], own_axes: Declared) -> dict[str, Any]:
    values = schema.fields(table, "", _READERS | {"matrix": lambda value, at: read_axes(value, at, own_axes)})
    if "axes" in table:
        values["axis_conditions"] = read_axis_conditions(table["axes"], "axes")
    return values
