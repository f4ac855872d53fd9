"""What ties an environment to its variant, and what a run records of each variant."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any

from ..core.decision import Decision
from ..core.errors import CondbuildError
from ..core.toolchain import Toolchain
from ..core.variant import Variant, folder_name
from ..project.accidents import Accidents
from ..project.project import Project
from ..project.request import Request
from ..project.selector import Selector
from ..toolchains.finder import Finder
from .checkout.placement import Placement, Placements
from .internals import Env, Node
from .messages import builds_nothing
from .provenance import Provenance

KEY = "_CONDBUILD"


class Kind(Enum):
    """SCons's builders for C and its relatives, by their names."""

    PROGRAM = "Program"
    STATIC_LIBRARY = "StaticLibrary"
    SHARED_LIBRARY = "SharedLibrary"
    MODULE = "LoadableModule"
    OBJECT = "StaticObject"
    SHARED_OBJECT = "SharedObject"


OBJECTS = (Kind.OBJECT, Kind.SHARED_OBJECT)
LINKED = (Kind.PROGRAM, Kind.SHARED_LIBRARY, Kind.MODULE)


@dataclass(eq=False)
class Run:
    """What all the condbuild environments of one run of SCons share."""

    placements: Placements
    accidents: Accidents
    #: Whether `--condbuild-explain` was given.
    explains: bool
    provenance: Provenance = field(default_factory=Provenance)
    builds: dict[tuple[Setup, str], Build] = field(default_factory=dict)
    #: The variant whose script is being read, inside `env.Matrix`.
    reading: Binding | None = None
    _said: set[str] = field(default_factory=set)

    def build_in_place(self, setup: Setup, variant: Variant) -> Build:
        return self.builds.setdefault((setup, ""), Build(setup, variant, None))

    def build(self, setup: Setup, variant: Variant, *, is_helper: bool = False) -> Build:
        name = "host" if is_helper else folder_name(variant)
        if (setup, name) not in self.builds:
            # A helper's targets always move: "host" in a path does not make it one variant's own.
            placement = self.placements.get(
                os.path.join(setup.project.build_dir, name), "\0" if is_helper else name
            )
            self.builds[setup, name] = Build(setup, variant, placement, is_helper)
        return self.builds[setup, name]

    def has_variant_with(self, target: Any, *, besides: Build) -> bool:
        return any(b is not besides and b.placement and target in b.targets for b in self.builds.values())

    def once(self, line: str) -> None:
        """Print a line, unless it has been printed."""
        if line not in self._said:
            self._said.add(line)
            sys.stdout.write(f"condbuild: {line}\n")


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
    #: Why the command line cannot be built in place. It is an error unless the script has a matrix.
    needs_matrix: CondbuildError | None = None


@dataclass(eq=False)
class Build:
    """What one run declares for one variant in one folder."""

    setup: Setup
    variant: Variant
    #: None for a build in place.
    placement: Placement | None
    #: True for `env.ForHost()`, which is no variant that anybody asked for.
    is_helper: bool = False
    started: bool = False
    #: Each target, with the kind of its builder.
    targets: dict[Node, Kind | None] = field(default_factory=dict)
    #: The targets outside the project that another variant builds differently.
    conflicts: dict[Node, CondbuildError] = field(default_factory=dict)
    #: The names of the toolchains that compile something.
    toolchains: dict[str, None] = field(default_factory=dict)
    #: Each path that is left out, with the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    #: The log of each `env.Run`, and whether it has a runner.
    runs: dict[Node, bool] = field(default_factory=dict)
    #: What `env.When` has given that it would not give the host.
    not_for_host: list[Any] = field(default_factory=list)
    results: list[Any] = field(default_factory=list)
    #: Set when `-k` went on past a variant whose script could not be read to its end.
    abandoned: bool = False

    def start(self) -> None:
        """Call `condbuild_pre_build`, the first time that the variant needs its sources."""
        if self.started or self.is_helper:
            return
        self.started = True
        plugins = self.setup.project.plugins
        if plugins.implement("condbuild_pre_build") and not builds_nothing():
            folder = Path(self.placement.root.abspath if self.placement else self.setup.project.root)
            folder.mkdir(parents=True, exist_ok=True)
            plugins.call("condbuild_pre_build", variant=self.variant, build_dir=folder)


@dataclass(frozen=True, eq=False, repr=False)
class Binding:
    """An environment's place in the run. Its clones share it."""

    build: Build
    selector: Selector
    #: The error stands in where there is none, until something is compiled.
    toolchain: Toolchain | CondbuildError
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
    def found_toolchain(self) -> Toolchain | None:
        return self.toolchain if isinstance(self.toolchain, Toolchain) else None

    def twin_folder(self, folder: Node) -> Node:
        """The variant's own folder for one of the tree; in a build in place, that folder itself."""
        return self.build.placement.twin_folder(folder) if self.build.placement else folder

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
