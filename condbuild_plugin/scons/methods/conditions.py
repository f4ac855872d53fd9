"""`env.Match` and `env.When`."""

from __future__ import annotations

from ...core import grammar
from ...core.errors import CondbuildError
from ..environment import changes
from ..internals import Env
from ..messages import calling_line, stops_build
from ..state import bound

_NOTHING = object()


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


def when(env: Env, condition: str, value: object, otherwise: object = _NOTHING) -> object:
    holds = match(env, condition)
    otherwise = [] if otherwise is _NOTHING else otherwise
    chosen, other = (value, otherwise) if holds else (otherwise, value)
    binding = bound(env)
    if binding.build.place.moves_targets or holds == binding.selector.facts(
        binding.setup.default_variant
    ).satisfy(grammar.parse(condition)):
        return chosen
    return changes.not_for_host(chosen, other)
