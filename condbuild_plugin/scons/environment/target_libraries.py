"""Looks at a cross build's compiles and links for what the target lacks, or has only this machine's of."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace

from ...core import compiler_command
from ...core.paths import is_below
from ...core.variant import platform_of
from ...toolchains import host_folders
from ...toolchains.base import GccLike, Job, Run
from ...toolchains.probes import Probe
from ..state import Binding

#: Where a system has no such library, its C library has the functions, or nothing has.
_PARTS_OF_C_LIBRARY = ("rt", "dl", "m", "pthread")
#: These have all four, if only as empty files.
_WITH_ALL_PARTS = ("linux", "js")
#: With -k, one cause may fail a thousand commands.
_MOST_EXAMINED = 6


def run_job(job: Job, run: Run, entering: Sequence[str], binding: Binding) -> int:
    """`entering` takes the shell to the job's folder."""
    toolchain, findings = binding.found_toolchain or GccLike(), binding.findings
    _warn_of_host_folders(job, toolchain, binding)
    if job.links and binding.variant.os not in _WITH_ALL_PARTS:
        job = _without_absent_parts(Probe(toolchain, job, entering), binding)
    status = toolchain.run(job, run)
    # A signal gives another status.
    if status in (1, 2) and not job.is_check and findings.examined < _MOST_EXAMINED:
        findings.examined += 1
        findings.missing += Probe(toolchain, job, entering).missing()
    return status


def _without_absent_parts(probe: Probe, binding: Binding) -> Job:
    job, check = probe.job, binding.run.check
    names = [name for name in compiler_command.libraries(job.arguments) if name in _PARTS_OF_C_LIBRARY]
    if job.is_check:
        names = [name for name in names if check and name in check.given_libraries]
    absent = probe.absent_libraries(names)
    for name in absent:
        line = f"{platform_of(binding.variant).name} has no lib{name}, so its links leave out -l{name}"
        binding.run.once(line, sys.__stderr__)
    options = [f"-l{name}" for name in absent]
    return replace(job, words=[word for word in job.words if word.strip('"') not in options])


def _warn_of_host_folders(job: Job, toolchain: GccLike, binding: Binding) -> None:
    if not any(map(host_folders.may_name_one, job.words)):
        return
    meant = {
        *host_folders.named_by([*toolchain.command("cc"), *toolchain.ccflags, *toolchain.linkflags]),
        *binding.findings.named_by_pkg_config,
    }
    own = [binding.setup.project.root, *filter(None, [toolchain.sysroot])]
    own += [str(folder.parent) for folder in binding.build.package_folders]
    for folder in host_folders.named_by(job.arguments):
        is_meant = folder in meant or any(is_below(folder, top) for top in own)
        if not is_meant and host_folders.is_foreign(folder, binding.variant):
            binding.run.once(f"warning: {host_folders.warning(folder, binding.variant)}", sys.__stderr__)
