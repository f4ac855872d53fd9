"""What the commands have in common: paths, variables and flags, and the project that they are about."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Iterable, Sequence
from types import ModuleType

from ..core.condition import Atom
from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from ..core.variant import Variant, platform_of
from ..project import habits, matrix, paths, presets, request, settings
from ..project.project import Project
from ..project.selector import Selector
from ..project.sources import Source
from ..project.warnings import Warnings

_VARIABLE = re.compile(r"(\w+)=(.*)", re.DOTALL)


def parse(name: str, command: ModuleType, rest: list[str]) -> argparse.Namespace:
    """Read the words that follow a command's name."""
    parser = argparse.ArgumentParser(
        prog=f"condbuild {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    if getattr(command, "PASSES_ON", False):
        end = [*rest, "--"].index("--")
        parser.set_defaults(passed_on=rest[end + 1 :])
        rest = rest[:end]
    options, unknown = parser.parse_known_intermixed_args(rest)
    if option := next((each for each in unknown if each.startswith("-") and each in rest), None):
        raise _refuse_option(option, [*rest, ""][rest.index(option) + 1])
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return options


def add_words(
    parser: argparse.ArgumentParser, *, takes_paths: bool = True, named: tuple[str, str] | None = None
) -> None:
    """`named` are the name and the description of the words that a command takes in place of paths."""
    if takes_paths:
        named = ("PATH", "files, folders or patterns")
    parser.add_argument(
        "arguments",
        nargs="*",
        metavar=f"{named[0]}|NAME=VALUE" if named else "NAME=VALUE",
        help=(f"{named[1]}, and " if named else "") + "variables such as os=linux,windows or d=FLAG",
    )
    parser.add_argument(
        "-d", dest="flags", action="append", default=[], metavar="FLAG[=VALUE]", help="the same as d=FLAG"
    )


def add_selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tests", action="store_true", help="include Go's and V's test files")
    parser.add_argument("--dialect", metavar="NAME", help="judge every file by this dialect")


def add_matrix(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--matrix", action="store_true", help="start from the settings' matrix, not the host")


def add_module_folders(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-I",
        dest="folders",
        action="append",
        default=[],
        metavar="DIR",
        help="look for Inko modules here too",
    )


def add_format(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    parser.add_argument("--format", choices=formats, default=formats[0], help=f"default: {formats[0]}")


def warn(message: str) -> None:
    print(f"condbuild: warning: {message}", file=sys.stderr)


def note(message: str, hint: str) -> None:
    print(f"condbuild: note: {message}\n  hint: {hint}", file=sys.stderr)


def _refuse_option(option: str, following: str) -> CondbuildError:
    """The error for an option that no command has, with our spelling if it is another tool's."""
    project = Project.at(settings.find_root("."))
    hint = habits.for_option(project, option, following, _known_flags(project))
    return CondbuildError(f"unknown option {shown(option)}", hint=hint or "-h lists a command's options")


def _known_flags(project: Project) -> set[str]:
    return {*project.settings.flags, *matrix.flags_in_play(project.settings.matrix, request.Request())}


def print_json(value: object) -> None:
    import json

    print(json.dumps(value, indent=2))


class Invocation:
    """One command line, read against the project around the current folder."""

    def __init__(
        self,
        options: argparse.Namespace,
        *,
        takes_paths: bool = True,
        picks_variants: bool = False,
        root: str = "",
    ) -> None:
        """With `picks_variants`, no default preset applies: the command judges all, or picks its own."""
        self.options = options
        self.project = Project.at(root or settings.find_root("."))
        self._warnings = Warnings(warn)
        self._warnings.in_project(self.project)
        self.paths, words = self._split(options.arguments)
        if self.paths and not takes_paths:
            raise CondbuildError(
                f"this command takes no path, but was given {self.paths[0]!r}",
                hint="name platforms with variables, as in os=linux arch=arm64",
            )
        words += [("-d", flag) for flag in options.flags]
        self.request = request.parse(self.project, words, picks_variants=picks_variants)
        if notice := presets.notice(self.project.settings, self.request.preset):
            print(f"condbuild: {notice}", file=sys.stderr)
        flags = matrix.flags_in_play(self.project.settings.matrix, self.request)
        self.selector = Selector(self.project, tags=self.request.tags, flags=flags)

    def variants(self, *, use_matrix: bool, instead: settings.Axes | None = None) -> list[Variant]:
        """The variants asked for, starting from the settings' matrix (or `instead`) or from the host."""
        from_matrix = use_matrix or self.request.variants or self.request.cover or self.request.shard
        whole = instead or self.project.settings.matrix
        axes = whole if from_matrix else matrix.host_alone(whole, self.request)
        planned = self._cover(axes) if self.request.cover else matrix.plan(self.selector, axes, self.request)
        self._warnings.in_plan(self.selector, whole, self.request, planned, is_of_matrix=bool(from_matrix))
        if named := {(platform_of(each), each.toolchain): each for each in planned if each.toolchain}:
            from ..toolchains.finder import Finder

            for variant in named.values():
                Finder(self.selector, Variant.host()).check_name(variant)
        return matrix.shard(planned, self.request.shard)

    def files(self) -> list[str]:
        """The files that the paths name; with no paths, the project's."""
        return paths.expand(self.project, self.paths) if self.paths else paths.configured(self.project)

    def sources(self) -> list[Source]:
        dialect, tests = getattr(self.options, "dialect", None), getattr(self.options, "tests", False)
        files = self.files()
        if self.paths and not files:
            folder = self.paths[0].rstrip("/")
            note(
                f"{shown(folder)} has no source of a known language directly in it",
                f"for all its files, write '{folder}/*'; with those below it, '{folder}/**'",
            )
        return self.selector.sources.read(files, dialect=dialect, tests=tests)

    def module_folders(self) -> list[str]:
        """The folders of `-I`, with `/`."""
        for folder in self.options.folders:
            if not os.path.isdir(folder):
                raise CondbuildError(f"no such folder: {shown(folder)}", hint="-I takes a folder of modules")
        return [folder.replace(os.sep, "/") for folder in self.options.folders]

    def warn_of_mistakes(self, sources: Sequence[Source], variants: Sequence[Variant]) -> None:
        self._warnings.in_sources(self.selector, sources, variants)
        self._warnings.in_matrix(self.selector, self.project.settings.matrix, variants)
        self.warn_of_flags(sources, variants)

    def warn_of_flags(
        self, sources: Sequence[Source], variants: Sequence[Variant], used: Iterable[Atom] = ()
    ) -> None:
        """Flags become macros, which Go, V and Inko do not have."""
        if not sources or any(source.dialect is self.selector.default for source in sources):
            self._warnings.note_comparisons(used)
            self._warnings.in_flags(self.project, variants)
            self._warnings.in_tags(self.project, self.request, variants)

    def note_script_matrix(self) -> None:
        """Say so if `scons` builds another matrix than the settings'."""
        from ..project.scripts import NOT_PYTHON, matrix_in

        found = None if self.request.variants else matrix_in(self.project.root, self.project.settings.axes)
        if found is None or found.obstacle == NOT_PYTHON:
            return
        if not matrix.are_alike(found.axes or found.written, self.project.settings.matrix):
            note(
                f"{found.place} has a matrix of its own, which this command does not use",
                "move the arguments of env.Matrix to [matrix] in condbuild.toml, where both see them",
            )

    def _cover(self, axes: settings.Axes) -> list[Variant]:
        from ..analysis.cover import candidates, cover

        planned = candidates(self.selector, axes, self.request)
        if self.request.branches:
            from ..branches.plan import plan

            return plan(self.selector, self.sources(), planned, self.request, axes, warn)
        chosen = cover(self.selector, self.sources(), planned, self.request, axes)
        if chosen.warning:
            warn(chosen.warning)
        return chosen.variants

    def _split(self, arguments: Sequence[str]) -> tuple[list[str], list[tuple[str, str]]]:
        known = request.spellings(self.project.settings)
        found, words = [], []
        for argument in arguments:
            match = _VARIABLE.fullmatch(argument)
            if match and match[1] in known:
                words.append((match[1], match[2]))
            elif match and not os.path.exists(argument):
                hint = habits.for_variable(self.project, match[1], match[2], _known_flags(self.project))
                raise CondbuildError(
                    f"unknown variable '{match[1]}='", hint=hint or suggestion(match[1], known)
                )
            else:
                found.append(argument)
        return found, words
