"""One build of several variants in copies: the orders, and what is said at the end."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence

from ...core import grammar, terminal
from ...core.columns import wrapped_hint
from ...core.errors import CondbuildError
from ...core.summary import Row, table
from ...core.variant import Variant, folder_name, platform_of
from ...goals import Mailbox
from ...project import build_folders, editor_database
from ...project.matrix import of_default_preset
from ...project.request import Request
from ...project.selector import Selector
from ...toolchains.diagnostics import Missing, missing_in
from . import hints
from .orders import Order, Outcome
from .pool import Ended, Pool


class ScriptHasMatrixError(Exception):
    """The script calls `env.Matrix`, and so needs no copies."""


def build(
    selector: Selector,
    variants: Sequence[Variant],
    request: Request,
    arguments: Sequence[str],
    *,
    jobs: int,
    launch_folder: str,
    may_call_matrix: bool,
    variables: Callable[[Variant], list[tuple[str, str]]] = lambda variant: [],
    mailbox: Mailbox[object] | None = None,
) -> int:
    """Give `arguments` to one `scons` for each variant, and return the exit status.

    `variables` gives those of condbuild's own that a variant's script is to see.
    """
    project = selector.project
    folders = {variant.name: os.path.join(project.build_dir, folder_name(variant)) for variant in variants}
    for folder in folders.values():
        build_folders.check_usable(folder, project.root)
    with tempfile.TemporaryDirectory(prefix="condbuild-") as scratch:
        orders = []
        for index, variant in enumerate(variants):
            own, ours = _own_arguments(selector, variant), variables(variant)
            orders.append(
                Order(
                    root=os.path.realpath(project.root),
                    variant=variant,
                    request=request,
                    folder=os.path.realpath(folders[variant.name]),
                    folders=folders,
                    # Of two values, SCons takes the later, so the command line wins.
                    arguments=[*map("=".join, ours), *own, *arguments],
                    variables=ours,
                    has_own_arguments=bool(own),
                    may_call_matrix=may_call_matrix,
                    launch_folder=launch_folder,
                    scratch=os.path.join(os.path.realpath(scratch), str(index)),
                    mailbox=mailbox,
                    is_brief=terminal.is_brief(),
                    has_colour=terminal.has_colour(2),
                )
            )
        pool = Pool(orders, jobs)
        pool.run()
    _raise_for_whole_build([each.outcome for each in pool.ended.values() if each.outcome])
    _serve_editors(selector, variants, pool.ended)
    if mailbox:
        mailbox.report_failed([name for name, each in pool.ended.items() if each.status])
    has_table = mailbox is None or mailbox.goal.prints_table
    _report(variants, pool.ended, project.settings.libraries, has_table=has_table)
    return max((each.status for each in pool.ended.values()), default=0)


def _raise_for_whole_build(outcomes: Sequence[Outcome]) -> None:
    """What one variant's process has found out may hold for all."""
    for outcome in outcomes:
        if outcome.unfit_scons:
            message, hint = outcome.unfit_scons
            raise CondbuildError(message, hint=hint)
        if outcome.calls_matrix:
            raise ScriptHasMatrixError


def _serve_editors(selector: Selector, variants: Sequence[Variant], ended: Mapping[str, Ended]) -> None:
    project, outcomes = selector.project, {name: each.outcome for name, each in ended.items()}
    if any(outcome and outcome.has_cleaned for outcome in outcomes.values()):
        editor_database.remove_if_cleaned(project)
    elif built := [each for each in variants if (outcome := outcomes.get(each.name)) and outcome.row]:
        editor_database.update(project, built, of_default_preset(selector, project.settings.matrix))


def _own_arguments(selector: Selector, variant: Variant) -> list[str]:
    facts, arguments = selector.facts(variant), selector.project.settings.arguments
    return [word for when, words in arguments.items() if facts.satisfy(grammar.parse(when)) for word in words]


def _report(
    variants: Sequence[Variant], ended: Mapping[str, Ended], libraries: Collection[str], *, has_table: bool
) -> None:
    outcomes = [each.outcome for each in ended.values() if each.outcome]
    if not any(outcome.is_silent for outcome in outcomes):
        _print_summary(variants, ended, outcomes, has_table=has_table)
    sys.stdout.flush()
    missing = {variant: found for variant in variants if (found := _missing(variant, ended))}
    all_hints = [hint for variant in variants for hint in _hints(variant, ended, lacks=variant in missing)]
    if missing:
        from ...libraries.hints import for_missing

        all_hints += for_missing(missing, libraries)
    for hint in dict.fromkeys(all_hints):
        sys.stderr.write(wrapped_hint(hint))


def _print_summary(
    variants: Sequence[Variant], ended: Mapping[str, Ended], outcomes: Sequence[Outcome], *, has_table: bool
) -> None:
    if lost := _lost_files(variants, ended):
        sys.stdout.write(f"condbuild: {hints.of_lost_files(lost)}")
    has_crashed = len(outcomes) < len(ended)
    if has_crashed or (has_table and any(outcome.row for outcome in outcomes)):
        rows = [row for variant in variants if (row := _row(variant, ended.get(variant.name)))]
        sys.stdout.write(table(rows))


def _row(variant: Variant, ended: Ended | None) -> Row | None:
    if ended is None:
        return Row(variant.name, "-", "not started")
    return ended.outcome.row if ended.outcome else Row(variant.name, "-", "failed")


def _missing(variant: Variant, ended: Mapping[str, Ended]) -> list[Missing]:
    own = ended.get(variant.name)
    if own is None or own.outcome is None or not own.status or platform_of(variant) == Variant.host():
        return []
    # Only the output tells what a script's own commands lack.
    return list(dict.fromkeys([*own.outcome.missing, *missing_in(own.output)]))


def _hints(variant: Variant, ended: Mapping[str, Ended], *, lacks: bool) -> list[str]:
    own = ended.get(variant.name)
    if own is None or own.outcome is None:
        return []
    found = list(own.outcome.hints)
    # What fails for this machine too is not for want of another branch.
    fails_here = any(each.status for name, each in ended.items() if name.startswith(Variant.host().name))
    if own.outcome.guess and not found and not lacks and not fails_here:
        found.append(own.outcome.guess)
    return found


def _lost_files(variants: Sequence[Variant], ended: Mapping[str, Ended]) -> dict[str, str]:
    """For each file, the variants that have lost it, and the first one's reason."""
    losers: dict[str, dict[str, str]] = {}
    for variant in variants:
        own = ended.get(variant.name)
        if own and own.outcome:
            for path, reason in own.outcome.lost.items():
                losers.setdefault(path, {})[variant.name] = reason
    return {path: _first_reason(reasons) for path, reasons in losers.items()}


def _first_reason(by_variant: Mapping[str, str]) -> str:
    names = list(by_variant)
    listed = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
    return f"{by_variant[names[0]]} ({listed})"
