"""`[axes]` and `[matrix]`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...core import flags
from ...core.axes import Declared
from ...core.errors import CondbuildError
from ...core.variant import check_toolchain_name
from .. import schema
from ..schema import Reader, list_of, table_of

AXES = ("os", "arch", "abi", "mode", "v_backend")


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


def read_axes(value: Any, key: str, own_axes: Declared) -> Axes:
    words = schema.one_or_more(_without_commas(schema.word))
    readers: dict[str, Reader[Any]] = {
        **dict.fromkeys((*own_axes, *AXES), words),
        "toolchain": lambda names, at: tuple(map(check_toolchain_name, words(names, at))),
        "flags": list_of(_flag_set),
        "variants": schema.one_or_more(_without_commas(_variant_name)),
        "exclude": schema.one_or_more(schema.condition),
    }
    given = schema.fields(value, key, readers)
    own = {axis: given.pop(axis) for axis in own_axes if axis in given}
    return Axes(**given, own=own)


def read_own_axes(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    """Each axis with its values."""
    table = table_of(_own_axis)(value, key)
    return {schema.lower_case_name(axis, f"a key of {key}"): values for axis, (values, _) in table.items()}


def read_axis_conditions(value: Any, key: str) -> dict[str, str]:
    """Each axis that has a `when`, with that."""
    return {axis: when for axis, (_, when) in table_of(_own_axis)(value, key).items() if when}


def _own_axis(value: Any, key: str) -> tuple[tuple[str, ...], str | None]:
    if not isinstance(value, Mapping):
        return _own_values(value, key), None
    table = schema.fields(value, key, {"values": _own_values, "when": schema.condition})
    if "values" not in table:
        raise CondbuildError(f"'{key}' has no values", hint='write { values = ["a", "b"], when = "..." }')
    return table["values"], table.get("when")


def _own_values(value: Any, key: str) -> tuple[str, ...]:
    spelling = schema.matching(
        r"[a-z0-9]+([_.-][a-z0-9]+)*", "lower-case letters and digits, with '_', '.' or '-'"
    )
    values = list_of(lambda word, at: spelling(schema.word(word, at), at))(value, key)
    if not values or len(set(values)) < len(values):
        raise schema.wrong(key, "a list of different values, the default first", list(values))
    return values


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
