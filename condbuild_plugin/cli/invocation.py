"""What the commands have in common: paths, words and flags, and the project that they are about."""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Sequence

from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from ..core.variant import Variant
from ..project import matrix, paths, request, settings
from ..project.accidents import Accidents
from ..project.project import Project
from ..project.selector import Selector
from ..project.sources import Source

_WORD = re.compile(r"(\w+)=(.*)", re.DOTALL)


def add_words(parser: argparse.ArgumentParser, *, takes_paths: bool = True) -> None:
    parser.add_argument(
        "arguments",
        nargs="*",
        metavar="PATH|WORD=VALUE" if takes_paths else "WORD=VALUE",
        help=("files, folders or patterns, and " if takes_paths else "") + "words such as os=linux,windows",
    )
    parser.add_argument(
        "-d", dest="flags", action="append", default=[], metavar="FLAG[=VALUE]", help="set a flag"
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


def print_json(value: object) -> None:
    import json

    print(json.dumps(value, indent=2))


class Invocation:
    """One command line, read against the project around the current folder."""

    def __init__(self, options: argparse.Namespace, *, takes_paths: bool = True) -> None:
        self.options = options
        self.project = Project.at(settings.find_root("."))
        self.paths, words = self._split(options.arguments)
        if self.paths and not takes_paths:
            raise CondbuildError(
                f"this command takes no path, but was given {self.paths[0]!r}",
                hint="name platforms with words, as in os=linux arch=arm64",
            )
        self.request = request.parse(self.project, [*words, *(("-d", flag) for flag in options.flags)])
        flags = matrix.flags_in_play(self.project.settings.matrix, self.request)
        self.selector = Selector(self.project, tags=self.request.tags, flags=flags)

    def variants(self, *, use_matrix: bool, instead: settings.Axes | None = None) -> list[Variant]:
        """The variants asked for, starting from the settings' matrix (or `instead`) or from the host."""
        from_matrix = use_matrix or self.request.variants or self.request.cover or self.request.shard
        axes = (instead or self.project.settings.matrix) if from_matrix else settings.Axes()
        planned = self._cover(axes) if self.request.cover else matrix.plan(self.selector, axes, self.request)
        return matrix.shard(planned, self.request.shard)

    def files(self) -> list[str]:
        """The files that the paths name; with no paths, the project's."""
        return paths.expand(self.project, self.paths) if self.paths else paths.configured(self.project)

    def sources(self) -> list[Source]:
        dialect, tests = getattr(self.options, "dialect", None), getattr(self.options, "tests", False)
        return self.selector.sources.read(self.files(), dialect=dialect, tests=tests)

    def module_folders(self) -> list[str]:
        """The folders of `-I`, with `/`."""
        for folder in self.options.folders:
            if not os.path.isdir(folder):
                raise CondbuildError(f"no such folder: {shown(folder)}", hint="-I takes a folder of modules")
        return [folder.replace(os.sep, "/") for folder in self.options.folders]

    def warn_of_accidents(self, sources: Sequence[Source], variants: Sequence[Variant]) -> None:
        Accidents(warn).in_sources(self.selector, sources, variants)

    def _cover(self, axes: settings.Axes) -> list[Variant]:
        from ..analysis.cover import candidates, cover

        planned = candidates(self.selector, axes, self.request)
        chosen = cover(self.selector, self.sources(), planned, self.request, axes)
        if chosen.warning:
            warn(chosen.warning)
        return chosen.variants

    def _split(self, arguments: Sequence[str]) -> tuple[list[str], list[tuple[str, str]]]:
        known = request.spellings(self.project.settings)
        found, words = [], []
        for argument in arguments:
            match = _WORD.fullmatch(argument)
            if match and match[1] in known:
                words.append((match[1], match[2]))
            elif match and not os.path.exists(argument):
                raise CondbuildError(f"unknown word '{match[1]}='", hint=suggestion(match[1], known))
            else:
                found.append(argument)
        return found, words
