"""What ties an environment to its variant, and what a run records of each variant."""

from __future__ import annotations

import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from ..core.decision import Decision
from ..core.errors import CondbuildError
from ..core.variant import Variant, folder_name
from ..core.verdicts import Ending
from ..goals import Mailbox
from ..project.globs import EmptyGlob
from ..project.project import Project
from ..project.request import Request
from ..project.selector import Selector
from ..project.settings.release import Release
from ..project.warnings import Warnings
from ..toolchains.base import GccLike
from ..toolchains.diagnostics import Findings
from ..toolchains.finder import Finder
from .internals import Env, Node
from .internals.configure import RunningCheck
from .kinds import Kind
from .messages import builds_nothing
from .overlay.files import Files
from .overlay.overlay import Overlays
from .overlay.script_writes import ScriptWrites
from .places import InOverlay, Place
from .provenance import Provenance
from .watching import Watchers

if TYPE_CHECKING:
    from ..libraries.found import VariantLibraries

KEY = "_CONDBUILD"


@dataclass(eq=False)
class Run:
    """What all the condbuild environments of one run of SCons share."""

    #: Where all that is declared outside `env.Matrix` is built: in place, or in a copy.
    home: Place
    overlays: Overlays
    warnings: Warnings
    #: Whether `--condbuild-explain` was given.
    explains: bool
    #: The goal of the `condbuild` command that has started this run, if it has one.
    mailbox: Mailbox[object] | None = None
    provenance: Provenance = field(default_factory=Provenance)
    builds: dict[tuple[Setup, str], Build] = field(default_factory=dict)
    #: The variant whose script is being read, inside `env.Matrix`.
    reading: Binding | None = None
    before_matrix: Callable[[], None] = lambda: None
    #: The globs that gave nothing, for each variant of a matrix, and under None for the rest of the scripts.
    _empty_globs: dict[Build | None, list[EmptyGlob]] = field(default_factory=dict)
    #: The targets of `env.Release`.
    archives: list[Node] = field(default_factory=list)
    started_ns: int = field(default_factory=time.time_ns)
    _overlaid: dict[Node, InOverlay] = field(default_factory=dict)
    #: Those who hear of what scripts do to files.
    watchers: Watchers = field(default_factory=Watchers)
    #: The texts that have gone into signatures, and into no command.
    only_in_signatures: set[str] = field(default_factory=set)
    #: For each variant, what its commands and checks have shown of the target's libraries.
    findings: defaultdict[Variant, Findings] = field(default_factory=lambda: defaultdict(Findings))
    #: The configure check that is running, unless its compiler is the host's own.
    check: RunningCheck | None = None
    _said: set[str] = field(default_factory=set)

    @cached_property
    def script_writes(self) -> ScriptWrites:
        return ScriptWrites(self.overlays.fs.Top.abspath, self.watchers)

    def build_in_place(self, setup: Setup, variant: Variant) -> Build:
        return self.builds.setdefault((setup, ""), Build(setup, variant, self.home))

    def variant_build(self, setup: Setup, variant: Variant) -> Build:
        name = folder_name(variant)
        return self._in_folder(setup, variant, name, {name, variant.name})

    def host_build(self, setup: Setup, only_for: Variant | None = None) -> Build:
        """The tools that `env.ForHost` builds: for all variants, or for one that needs its own."""
        name = f"host-for-{folder_name(only_for)}" if only_for else "host"
        return self._in_folder(setup, setup.default_variant, name, ())

    def _in_folder(self, setup: Setup, variant: Variant, name: str, names: Collection[str]) -> Build:
        if (setup, name) not in self.builds:
            folder = os.path.join(setup.project.build_dir, name)
            overlay = self.overlays.get(folder, names, in_matrix=bool(names or self.reading))
            overlay.files.has_hook |= bool(names) and setup.project.plugins.implement("condbuild_pre_build")
            place = self._overlaid.setdefault(overlay.root, InOverlay(overlay))
            self.builds[setup, name] = Build(setup, variant, place, is_helper=not names)
        return self.builds[setup, name]

    def places(self) -> list[Place]:
        return [*self._overlaid.values(), self.home]

    def place_of(self, node: Node) -> Place:
        """The innermost place that a file lies in."""
        overlay = self.overlays.owner(node.dir)
        return self._overlaid[overlay.root] if overlay else self.home

    def matrix_builds(self) -> list[Build]:
        return [build for build in self.builds.values() if build.is_of_matrix]

    @property
    def empty_globs(self) -> list[EmptyGlob]:
        """Those of the variant that is being read, or those outside a matrix."""
        return self._empty_globs.setdefault(self.reading.build if self.reading else None, [])

    def once(self, line: str, stream: TextIO | None = None) -> None:
        """Print a line, unless it has been printed. By default it goes to standard output."""
        if line not in self._said:
            self._said.add(line)
            stream = stream or sys.stdout
            stream.write(f"condbuild: {line}\n")


@dataclass(eq=False)
class Setup:
    """One loading of the tool. Environments that load it with the same arguments share one."""

    run: Run
    project: Project
    request: Request
    host: Variant
    selector: Selector
    finder: Finder
    has_matrix: bool = False
    #: The flags that the calls of `env.Matrix` name.
    matrix_flags: set[str] = field(default_factory=set)
    #: The variants of those calls that the default preset stands for.
    of_default_preset: list[Variant] = field(default_factory=list)
    #: Whether, without a matrix, variants are built in copies: there are several, or `condbuild build` asks.
    needs_copies: bool = False
    #: In a copy, the variant that it is for.
    only_variant: Variant | None = None
    #: Why the command line cannot be built in place. It is an error unless the script has a matrix.
    needs_matrix: CondbuildError | None = None

    @cached_property
    def default_variant(self) -> Variant:
        """`host` with the defaults of the project's axes and flags."""
        return self.project.with_defaults(self.host)


@dataclass(eq=False)
class ProgramRun:
    """One call of `env.Run`."""

    #: None until it has run, and so for one that is up to date. With no runner, it is known from the start.
    ending: Ending | None
    #: Whether `condbuild test` shows the log of a failure, so that the build need not.
    is_reported_by_command: bool = False


@dataclass(eq=False)
class Build:
    """What one run declares for one variant in one folder."""

    setup: Setup
    variant: Variant
    place: Place
    #: True for `env.ForHost()`, which is no variant that anybody asked for.
    is_helper: bool = False
    started: bool = False
    #: Each target, with the kind of its builder.
    targets: dict[Node, Kind | None] = field(default_factory=dict)
    #: The text of each `config_h` outside the variant's folder.
    shared_headers: dict[Node, str] = field(default_factory=dict)
    #: How many targets it had at its last configure check.
    previewed: int | None = None
    #: The host's tools that cannot be shared with other variants, once there are any.
    own_tools: Build | None = None
    #: The names of the toolchains that compile something.
    toolchains: dict[str, None] = field(default_factory=dict)
    #: Each path that is left out, with the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    #: Each `env.Run`, by its log.
    runs: dict[Node, ProgramRun] = field(default_factory=dict)
    #: The folders in which its packages have their shared libraries. Programs look there, and releases too.
    package_folders: list[Path] = field(default_factory=list)
    #: For a library that an archive takes from a package: the licences that go with it, by their paths there.
    licences_of: Callable[[Path], Mapping[str, Path]] = lambda library: {}
    #: Set once it is known to compile C++, which may change the toolchain of all its environments.
    has_cxx: bool = False
    results: list[Node] = field(default_factory=list)
    #: Set when `-k` went on past a variant whose script could not be read to its end.
    abandoned: bool = False
    #: Those of `[libraries]`, once an environment has needed them.
    libraries: VariantLibraries | None = None
    #: Set while they are being got, and so for good if that fails.
    lacks_libraries: bool = False
    #: What `methods/inko.py` has found out of its modules.
    inko_modules: object = None

    @property
    def is_of_matrix(self) -> bool:
        """Whether this is a variant that `env.Matrix` has planned."""
        return self.place.moves_targets and not self.is_helper

    @property
    def release_table(self) -> Release | None:
        """`[release]`, where `condbuild release` would pack this. Every build there follows it."""
        is_packed = self.place.ownership is not None and not self.is_helper
        return self.setup.project.settings.release if is_packed else None

    @property
    def is_released(self) -> bool:
        return bool(self.release_table) or any(each in self.targets for each in self.setup.run.archives)

    @property
    def forced_toolchain(self) -> str | None:
        return None if self.is_helper else self.variant.toolchain or self.setup.request.toolchain

    def start(self) -> None:
        """Call `condbuild_pre_build`, the first time that the variant needs its sources."""
        if self.started or self.is_helper:
            return
        self.started = True
        plugins = self.setup.project.plugins
        if plugins.implement("condbuild_pre_build") and not builds_nothing():
            folder = Path(self.place.outputs.abspath)
            folder.mkdir(parents=True, exist_ok=True)
            plugins.call("condbuild_pre_build", variant=self.variant, build_dir=folder)


@dataclass(frozen=True, eq=False, repr=False)
class Binding:
    """An environment's place in the run. Its clones share it."""

    build: Build
    selector: Selector
    #: The error stands in where there is none, until something is compiled.
    toolchain: GccLike | CondbuildError
    #: Inside a matrix, the environment that `env.Matrix` was called on.
    origin: Env | None = None

    @property
    def variant(self) -> Variant:
        return self.build.variant

    @property
    def setup(self) -> Setup:
        return self.build.setup

    @property
    def run(self) -> Run:
        return self.build.setup.run

    @property
    def found_toolchain(self) -> GccLike | None:
        return self.toolchain if isinstance(self.toolchain, GccLike) else None

    @property
    def findings(self) -> Findings:
        return self.run.findings[self.variant]

    @property
    def files(self) -> Files:
        """The files that the environment's builders see."""
        return self.build.place.files

    def entered(self) -> AbstractContextManager[None]:
        """While in this, names mean the variant's files."""
        asker = self.run.reading
        return self.build.place.entered(asker.build.place if asker and self.build.is_helper else None)

    def record(self, decision: Decision) -> None:
        """Keep a decision for the hint after a failed link, and print it under `--condbuild-explain`."""
        if not decision.selected:
            self.build.left_out[decision.path] = decision.reason
        if self.run.explains:
            verdict = "selected" if decision.selected else "left out"
            self.run.once(f"{self.variant.name}: {verdict}  {decision.path}: {decision.reason}")

    def __repr__(self) -> str:
        return f"<condbuild {self.variant.name}>"


def binding_of(env: Env) -> Binding | None:
    """An environment's binding, or None for one that has not loaded the tool."""
    binding: Binding | None = env.get(KEY)
    return binding


def bound(env: Env) -> Binding:
    """The binding of an environment that has loaded the tool."""
    binding: Binding = env[KEY]
    return binding
