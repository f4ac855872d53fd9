"""One run of SCons: what all its condbuild environments share, and the steps before and after the build."""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import SCons.Script

from ..core.errors import CondbuildError
from ..core.variant import Variant, folder_name
from ..project import matrix as planning
from ..project import request as requests
from ..project.accidents import Accidents
from ..project.project import Project
from ..project.selector import Selector
from ..toolchains.finder import Finder
from . import arguments, configure, internals, report, targets
from .binding import Build, Setup
from .builders import Builders
from .internals import Env
from .messages import complain, only_looking, stops_build, warn
from .placement import Placements
from .selection import Provenance

_HOST_FOLDER = "host"


def session_of(env: Env) -> Session:
    if not hasattr(env.fs, "condbuild_session"):
        env.fs.condbuild_session = Session(env.fs)
    session: Session = env.fs.condbuild_session
    return session


class Session:
    def __init__(self, fs: Any) -> None:
        self._fs = fs
        self._words = arguments.take()
        self._setups: list[tuple[dict[str, Any], Setup]] = []
        self._builds: dict[tuple[Setup, str], Build] = {}
        self._said: set[str] = set()
        self._sealed = False
        self.placements = Placements(fs)
        self.provenance = Provenance()
        self.accidents = Accidents(warn)
        SCons.Script.AddOption(
            "--condbuild-explain", action="store_true", help="print each condbuild decision"
        )
        self.explains = bool(SCons.Script.GetOption("condbuild_explain"))
        internals.blame_scripts()
        self.builders = Builders()
        configure.install()
        internals.around_globs(fs, self._glob)
        internals.around_file_calls(self.provenance.note_file)
        internals.around_build(self._build)

    def setup(self, env: Env, settings: dict[str, Any]) -> Setup:
        for known, setup in self._setups:
            if known == settings:
                return setup
        project = Project.at(self._fs.Top.abspath, settings)
        request = requests.parse(project, self._words)
        host = Variant.host()
        if host.os == "windows":
            host = replace(host, abi="msvc" if targets.is_msvc(env) else "gnu")
        flags = planning.flags_in_play(project.settings.matrix, request)
        selector = Selector(project, tags=request.tags, flags=flags)
        setup = Setup(self, project, request, host, selector, Finder(selector, host))
        if SCons.Script.GetOption("help") and not self._setups:
            # Help() would replace SCons's own text, or be mixed into the script's.
            atexit.register(sys.stdout.write, arguments.help_text(project.settings))
        self._setups.append((settings, setup))
        return setup

    def build_in_place(self, setup: Setup, variant: Variant) -> Build:
        return self._builds.setdefault((setup, ""), Build(setup, variant, None))

    def build(self, setup: Setup, variant: Variant, *, is_helper: bool = False) -> Build:
        name = _HOST_FOLDER if is_helper else folder_name(variant)
        if (setup, name) not in self._builds:
            # A helper's targets always move: "host" in a path does not make it one variant's own.
            placement = self.placements.get(
                os.path.join(setup.project.build_dir, name), "\0" if is_helper else name
            )
            self._builds[setup, name] = Build(setup, variant, placement, is_helper)
        return self._builds[setup, name]

    def has_variant_with(self, target: Any, *, besides: Build) -> bool:
        return any(b is not besides and b.placement and target in b.targets for b in self._builds.values())

    def once(self, line: str) -> None:
        """Print a line, unless it has been printed."""
        if line not in self._said:
            self._said.add(line)
            sys.stdout.write(f"condbuild: {line}\n")

    @stops_build
    def _glob(self, original: Callable[..., list[Any]], *args: Any, **keywords: Any) -> list[Any]:
        self._start_in_place()
        return self.provenance.note_glob(original(*args, **keywords))

    def _start_in_place(self) -> None:
        for build in self._builds.values():
            if build.placement is None and not build.setup.has_matrix:
                build.start()

    def _build(self, original: Callable[..., Any], fs: Any, options: Any, names: list[str], top: Any) -> Any:
        from .seal import seal

        if not options.interactive:
            # SCons made this list before the flags after -d were taken back.
            names = [name for name in names if name in SCons.Script.COMMAND_LINE_TARGETS]
        builds = list(self._builds.values())
        try:
            if not self._sealed:
                self._sealed = True
                for _, setup in self._setups:
                    if setup.needs_matrix and not any(other.has_matrix for _, other in self._setups):
                        raise setup.needs_matrix
                self._start_in_place()
                seal(builds, builds_once=not options.interactive)
            nodes = original(fs, options, names, top)
            if not only_looking():
                report.finish(builds)
        except CondbuildError as error:
            complain(error)
            raise SystemExit(2) from None
        if any(build.abandoned for build in builds):
            raise SystemExit(2)
        return nodes
