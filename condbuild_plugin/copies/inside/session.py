"""The run of SCons in a copy. To the tool, it is a build in place of one variant."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import NoReturn

import SCons.Errors
import SCons.Script

from ...core import kinds
from ...core.errors import CondbuildError
from ...core.paths import is_below
from ...core.variant import Variant
from ...project import matrix as planning
from ...project import settings
from ...project.project import Project
from ...project.script_text import FOR_PLANNING
from ...project.selector import Selector
from ...scons.internals import Env, FileSystem, Layer, Node, Options, checks, nodes, process, targets, tools
from ...scons.internals.calls import Glob
from ...scons.internals.variables import Declared
from ...scons.messages import builds_nothing, complain, stops_build, warn
from ...scons.methods import globs
from ...scons.state import Setup, binding_of, bound
from ...scons.steps.session import Session
from ...toolchains.finder import Finder
from ..folder.copy import Copy
from ..processes.orders import Message, Order, Outcome
from . import declaring, questions
from .channel import Channel
from .environments import Environments
from .outside import Outside
from .place import InCopy
from .project_paths import ProjectPaths
from .script_files import ScriptFiles


class _CopiedProject(Project):
    """Settings, plugins and toolchains are the real project's, and the sources are the copy's."""

    def __init__(self, copy: Copy, overrides: dict[str, object]) -> None:
        self._copy = copy
        super().__init__(copy.root, settings.load(settings.files_in(copy.root), overrides))
        inside = self.build_dir if is_below(self.build_dir, copy.root) else os.path.join(copy.root, "build")
        self.build_dir = copy.in_copy(inside)

    def relative(self, path: str) -> str:
        return super().relative(self._copy.original(os.path.abspath(path)))


class CopySession(Session):
    def __init__(self, fs: FileSystem, order: Order, copy: Copy, channel: Channel, outcome: Outcome) -> None:
        self._place = InCopy(fs, copy, order)
        super().__init__(self._place, order.variables)
        self._order, self.copy, self._channel, self._outcome = order, copy, channel, outcome
        self.run.mailbox = order.mailbox
        self.run.before_matrix = self._leave_to_matrix
        self.has_run_commands = False
        #: Whether targets were left unbuilt because another variant has failed.
        self.is_cut_short = False
        self._environments: Environments | None = None
        self.outside = Outside(copy, self._start_again)
        self._script_files = ScriptFiles(copy.ownership)
        #: What is undone at the end of the run, and what once the scripts are read.
        self.watching, self._reading = ExitStack(), ExitStack()
        self.watching.enter_context(self.run.watchers.told(self.outside))
        self.watching.enter_context(self._reading)
        self._reading.enter_context(self.run.watchers.told(self._script_files))
        self._reading.enter_context(questions.noticed(self._note_question))
        ProjectPaths(copy)
        self.declared = Declared()
        #: Made if the text of the scripts has promised to load the tool, and they have not.
        self._not_loaded = Path(order.scratch, "not-loaded")
        self.loads_tool = copy.scripts.loads_tool() and not self._not_loaded.exists()
        if not self.loads_tool:
            build = self.run.build_in_place(self._setup({}), order.variant)
            self._environments = Environments(build, copy, Path(order.scratch, "scope"))
        process.around_tasks(self._task, Layer.COPY)
        if order.is_brief and not builds_nothing():
            self._report_steps()
        tools.change_command_lines(self._place.with_debug_paths, Layer.DEBUG_PATHS)

    def _report_steps(self) -> None:
        from ...scons.steps.brief import Reporter

        order = self._order
        reporter = Reporter(
            self.run, self._channel.report, has_colour=order.has_colour, copy_of=order.variant.name
        )
        self.watching.enter_context(reporter.reading_messages(give_way=lambda: None))

    def setup(self, env: Env, settings: dict[str, object]) -> Setup:
        if self._order.may_call_matrix and FOR_PLANNING & settings.keys():
            self._leave_to_matrix()
        return self._setup(settings)

    def _setup(self, overrides: dict[str, object]) -> Setup:
        for known, setup in self._setups:
            if known == overrides:
                return setup
        project, request, host = _CopiedProject(self.copy, overrides), self._order.request, Variant.host()
        self._unread.claim(project)
        flags = {*planning.flags_in_play(project.settings.matrix, request), *self._order.variant.flags}
        selector = Selector(project, tags=request.tags, flags=flags)
        setup = Setup(self.run, project, request, host, selector, Finder(selector, host))
        setup.only_variant = self._order.variant
        self._setups.append((overrides, setup))
        return setup

    def lacks_means(self) -> bool:
        """Whether the variant has no toolchain, or has not got its `[libraries]`."""
        if any(build.lacks_libraries for build in self.run.builds.values()):
            return True
        env = self._environments.first if self._environments else None
        return env is not None and bound(env).found_toolchain is None

    def reconsider_scope(self) -> None:
        """After a failure. The scripts may have stopped because the wrong environment had the variant."""
        outcome = self._outcome
        if self._environments and not (outcome.has_read_scripts or outcome.must_start_again):
            outcome.must_start_again = self._environments.guess_again()

    def _note_question(self, name: str) -> None:
        self.outside.will_read(name)
        self._script_files.will_ask(name)

    def _warn_of_command_line(self) -> None:
        """The build has done that, once for all variants."""

    @stops_build
    def _glob(self, glob: Glob, pattern: object) -> list[Node | str]:
        files = self._place.files

        def as_in_clean_checkout() -> list[Node | str]:
            return [item for item in glob() if not files.hides(globs.node_of(self._fs, item))]

        if not (self._environments and self._environments.filters_globs):
            return super()._glob(as_in_clean_checkout, pattern)
        self._start_in_place()
        return self._environments.selected(as_in_clean_checkout())

    def _build(self, build: Callable[[list[str]], object], options: Options, names: list[str]) -> object:
        self._outcome.has_read_scripts = True
        self._reading.close()
        if self.loads_tool and not self._setups:
            self._not_loaded.touch()
            self._start_again()
        try:
            if self._environments and not self._environments.settle():
                self._start_again()
            self._plan_goal()
            if not declaring.declare(self.copy, self.run, self._script_files, self._order.arguments):
                self._start_again()
        except CondbuildError as error:
            complain(error)
            raise SystemExit(2) from None
        self._warn_of_other_environments()
        self._rebuild_what_others_wrote()
        self._channel.send(Message.JOBS, str(options.num_jobs))
        return super()._build(build, options, names)

    def _rebuild_what_others_wrote(self) -> None:
        """Another variant may since have written a target outside the copy, such as an SDK's object."""
        real = cache(os.path.realpath)
        for node in (node for build in self.run.builds.values() for node in build.targets):
            if not is_below(real(node.dir.abspath), self.copy.folder):
                checks.build_if_overwritten(node)

    def _warn_of_other_environments(self) -> None:
        variant = self._order.variant
        if self._environments or (variant.os, variant.arch) == (Variant.host().os, Variant.host().arch):
            return
        for node in nodes.generated_below(self._fs.Dir(self.copy.folder)):
            env = targets.env_of(node)
            if env and node.suffix in kinds.OBJECTS and not binding_of(env) and ".sconf" not in node.path:
                message = (
                    f"the environment of {node.path} has not loaded condbuild,"
                    f" so it builds for this machine, not {variant.name}"
                )
                warn(str(CondbuildError(message, hint='call Tool("condbuild") on it')))
                return

    @contextmanager
    def _task(self, made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        for node in filter(nodes.is_generated, filter(nodes.is_path, made)):
            self._claim(node)
        with self._channel.job():
            self.has_run_commands = True
            if self._channel.must_stop:
                self.is_cut_short = True
                stop()
            self._channel.send(Message.STEP)
            yield

    def _claim(self, target: Node) -> None:
        path = os.path.join(os.path.realpath(target.dir.abspath), target.name)
        if is_below(path, self.copy.folder):
            return
        name = self._order.variant.name
        if (first := self._channel.first_to_claim(path)) != name:
            error = CondbuildError(
                f"{first} and {name} would both write {path}, which is outside their copies",
                hint="build one variant at a time, or give each its own path under [arguments]",
            )
            raise SCons.Errors.StopError(str(error))

    def _leave_to_matrix(self) -> NoReturn:
        self._outcome.calls_matrix = True
        self._leave()

    def _start_again(self) -> NoReturn:
        self._outcome.must_start_again = True
        self._leave()

    def _leave(self) -> NoReturn:
        """SCons would report this as a failure, and the user need not hear of it."""
        self.outside.is_watching = False
        with open(os.devnull, "wb") as nothing:
            for descriptor in (1, 2):
                os.dup2(nothing.fileno(), descriptor)
        raise SystemExit(2)
