"""apt with this machine's sources and a state of its own, in which nothing is installed."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.errors import CondbuildError
from ...core.trace import trace

#: The system's hooks would refresh the system's own caches.
_HOOKS = (
    *("APT::Update::Pre-Invoke", "APT::Update::Post-Invoke", "APT::Update::Post-Invoke-Success"),
    *("APT::Update::Post-Invoke-Stats", "APT::Install::Pre-Invoke", "APT::Install::Post-Invoke-Success"),
    *("AptCli::Hooks", "Binary::apt-get::AptCli::Hooks", "DPkg"),
)


class AptError(CondbuildError):
    """Its message is what apt has printed."""


class Package(NamedTuple):
    name: str
    version: str
    #: Every name in its dependencies, alternatives too. Not `python3:any`, which is a tool.
    needs: tuple[str, ...]
    provides: tuple[str, ...]
    #: Whether it has programs that any architecture's packages may run, rather than a library.
    is_tool: bool
    size: int
    checksum: str


class Apt:
    def __init__(self, state: str, arch: str) -> None:
        if '"' in state:
            raise CondbuildError(f"apt cannot use the folder {state}", hint="set XDG_CACHE_HOME to another")
        for folder in ("lists/partial", "cache/archives/partial"):
            os.makedirs(os.path.join(state, folder), exist_ok=True)
        Path(state, "status").touch()
        options = {
            "Dir::State": state,
            "Dir::State::lists": f"{state}/lists",
            "Dir::State::status": f"{state}/status",
            "Dir::State::extended_states": f"{state}/extended_states",
            "Dir::Cache": f"{state}/cache",
            "Dir::Cache::archives": f"{state}/cache/archives",
            "Dir::Cache::pkgcache": f"{state}/cache/pkgcache.bin",
            "Dir::Cache::srcpkgcache": "",
            "Dir::Log": f"{state}/log",
            "APT::Architecture": arch,
            "APT::Architectures::": arch,
            "APT::Install-Recommends": "false",
            "APT::Install-Suggests": "false",
            "APT::Cmd::Pattern-Only": "true",
            "Acquire::Languages": "none",
            "Debug::NoLocking": "true",
        }
        lines = [f"#clear {name};\n" for name in (*_HOOKS, "APT::Architectures")]
        lines += [f'{name} "{value}";\n' for name, value in options.items()]
        self._settings = os.path.join(state, "apt.conf")
        Path(self._settings).write_bytes(os.fsencode("".join(lines)))

    def update(self) -> str:
        """Read the sources' lists, and give the complaints. One source may fail and the others do."""
        try:
            return _complaints(self._run("apt-get", ["update"]).stderr)
        except AptError as error:
            return error.message

    def needed_for(self, names: Sequence[str]) -> list[Package]:
        """What apt would install for these names on an empty system."""
        plan = self._run("apt-get", ["install", "--simulate", "--yes", "--", *names]).stdout
        chosen = [f"{name}={version}" for name, version in re.findall(r"(?m)^Inst (\S+) \((\S+)", plan)]
        shown = self._run("apt-cache", ["show", "--", *chosen]).stdout
        return list({each.name: each for each in map(_package, shown.strip().split("\n\n"))}.values())

    def download(self, packages: Iterable[Package], folder: str) -> None:
        """apt checks each file against its source's signed list."""
        self._run("apt-get", ["download", "--", *(f"{p.name}={p.version}" for p in packages)], folder)

    def _run(
        self, program: str, arguments: Sequence[str], folder: str | None = None
    ) -> subprocess.CompletedProcess[str]:
        return run([program, "-q", "-c", self._settings, *arguments], folder)


def run(command: Sequence[str], folder: str | None = None) -> subprocess.CompletedProcess[str]:
    trace("running %s", command)
    process = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "LC_ALL": "C"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if process.returncode:
        unmet = re.findall(r"(?m)^ .*Depends: .*", process.stdout)
        raise AptError("\n".join([*unmet, _complaints(process.stderr)]))
    return process


def _complaints(text: str) -> str:
    return "\n".join(line for line in text.splitlines() if "unsandboxed" not in line)


def _package(stanza: str) -> Package:
    fields = dict(re.findall(r"(?m)^([\w-]+): *(.*)", stanza))

    def names(*keys: str) -> tuple[str, ...]:
        return tuple(re.findall(r"(?:^|[,|]) *([^\s,|(]+)", ",".join(fields.get(key, "") for key in keys)))

    return Package(
        fields["Package"],
        fields["Version"],
        names("Depends", "Pre-Depends"),
        names("Provides"),
        fields.get("Multi-Arch") == "foreign" and fields.get("Architecture") != "all",
        int(fields.get("Size", 0)),
        fields.get("SHA256", ""),
    )
