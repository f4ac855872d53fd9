"""What to tell the user about a script that was written for this machine alone."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...core import patterns
from ...core.columns import columns
from ...core.variant import Variant, platform_of
from ...project.host_questions import HostQuestions, Question, Switch


class Unanswered(NamedTuple):
    """A switch for the target that the script was not given."""

    asker: HostQuestions
    switch: Switch
    value: str | None


def of_switches(unanswered: Sequence[Unanswered]) -> str:
    for asker, switch, value in unanswered:
        if value is None:
            return (
                f"the script's {switch.names[0]}= has no value for {asker.target}, so the script has probably"
                f" taken its {asker.host} branch. It takes {', '.join(filter(None, switch.choices))}"
            )
    names = " and ".join(f"{switch.names[0]}=" for _, switch, _ in unanswered)
    host = "-".join(asker.host for asker, _, _ in unanswered)
    target = "-".join(asker.target for asker, _, _ in unanswered)
    lines = [
        f'\n"{asker.target}" = {json.dumps([f"{switch.names[0]}={value}"])}'
        for asker, switch, value in unanswered
    ]
    return (
        f"the script was not given its {names}, so it has probably taken its {host} branch for {target}."
        f" Put this in condbuild.toml:\n[arguments]{''.join(lines)}"
    )


def of_question(asker: HostQuestions, question: Question) -> str:
    name = "platform" if asker.axis == "os" else "arch"
    return (
        f"{question.place} asks {question.text}, which describes this machine, so the script may have"
        f" taken its {asker.host} branch for {asker.target}. If that matters, let it read a switch, as in"
        f' ARGUMENTS.get("{name}"), and pass that in condbuild.toml:\n'
        f'[arguments]\n"{asker.target}" = ["{name}={asker.value(Switch([name]))}"]'
    )


def of_running(program: str, variant: Variant) -> str:
    return (
        f"the build runs {program}, but has made it for {platform_of(variant).name} and not for this machine."
        " If it is a test, name only the targets to build, or run it with env.Run, which uses wine or qemu."
        ' If the build needs what it writes, load the tool with env.Tool("condbuild"), and build it with'
        " env.ForHost().Program(...)"
    )


def of_lost_files(reasons: Mapping[str, str]) -> str:
    """`reasons` has a line for each path."""
    paths = sorted(reasons)
    return (
        "Glob leaves these files out because of their names:\n"
        + columns([(path, reasons[path]) for path in paths], "  ")
        + "  hint: if a name is not meant that way, list the file in condbuild.toml:\n"
        + f"    plain = {json.dumps(list(map(patterns.escape, paths)), ensure_ascii=False)}\n"
    )
