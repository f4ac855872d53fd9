"""One run of SCons: what all its condbuild environments share, and the steps before and after the build."""

from __future__ import annotations

import atexit
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

import SCons.Script

from ...core import terminal
from ...core.errors import CondbuildError, Note
from ...core.variant import Variant
from ...goals import take_mailbox
from ...project import build_folders, habits, locks, presets
from ...project import matrix as planning
from ...project import request as requests
from ...project.globs import EmptyGlob
from ...project.project import Project
from ...project.selector import Selector
from ...project.warnings import Warnings
from ...toolchains.finder import Finder
from .. import goals
from ..compiling import database, guards, libraries, steering, web
from ..environment import commands, compiler_facts, conventions, programs
from ..internals import (
    Env,
    FileSystem,
    Node,
    Options,
    calls,
    checks,
    nodes,
    notes_on,
    patches,
    requirements,
    sconsign,
    script,
)
from ..internals.calls import Glob
from ..internals.configure import has_run_checks
from ..messages import builds_nothing, calling_line, complain, say, stops_build, warn
from ..methods import configure, release
from ..methods.builders import Builders
from ..overlay.lookups import Lookups
from ..overlay.overlay import Overlays, reading
from ..places import InPlace, Place
from ..record import last_build, unfinished
from ..state import Run, Setup
from . import arguments, beside, lacking, left_files, program_names, without_matrix
from .crossings import warn_of_other_variants_inputs
from .finish import after_cleaning, finish
from .own_writes import list_if_wanted
from .prepare import prepare
from .shared_files import SharedFiles
from .side_files import SideFiles
from .unread_variables import UnreadVariables

if TYPE_CHECKING:
    from ...copies.from_scons.handover import Handover


def session_of(env: Env) -> Session:
    notes = notes_on(env.fs.Top)
    if notes.session is None:
        notes.session = Session(InPlace(env.fs), arguments.take())
    return notes.session


def register(fs: FileSystem, session: Session) -> None:
    """For a run that has its session before any script loads the tool."""
    notes_on(fs.Top).session = session


class Session:
    """Hooks the tool into one run of SCons, and takes it through the steps before and after the build."""

    def __init__(self, home: Place, variables: list[tuple[str, str]]) -> None:
        """`variables` are those of the command line."""
        requirements.check()
        fs = self._fs = home.top.fs
        self._variables = variables
        self._unread = UnreadVariables(self._variables)
        self._setups: list[tuple[dict[str, object], Setup]] = []
        self._prepared = False
        self._side_files: SideFiles | None = None
        self._handover: Handover | None = None
        self._plan: goals.Plan | None = None
        #: Whether `Configure` ran before the tool was first loaded. None until it is.
        self._has_early_checks: bool | None = None
        SCons.Script.AddOption(
            "--condbuild-explain", action="store_true", help="print each condbuild decision"
        )
        self.run = Run(
            home, Overlays(fs, Lookups), Warnings(warn), bool(SCons.Script.GetOption("condbuild_explain"))
        )
        self.run.mailbox = take_mailbox()
        list_if_wanted(self.run)
        patches.blame_scripts()
        patches.list_sources_once()
        patches.read_paths_directly()
        sconsign.forget_builds_of_sources()
        checks.leave_out_of_folders(
            build_folders.RECORD, build_folders.LAST_BUILD, build_folders.HOLDER, left_files.NOTE
        )
        self._builders = Builders(self.run)
        configure.install()
        commands.install()
        compiler_facts.install()
        guards.install()
        libraries.install()
        checks.add_to_include_path(steering.include_folders)
        calls.around_glob(self._glob)
        calls.after_file(self.run.provenance.note_file)
        script.around_build(self._build)
        if not home.ownership:  # a copy's process leaves that to the one that has started it
            atexit.register(lambda: lacking.print_hints(self.run, has_read_scripts=self._prepared))
        script.allow_repeated_options(lambda: self.run.reading and self.run.reading.build)

    def setup(self, env: Env, settings: dict[str, object]) -> Setup:
        for known, setup in self._setups:
            if known == settings:
                return setup
        project = Project.at(self._fs.Top.abspath, settings)
        request = requests.parse(project, self._variables)
        self._unread.claim(project)
        if not self._setups and (notice := presets.notice(project.settings, request.preset)):
            say(notice)
        host = Variant.host()
        if host.os == "windows":
            host = replace(
                host, abi="msvc" if conventions.is_msvc(env) and programs.has_own_compiler(env) else "gnu"
            )
        flags = planning.flags_in_play(project.settings.matrix, request)
        selector = Selector(project, tags=request.tags, flags=flags)
        setup = Setup(self.run, project, request, host, selector, Finder(selector, host))
        self.run.warnings.in_project(project)
        # Not later: once the scripts are read, SCons stops at the letters that it does not know.
        for option, following in arguments.macro_options(selector.context.flags):
            hint = habits.for_option(project, option, following, selector.context.flags)
            self.run.warnings.warn(Note("unread-variable", f"{option} defines no macro in SCons", str(hint)))
        if SCons.Script.GetOption("help") and not self._setups:
            # Help() would replace SCons's own text, or be mixed into the script's.
            atexit.register(sys.stdout.write, arguments.help_text(project.settings))
        self._setups.append((settings, setup))
        return setup

    def note_loading(self, setup: Setup) -> None:
        """A script has loaded the tool, outside a matrix."""
        if self._has_early_checks is None:
            self._has_early_checks = has_run_checks()
        if setup.only_variant is None and requests.is_from_build_command(setup.project):
            setup.needs_copies = True
        if setup.needs_copies and self._handover is None:
            from ...copies.from_scons.handover import Handover

            self._handover = Handover(self._variables)
            self._handover.begin(setup, self._warn_of_command_line)
            self.run.before_matrix = self._handover.call_off

    @stops_build
    def _glob(self, glob: Glob, pattern: object) -> list[Node | str]:
        self._start_in_place()
        found = glob()
        if not found:
            self.run.empty_globs.append(EmptyGlob((str(pattern),), *calling_line(), left_out=0))
        if (overlay := reading.get()) and len(paths := list(filter(nodes.is_path, found))) == len(found):
            # SCons has sorted by path, and generated files have theirs in the variant's folder.
            paths.sort(key=lambda node: overlay.layout.in_place(node.abspath) or node.abspath)
            found = [*paths]
        return self.run.provenance.note_glob(found, to_filter=True)

    def _warn_of_command_line(self) -> None:
        self._unread.warn([setup for _, setup in self._setups], self.run.warnings)
        for build in self.run.builds.values():
            self.run.warnings.in_flags(build.setup.project, [build.variant])
            self.run.warnings.in_tags(build.setup.project, build.setup.request, [build.variant])

    def _start_in_place(self) -> None:
        for build in self.run.builds.values():
            if not build.place.moves_targets and not build.setup.has_matrix:
                build.start()

    def _do_without_matrix(self) -> None:
        for _, setup in self._setups:
            if setup.needs_matrix:
                raise setup.needs_matrix
        for _, setup in self._setups:
            if setup.needs_copies and self._handover:
                self._handover.finish(setup)

    def _after_scripts(self) -> None:
        """Ends the run if the variants are built in copies."""
        self._warn_of_command_line()
        if not any(setup.has_matrix for _, setup in self._setups):
            self._do_without_matrix()
            without_matrix.warn(self.run, has_early_checks=bool(self._has_early_checks))
        if self._handover:
            self._handover.call_off()
        self.run.script_writes.warn()
        warn_of_other_variants_inputs(self.run)
        self._start_in_place()

    def _plan_goal(self) -> None:
        """Declare what the scripts have left to us, and have the command's goal do so, unless it has."""
        for build in list(self.run.builds.values()):
            web.install_side_files(build)
        if self.run.mailbox and self._plan is None:
            self._plan = goals.plan(self.run.mailbox.goal, self.run)

    def _deliver_results(self) -> None:
        if self.run.mailbox and self._plan:
            self.run.mailbox.deliver(self._plan.results())

    def _prepare(self, *, builds_once: bool) -> None:
        prepare(self.run, self._builders.conflicts(), builds_once=builds_once)
        if not builds_nothing():
            self._side_files = SideFiles(self.run)

    @contextmanager
    def _building(self, options: Options, *, is_first: bool) -> Iterator[dict[Node, CondbuildError]]:
        """The steps right before and after SCons's own. Under `--interactive`, there are several builds.

        Gives a table that afterwards holds the targets which were built wrongly.
        """
        has_cleaned = options.clean and not options.no_exec
        overlays = list(self.run.overlays)
        folders = [each.root.abspath for each in overlays if has_cleaned or not builds_nothing()]
        with locks.locked(folders, self._fs.Top.abspath), ExitStack() as afterwards:
            if is_first:
                self._prepare(builds_once=not options.interactive)
            if self._side_files:
                afterwards.callback(self._side_files.finish)
            if has_cleaned:
                afterwards.callback(database.withdraw_from_editors, self.run)
                afterwards.enter_context(release.cleaning(self.run))
            if not (options.interactive or builds_nothing()):
                afterwards.enter_context(last_build.recorded(self.run))
            for overlay in overlays:
                afterwards.callback(overlay.finish, has_cleaned=has_cleaned)
            if has_cleaned or not builds_nothing():
                afterwards.enter_context(beside.libraries(self.run))
            afterwards.enter_context(unfinished.built_again(self.run))
            shared_files = SharedFiles(self.run)
            if not builds_nothing():
                afterwards.enter_context(shared_files.watching())
            yield shared_files.spoiled

    def _shown(self, options: Options) -> AbstractContextManager[None]:
        """Under `condbuild` on a terminal, short lines stand in for the commands."""
        if not terminal.is_brief() or options.interactive or builds_nothing():
            return nullcontext()
        from . import brief

        return brief.on_own_terminal(self.run)

    def _build(self, build: Callable[[list[str]], object], options: Options, names: list[str]) -> object:
        if not options.interactive:
            # SCons made this list before the flags after -d were taken back.
            names = [name for name in names if name in SCons.Script.COMMAND_LINE_TARGETS]
        builds = list(self.run.builds.values())
        is_first, self._prepared = not self._prepared, True
        try:
            if is_first:
                self._after_scripts()
                self._plan_goal()
                program_names.resolve(self._fs, builds)
            with self._building(options, is_first=is_first) as spoiled, self._shown(options):
                if self._plan:
                    script.replace_default_targets(self._plan.targets)
                built = build(names)
            if not builds_nothing():
                self._deliver_results()
                finish(builds, spoiled, self.run.mailbox.goal if self.run.mailbox else None)
            elif options.clean:
                after_cleaning(builds, is_dry_run=options.no_exec)
        except CondbuildError as error:
            complain(error)
            raise SystemExit(2) from None
        if any(each.abandoned for each in builds):
            raise SystemExit(2)
        return built
