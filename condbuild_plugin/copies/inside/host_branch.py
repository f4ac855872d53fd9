"""Notices that a script which knows nothing of condbuild has taken this machine's branch for a variant."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.paths import relative
from ...core.trace import suppress, trace
from ...core.variant import Variant
from ...project.host_questions import HostQuestions
from ...scons.internals import variables
from ..folder.copy import Copy
from ..processes import hints
from ..processes.orders import Order


@dataclass(frozen=True)
class Doubt:
    hint: str
    #: Whether the script is known to have a way for the target, which it has not gone.
    is_certain: bool


def doubt(order: Order, copy: Copy, declared: variables.Declared) -> Doubt | None:
    """Once the scripts have run, to their end or not."""
    variant, host = order.variant, Variant.host()
    axes = [("os", host.os, variant.os), ("arch", host.arch, variant.arch)]
    differing = [(axis, ours, theirs) for axis, ours, theirs in axes if ours != theirs]
    if not differing:
        return None
    texts, switches = dict(_texts_run(copy)), declared.switches()
    askers = [HostQuestions(texts, *each) for each in differing]
    found = [(asker, asker.switch(switches, order.arguments)) for asker in askers]
    trace("the script's switches for the platform: %s", [switch for _, switch in found])
    unanswered = [
        hints.Unanswered(asker, switch, asker.value(switch))
        for asker, switch in found
        if switch and not asker.is_answered(switch, order.arguments)
    ]
    if unanswered:
        return Doubt(hints.of_switches(unanswered), is_certain=True)
    # There is no telling what the user's arguments do, so they are taken for the answer.
    if order.has_own_arguments or any(switch for _, switch in found):
        return None
    return _of_question(askers)


def _of_question(askers: Sequence[HostQuestions]) -> Doubt | None:
    for asker in askers:
        if question := asker.question():
            return Doubt(hints.of_question(asker, question), question.names_target)
    return None


def _texts_run(copy: Copy) -> Iterator[tuple[str, str]]:
    """The project's scripts, tools and modules that this process has run, the topmost first."""
    modules = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    files = {*variables.scripts_read(), "site_scons/site_init.py"}
    files.update(file for file in modules if isinstance(file, str))
    paths = {os.path.normpath(os.path.join(copy.top, file)) for file in files}
    for path in sorted(filter(copy.has_original, paths), key=lambda path: (path.count(os.sep), path)):
        with suppress(OSError):
            text = Path(path).read_text(encoding="utf-8", errors="replace")
            yield relative(copy.original(path), copy.root), text
