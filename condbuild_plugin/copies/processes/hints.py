"""What to tell the user about a script that was written for this machine alone."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence

from ...core import patterns
from ...core.columns import columns
from ...core.variant import Variant, platform_of
from ...project.script_text import ScriptText

_MISSING_LIBRARY = re.compile(
    r"(?:cannot find -l|library not found for -l|unable to find library -l"
    r"|unable to find \w+ system library '|ld: library ')([\w+.-]*\w)"
)
_MISSING_HEADER = re.compile(r"fatal error: '?([^\s:']+)(?:: No such file|' file not found)")
_FAILED_CHECK = re.compile(r"Checking for .*(?:library|header file) (\S+?)\.\.\. (?:\(cached\) )?no")


def of_hosts_branch(scripts: ScriptText, variant: Variant, arguments: Sequence[str]) -> str | None:
    """For a variant of another system than this machine's, to which `[arguments]` gives nothing."""
    switch, question = scripts.platform_switch(), scripts.question_to_host()
    host = Variant.host().os
    table = f'[arguments]\n"{variant.os}" = ["{switch[1] if switch else "platform"}={variant.os}"]'
    if switch and any(word.startswith(f"{switch[1]}=") for word in arguments):
        return None
    if switch:
        return (
            f"{switch[0]} reads {switch[1]}=, and was not given it, so the script has probably taken its"
            f" {host} branch for {variant.os}. Put its own value for {variant.os} in condbuild.toml:\n{table}"
        )
    if question:
        return (
            f"{question[0]} asks {question[1]}, which describes this machine, so the script may have"
            f" taken its {host} branch for {variant.os}. If that matters, let it read a switch, as in"
            f' ARGUMENTS.get("platform"), and pass that in condbuild.toml:\n{table}'
        )
    return None


def of_running(program: str, variant: Variant) -> str:
    return (
        f"the build runs {program}, but has made it for {platform_of(variant).name} and not for this machine."
        " If it is a test, name only the targets to build, or run it with env.Run, which uses wine or qemu."
        ' If the build needs what it writes, load the tool with env.Tool("condbuild"), and build it with'
        " env.ForHost().Program(...)"
    )


def of_missing_library(output: str, variant: Variant, *, has_read_scripts: bool) -> str | None:
    """From the output of a build that has failed."""
    libraries = [f"the library {name}" for name in _MISSING_LIBRARY.findall(output)]
    headers = [f"the header {name}" for name in _MISSING_HEADER.findall(output)]
    checks = [] if has_read_scripts else _FAILED_CHECK.findall(output)[-1:]
    missing = list(dict.fromkeys((*libraries, *headers, *checks)))
    if not missing or platform_of(variant) == Variant.host():
        return None
    return (
        f"the toolchain for {platform_of(variant).name} lacks {', '.join(missing[:5])}. What is installed for"
        " this machine does not serve another platform. Install or build it for that one, and name its"
        " folders with ccflags and linkflags under [toolchains] in condbuild.toml; or, if the project can do"
        " without it, turn it off under [arguments]"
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
