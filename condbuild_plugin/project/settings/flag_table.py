"""`[flags]`."""

from __future__ import annotations

from typing import Any

from ...core import flag_relations, flags
from ...core.errors import CondbuildError
from ...core.flags import FlagSpec
from .. import schema
from ..schema import Reader, list_of, table_of


def read_flags(value: Any, key: str) -> dict[str, FlagSpec]:
    declared = table_of(_flag)(value, key)
    flag_relations.check(declared, key)
    return declared


def _flag(value: Any, key: str) -> FlagSpec:
    readers: dict[str, Reader[Any]] = {
        "help": schema.text,
        "values": list_of(schema.word),
        "macro": schema.matching(flags.C_IDENTIFIER.pattern, "a C identifier"),
        "string": schema.boolean,
        **dict.fromkeys(("implies", "conflicts"), schema.one_or_more(schema.name)),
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
