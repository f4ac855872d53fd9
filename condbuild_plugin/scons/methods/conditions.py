"""`env.Match` and `env.When`."""

from __future__ import annotations

from typing import Any

from SCons.Util import is_List

from ...core import grammar
from ...core.errors import CondbuildError
from ..internals import Env
from ..messages import calling_line, stops_build
from ..state import bound

_NOTHING: Any = object()


@stops_build
def match(env: Env, condition: str) -> bool:
    binding = bound(env)
    try:
        if not isinstance(condition, str):
            raise CondbuildError(
                f"a condition is a string, not {condition!r}", hint='as in "linux and arm64"'
            )
        parsed = grammar.parse(condition)
    except CondbuildError as error:
        raise error.at(*calling_line()) from None
    binding.run.warnings.in_condition(binding.selector, parsed, [binding.variant])
    return binding.selector.facts(binding.variant).satisfy(parsed)


def when(env: Env, condition: str, value: Any, otherwise: Any = _NOTHING) -> Any:
    holds = match(env, condition)
    chosen = value if holds else [] if otherwise is _NOTHING else otherwise
    binding = bound(env)
    if not binding.build.checkout and holds != binding.selector.facts(binding.setup.host).satisfy(
        grammar.parse(condition)
    ):
        binding.build.not_for_host += chosen if is_List(chosen) else [chosen]
    return chosen
