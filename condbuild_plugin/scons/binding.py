"""What ties an environment to its variant, and what a run records of each variant."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import CondbuildError
from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..project.project import Project
from ..project.request import Request
from ..project.selector import Selector
from ..toolchains.finder import Finder
from .internals import Env, Node
from .messages import only_looking

if TYPE_CHECKING:
    from .placement import Placement
    from .session import Session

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
class Setup:
    """One loading of the tool. Environments that load it with the same arguments share one."""

    session: Session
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
        if plugins.implement("condbuild_pre_build") and not only_looking():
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
    def session(self) -> Session:
        return self.build.setup.session

    @property
    def found_toolchain(self) -> Toolchain | None:
        return self.toolchain if isinstance(self.toolchain, Toolchain) else None

    def twin_folder(self, folder: Node) -> Node:
        """The variant's own folder for one of the tree; in a build in place, that folder itself."""
        return self.build.placement.twin_folder(folder) if self.build.placement else folder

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
