"""`[words]`, `[presets]` and `[arguments]`."""

from __future__ import annotations

import re
from typing import Any

from ...core.errors import CondbuildError
from .. import schema
from ..schema import list_of, table_of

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


#: A command line's variables, as `(name, value)` in order.
Variables = tuple[tuple[str, str], ...]


def read_presets(value: Any, key: str) -> dict[str, Variables]:
    name = schema.matching(r"\w[\w.+-]*", "letters, digits, '_', '.', '+' and '-'")
    table = table_of(list_of(_variable))(value, key)
    return {name(preset, f"a key of {key}"): variables for preset, variables in table.items()}


def _variable(value: Any, key: str) -> tuple[str, str]:
    name, equals, text = schema.text(value, key).partition("=")
    # Only a flag's value or a program's path has a reason to hold both a space and `=`.
    has_several = "=" not in text.partition(" ")[0] and re.search(r" \w+=", text)
    if not equals or not name.isidentifier() or has_several:
        error = schema.wrong(key, "one NAME=VALUE", value)
        error.hint = 'give each variable a string of its own, as in ["os=host", "mode=debug", "d=trace"]'
        raise error
    return name, text


def read_words(value: Any, key: str) -> dict[str, str | None]:
    spelling = schema.matching(r"[A-Za-z_]\w*", "a new name for the variable, or false")
    readers = dict.fromkeys(
        (*VARIABLES, "preset"), lambda new, at: None if new is False else spelling(new, at)
    )
    words = schema.fields(value, key, readers)
    spelled = [new for word in VARIABLES if (new := words.get(word, word))]
    if len(set(spelled)) < len(spelled):
        raise CondbuildError(f"'{key}' gives two words the same name", hint="rename one, or set it to false")
    return words


def read_arguments(value: Any, key: str) -> dict[str, tuple[str, ...]]:
    table = table_of(list_of(schema.name))(value, key)
    return {schema.condition(when, f"a key of {key}"): words for when, words in table.items()}
