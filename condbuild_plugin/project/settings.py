"""`condbuild.toml`, and the keyword arguments that take the same keys."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..core import flags
from ..core.axes import Declared
from ..core.dialect import decode
from ..core.errors import CondbuildError
from ..core.flags import FlagSpec
from ..core.toolchain import PROGRAMS, Toolchain
from ..core.variant import check_toolchain_name
from . import schema
from .schema import Reader, list_of, table_of

FILE_NAME = "condbuild.toml"
#: In the order in which SCons looks for them.
SCONSTRUCT_NAMES = (
    "SConstruct",
    "Sconstruct",
    "sconstruct",
    "SConstruct.py",
    "Sconstruct.py",
    "sconstruct.py",
)
AXES = ("os", "arch", "abi", "mode", "v_backend")
VARIABLES = (
    "os",
    "arch",
    "abi",
    "mode",
    "v_backend",
    "variant",
    "shard",
    "tags",
    "toolchain",
    "launcher",
    "d",
)


@dataclass(frozen=True)
class Axes:
    """The `[matrix]` table, or the arguments of `env.Matrix`. None stands for an axis that is not given."""

    os: tuple[str, ...] | None = None
    arch: tuple[str, ...] | None = None
    abi: tuple[str, ...] | None = None
    mode: tuple[str, ...] | None = None
    v_backend: tuple[str, ...] | None = None
    flags: tuple[Mapping[str, str], ...] | None = None
    variants: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    toolchain: tuple[str, ...] | None = None
    #: The values that are listed for the project's own axes.
    own: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def listed(self) -> dict[str, tuple[str, ...]]:
        """Each axis that is given, with its values."""
        built_in = {axis: getattr(self, axis) for axis in (*AXES, "toolchain")}
        return {axis: values for axis, values in built_in.items() if values is not None} | dict(self.own)


class Mode(NamedTuple):
    """One `[modes.NAME]` table."""

    ccflags: tuple[str, ...] = ()
    linkflags: tuple[str, ...] = ()


#: The built-in modes, for a compiler with GCC's options.
GCC_MODES = {"debug": Mode(("-O0", "-g")), "release": Mode(("-O2", "-DNDEBUG"))}


@dataclass(frozen=True)
class Settings:
    sources: tuple[str, ...] = ()
    plain: tuple[str, ...] = ()
    build_dir: str = "build"
    go_version: str | None = None
    launcher: tuple[str, ...] = ()
    share_objects: bool = True
    build_record: bool = True
    max_variants: int = 4096
    plugins: tuple[object, ...] = ()
    #: Our command-line variable, and what the project calls it instead; None where it is given up.
    words: Mapping[str, str | None] = field(default_factory=dict)
    flags: Mapping[str, FlagSpec] = field(default_factory=dict)
    axes: Declared = field(default_factory=dict)
    modes: Mapping[str, Mode] = field(default_factory=dict)
    matrix: Axes = field(default_factory=Axes)
    rules: Mapping[str, str] = field(default_factory=dict)
    suffixes: Mapping[str, str] = field(default_factory=dict)
    toolchains: Mapping[str, Toolchain] = field(default_factory=dict)
    #: Conditions, and what the script is given where they hold, when variants are built in copies.
    arguments: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: Path patterns, and the codes of `check` that are not reported under them.
    silence: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def conditions(self) -> list[str]:
        """Every condition that the settings hold."""
        whens = (toolchain.when for toolchain in self.toolchains.values() if toolchain.when)
        return [*self.rules.values(), *self.suffixes.values(), *self.matrix.exclude, *self.arguments, *whens]


def find_root(start: str) -> str:
    """The nearest folder from `start` upwards that has the settings, else an SConstruct, else `start`."""
    folders = [os.path.abspath(start)]
    while (parent := os.path.dirname(folders[-1])) != folders[-1]:
        folders.append(parent)
    for markers in ([FILE_NAME], SCONSTRUCT_NAMES):
        for folder in folders:
            if any(os.path.lexists(os.path.join(folder, marker)) for marker in markers):
                return folder
    return folders[0]


def load(path: str | None, overrides: Mapping[str, Any]) -> Settings:
    """The settings of a file, if there is one, with each key of `overrides` replacing the file's."""
    # The axes come first, because they say which keys a matrix has.
    given_axes = _own_axes(overrides["axes"], "axes") if "axes" in overrides else None
    values: dict[str, Any] = {}
    if path is not None:
        try:
            document = _read_toml(path)
            own_axes = _own_axes(document.get("axes", {}), "axes") if given_axes is None else given_axes
            values = _read_settings(document, own_axes)
        except CondbuildError as error:
            raise error.at(_shortest(path)) from None
    own_axes = values.get("axes", {}) if given_axes is None else given_axes
    return Settings(**values | _read_settings(overrides, own_axes))


def _read_settings(table: Mapping[str, Any], own_axes: Declared) -> dict[str, Any]:
    return schema.fields(table, "", _SETTINGS | {"matrix": lambda value, at: read_axes(value, at, own_axes)})


def read_axes(value: Any, key: str, own_axes: Declared) -> Axes:
    words = _one_or_more(_without_commas(schema.word))
    readers: dict[str, Reader[Any]] = {
        **dict.fromkeys((*own_axes, *AXES), words),
        "toolchain": lambda names, at: tuple(map(check_toolchain_name, words(names, at))),
        "flags": list_of(_flag_set),
        "variants": _one_or_more(_without_commas(_variant_name)),
        "exclude": _one_or_more(schema.condition),
    }
    given = schema.fields(value, key, readers)
    own = {axis: given.pop(axis) for axis in own_axes if axis in given}
    return Axes(**given, own=own)


def _shortest(path: str) -> str:
    return min(path, os.path.relpath(path), key=len)


def _read_toml(path: str) -> dict[str, Any]:
    import tomllib

    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise CondbuildError(f"cannot be read: {error.strerror}") from None
    text = decode(data)
    if data.strip() and not text and len(data) > 4:
        raise CondbuildError("is not text", hint="save it as UTF-8")
    # A legacy code page does no harm in a comment, but a value in one would be misread.
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise _toml_error(str(error), text) from None
    if "\ufffd" in repr(document):
        raise CondbuildError("has a key or a value that is not UTF-8", hint="save it as UTF-8")
    return document


def _toml_error(message: str, text: str) -> CondbuildError:
    match = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if not match:
        return CondbuildError(f"bad TOML: {message}")
    line = int(match[2])
    return CondbuildError(
        f"bad TOML: {match[1]}", line=line, text=text.split("\n")[line - 1], column=int(match[3]) - 1
    )


def _one_or_more(item: Reader[str]) -> Reader[tuple[str, ...]]:
    return lambda value, key: (item(value, key),) if isinstance(value, str) else list_of(item)(value, key)


def _without_commas(item: Reader[str]) -> Reader[str]:
    def read(value: Any, key: str) -> str:
        text = item(value, key)
        if "," in text:
            values = [part.strip() for part in text.split(",") if part.strip()]
            raise CondbuildError(f"'{key}' has several values in one string", hint=f"write a list: {values}")
        return text

    return read


def _variant_name(value: Any, key: str) -> str:
    return schema.name(getattr(value, "name", value), key)


def _flag_set(value: Any, key: str) -> dict[str, str]:
    if isinstance(value, Mapping):
        return table_of(lambda v, at: str(int(v)) if isinstance(v, int) else schema.text(v, at))(value, key)
    if isinstance(value, str):
        raise CondbuildError(
            f"'{key}' must be a list of flags, not {value!r}",
            hint=f'flags is a list of flag sets: [[], ["{value}"]] builds without and with it',
        )
    return dict(map(flags.split, list_of(schema.name)(value, key)))


def _flag_spec(value: Any, key: str) -> FlagSpec:
    readers: dict[str, Reader[Any]] = {
        "help": schema.text,
        "values": list_of(schema.word),
        "macro": _matching(flags.C_IDENTIFIER.pattern, "a C identifier"),
        "string": schema.boolean,
        "default": lambda default, at: default if isinstance(default, bool) else schema.word(default, at),
    }
    spec = FlagSpec(**schema.fields(value, key, readers))
    if spec.is_boolean and (spec.values or spec.string):
        raise CondbuildError(
            f"'{key}' is a boolean, because its default is true or false, so it takes no values or string",
            hint="take those out, or give one of the values as the default",
        )
    if spec.values and spec.default not in (None, *spec.values):
        raise schema.wrong(f"{key}.default", "one of " + ", ".join(spec.values), spec.default)
    return spec


def _own_axes(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    spelling = _matching(r"[a-z0-9]+([_.-][a-z0-9]+)*", "lower-case letters and digits, with '_', '.' or '-'")
    table = table_of(list_of(lambda word, at: spelling(schema.word(word, at), at)))(value, key)
    for axis, values in table.items():
        if not values or len(set(values)) < len(values):
            raise schema.wrong(f"{key}.{axis}", "a list of different values, the default first", list(values))
    return {_lower_case_name(axis, f"a key of {key}"): values for axis, values in table.items()}


def _modes(value: Any, key: str) -> dict[str, Mode]:
    readers = dict.fromkeys(("ccflags", "linkflags"), list_of(schema.text))
    tables = table_of(lambda table, at: Mode(**schema.fields(table, at, readers)))(value, key)
    return {_lower_case_name(name, f"a key of {key}"): mode for name, mode in tables.items()}


def _lower_case_name(value: Any, key: str) -> str:
    return _matching(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", "lower-case letters, digits and '_'")(value, key)


def _toolchains(value: Any, key: str) -> dict[str, Toolchain]:
    readers: dict[str, Reader[Any]] = {
        "when": schema.condition,
        "prefix": schema.text,
        **dict.fromkeys(PROGRAMS, schema.command),
        "sysroot": schema.name,
        **dict.fromkeys(("ccflags", "linkflags"), list_of(schema.text)),
        "runner": lambda runner, at: () if runner in ([], ()) else schema.command(runner, at),
        "env": table_of(schema.text),
    }
    tables = table_of(lambda table, at: schema.fields(table, at, readers))(value, key)
    return {name: Toolchain(name=name, **table) for name, table in tables.items()}


def _words(value: Any, key: str) -> dict[str, str | None]:
    spelling = _matching(r"[A-Za-z_]\w*", "a new name for the variable, or false")
    readers = dict.fromkeys(VARIABLES, lambda new, at: None if new is False else spelling(new, at))
    words = schema.fields(value, key, readers)
    spelled = [new for word in VARIABLES if (new := words.get(word, word))]
    if len(set(spelled)) < len(spelled):
        raise CondbuildError(f"'{key}' gives two words the same name", hint="rename one, or set it to false")
    return words


def _arguments(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    table = table_of(list_of(schema.name))(value, key)
    return {schema.condition(when, f"a key of {key}"): words for when, words in table.items()}


def _suffixes(value: Any, key: str) -> dict[str, str]:
    suffix = _matching(r"_?[A-Za-z0-9]+(_[A-Za-z0-9]+)*", "letters, digits and '_'")
    table = table_of(schema.condition)(value, key)
    return {suffix(word, f"a key of {key}").lstrip("_").lower(): text for word, text in table.items()}


def _matching(pattern: str, wanted: str) -> Reader[str]:
    def read(value: Any, key: str) -> str:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise schema.wrong(key, wanted, value)
        return value

    return read


_SETTINGS: dict[str, Reader[Any]] = {
    "sources": list_of(schema.name),
    "plain": list_of(schema.name),
    "build_dir": schema.name,
    "go_version": _matching(r"1\.[0-9]{1,3}(\.[0-9]+)?", 'a version in quotes, such as "1.27"'),
    "launcher": schema.command,
    "share_objects": schema.boolean,
    "build_record": schema.boolean,
    "max_variants": schema.count,
    "plugins": list_of(lambda plugin, at: plugin if hasattr(plugin, "__dict__") else schema.name(plugin, at)),
    "words": _words,
    "flags": table_of(_flag_spec),
    "axes": _own_axes,
    "modes": _modes,
    "rules": table_of(schema.condition),
    "suffixes": _suffixes,
    "toolchains": _toolchains,
    "arguments": _arguments,
    "silence": table_of(list_of(schema.name)),
}
