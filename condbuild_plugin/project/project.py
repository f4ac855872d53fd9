"""A project: its root, its settings, and what its plugins add."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ..core import axes, flag_relations, flags, patterns
from ..core.dialect import Dialect
from ..core.errors import CondbuildError, shown
from ..core.platforms import Platform, Platforms
from ..core.spelling import suggestion
from ..core.variant import Variant, is_host_name, parse_name
from . import collisions
from . import settings as settings_file
from .collected import Collected
from .headers import Headers
from .own_axes import OwnAxes
from .plugins import Plugins
from .settings import Settings


class Project:
    def __init__(self, root: str, settings: Settings) -> None:
        #: Absolute. Rules, `plain`, `sources` and the build folder are relative to it.
        self.root = os.path.abspath(root)
        self.settings = settings
        # SCons users write "#" for the project's top.
        folder = os.path.expanduser(re.sub(r"^#/?", "", settings.build_dir))
        self.build_dir = os.path.normpath(os.path.join(self.root, folder))
        if os.path.join(self.root, "").startswith(os.path.join(self.build_dir, "")):
            raise CondbuildError(
                f"the build folder {shown(settings.build_dir)} holds the project itself",
                hint='set build_dir to a folder of its own, such as "build"',
            )
        self.plugins = Plugins()
        self.plugins.add_installed()
        self.plugins.add_named(settings.plugins, self.root)
        self.platforms = Platforms(self.plugins.collect("condbuild_platforms", Platform), settings.modes)
        self.dialects: dict[str, Dialect] = {
            dialect.name: dialect for dialect in self.plugins.collect("condbuild_dialects", Dialect)
        }
        self.by_extension = {e: dialect for dialect in self.dialects.values() for e in dialect.extensions}
        self.headers = Headers()
        for name in settings.flags:
            flags.check_name(name, self.platforms)
        collisions.check(settings, self.platforms)
        self.own_axes = OwnAxes(self.root, settings, self.platforms)

    @classmethod
    def at(cls, root: str, overrides: Mapping[str, Any] | None = None) -> Project:
        """The project in a folder, with the settings files that are there."""
        return cls(root, settings_file.load(settings_file.files_in(root), overrides or {}))

    def dialect(self, name: str) -> Dialect:
        if name not in self.dialects:
            raise CondbuildError(
                f"unknown dialect {shown(str(name))}", hint=suggestion(str(name), self.dialects)
            )
        return self.dialects[name]

    def relative(self, path: str) -> str:
        """A path as the settings spell it: from the root, with `/`."""
        absolute = os.path.abspath(path)
        prefix = os.path.join(self.root, "")
        if absolute.startswith(prefix):
            return absolute[len(prefix) :].replace(os.sep, "/")
        try:
            return os.path.relpath(absolute, self.root).replace(os.sep, "/")
        except ValueError:  # on another drive
            return absolute.replace(os.sep, "/")

    def matches(self, pattern: str, path: str) -> bool:
        """Whether a pattern of the settings matches a path that `relative` gave."""
        if self._ignores_case:
            pattern, path = pattern.lower(), path.lower()
        return patterns.matches(pattern, path)

    @cached_property
    def _ignores_case(self) -> bool:
        """Whether the project's file system does. On macOS and Linux that differs from disk to disk."""
        names = set(os.listdir(self.root)) if os.access(self.root, os.R_OK) else set()
        others = (name.swapcase() for name in names if name.isascii() and name.swapcase() not in names)
        other = next(others, None)
        return other is not None and os.path.lexists(os.path.join(self.root, other))

    @cached_property
    def collected(self) -> Collected:
        """These files are no sources."""
        return Collected(self.root)

    def spelled(self, variable: str) -> str:
        """One of our command-line variables as this project spells it, for a hint."""
        return self.settings.words.get(variable) or variable

    def read_flags(self, given: Mapping[str, str]) -> dict[str, str]:
        """Check some flags, and give their values as a variant keeps them. An empty one removes its flag."""
        declared = self.settings.flags
        for name, value in given.items():
            if name in self.settings.axes:
                example = value if value in self.settings.axes[name] else self.settings.axes[name][0]
                raise CondbuildError(f"{name!r} is an axis, and not a flag", hint=f"write {name}={example}")
            flags.check(name, value, self.platforms, declared)
        return {name: flags.canonical(name, value, declared) for name, value in given.items()}

    def all_flags(
        self, own: Mapping[str, str], asked: Mapping[str, str], *, has_defaults: bool
    ) -> dict[str, str]:
        """A variant's flags: the defaults, its own, those of the command line, and what they all imply."""
        declared = self.settings.flags
        own = {name: flags.canonical(name, value, declared) for name, value in own.items()}
        values = (flags.defaults(declared) if has_defaults else {}) | own | dict(asked)
        # What the command line implies wins over a matrix, as what it says does.
        overruled = flag_relations.implied(asked, declared)
        given = {name: value for name, value in own.items() if name not in overruled} | dict(asked)
        flag_relations.refuse_turning_off(given, values, declared)
        return flag_relations.completed(values, declared)

    def complete(
        self, variant: Variant, asked: Mapping[str, str] | None = None, *, has_defaults: bool = False
    ) -> Variant:
        """The variant with a value on each of its axes, and with `all_flags`."""
        variant = self.own_axes.checked(variant)
        return replace(variant, flags=self.all_flags(variant.flags, asked or {}, has_defaults=has_defaults))

    def with_defaults(self, variant: Variant) -> Variant:
        """The variant with a default for each axis and flag that it does not set."""
        return self.complete(variant, has_defaults=True)

    def variant_named(self, name: str, values: Sequence[str] = ()) -> Variant:
        """The variant that a name stands for. A whole name is exact: only `host` has default flags."""
        return self.complete(parse_name(name, self.platforms, values), has_defaults=is_host_name(name))

    def conflict(self, variant: Variant) -> CondbuildError | None:
        """The error for asking for a variant with two flags that conflict."""
        declared = self.settings.flags
        pair = flag_relations.first_conflict(variant.flags, declared)
        if pair is None:
            return None
        defaults = flags.defaults(declared)
        on_by_default = {name: value for name, value in variant.flags.items() if defaults.get(name) == value}
        causes = flag_relations.implied(on_by_default, declared)
        hint = "ask for one of them"
        for name in (causes.get(each, each) for each in pair):
            if name in on_by_default:
                hint = f"{hint}; {self.spelled('d')}={name}= turns {name!r} off"
                break
        return CondbuildError(flag_relations.describe(pair, variant.flags, declared), hint=hint)

    def mode_ccflags(self, mode: str | None) -> Sequence[str]:
        """What a mode adds to the commands of a compiler like GCC."""
        modes = {**settings_file.GCC_MODES, **self.settings.modes}
        return modes[mode].ccflags if mode else ()

    def defines(self, variant: Variant) -> dict[str, str]:
        """The macros of a variant's axes and flags, and of plugins."""
        defines: dict[str, str] = {}
        wanted = "a dict from C identifiers to strings or numbers"
        for more in self.plugins.each("condbuild_defines", wanted, _are_defines, variant=variant):
            defines |= {name: str(int(v) if isinstance(v, bool) else v) for name, v in more.items()}
        return defines | axes.macros(variant.axes) | flags.macros(variant.flags, self.settings.flags)


def _are_defines(result: object) -> bool:
    return isinstance(result, Mapping) and all(
        isinstance(name, str) and flags.C_IDENTIFIER.fullmatch(name) and isinstance(value, str | int | float)
        for name, value in result.items()
    )
