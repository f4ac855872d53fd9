"""Reads in the log why a configure check has said no."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

from SCons.Util import flatten

from ...core.errors import CondbuildError
from ...toolchains import diagnostics, pkg_config
from ...toolchains.diagnostics import Lack, Missing
from ...toolchains.host import HOST
from ..internals import Env
from ..internals.configure import RunningCheck
from ..state import Binding, binding_of

_SUBJECT = r"Checking for .*(?:(header) file|library) (\S+?)\.\.\. "
_FLAGS = "$CC $CXX $CFLAGS $CXXFLAGS $CCFLAGS $CPPFLAGS $LINKFLAGS $_CONDBUILD_CCFLAGS $_CONDBUILD_LINKFLAGS"


def around_check(
    check: Callable[[], object], env: Env, log: str | None, arguments: Sequence[object]
) -> object:
    binding = binding_of(env)
    if binding is None or binding.toolchain is HOST:
        return check()
    asked = {
        str(argument).removeprefix("lib") for argument in flatten(arguments) if isinstance(argument, str)
    }
    libraries = {name.removeprefix("lib") for name in flatten([env.get("LIBS", [])]) if isinstance(name, str)}
    running = RunningCheck(log, os.path.getsize(log) if log else 0, libraries - asked)
    outer, binding.run.check = binding.run.check, running
    try:
        answer = check()
    finally:
        binding.run.check = outer
    if not answer:
        text = running.logged()
        if not _warn_of_refusals(text, env, binding) and (wanted := _wanted(text)):
            binding.findings.last_asked = [replace(each, is_guess=True) for each in wanted]
    return answer


def _warn_of_refusals(text: str, env: Env, binding: Binding) -> bool:
    """A check that tries an option takes it out again, and no is its right answer."""
    refusals = diagnostics.refusals_in(text)
    flags = env.subst(_FLAGS) if refusals else ""
    for refusal in refusals:
        if any(name in flags for name in diagnostics.named_in(refusal)):
            warning = CondbuildError(
                f"configure checks for {binding.variant.name} say no because the compiler refuses"
                f" an option:\n  {refusal.lstrip('|')}",
                hint="leave that option out for this variant, or choose another toolchain",
            )
            binding.run.once(f"warning: {warning}", sys.stderr)
            return True
    return False


def _wanted(text: str) -> list[Missing]:
    """The log of a cached check has its question and its commands, but not what they printed."""
    if subjects := re.findall(_SUBJECT, text):
        is_header, name = subjects[0]
        return [Missing(Lack.HEADER if is_header else Lack.LIBRARY, name)]
    packages = [name for line in text.splitlines() for name in pkg_config.packages_in(line)]
    return [Missing(Lack.PACKAGE, name) for name in packages] or diagnostics.missing_in(text)
