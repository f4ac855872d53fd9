"""Print the files of the Inko modules that an entry module reaches."""

from __future__ import annotations

import argparse
import os
import sys
from functools import cache, partial

from ...core.errors import CondbuildError, shown
from ...dialects.inko import modules
from .. import invocation
from ..invocation import Invocation


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s ENTRY [-I DIR]... [NAME=VALUE...] [options]"
    invocation.add_words(parser)
    invocation.add_module_folders(parser)
    invocation.add_matrix(parser)
    invocation.add_format(parser, ["text", "json"])


def run(options: argparse.Namespace) -> int:
    call = Invocation(options)
    entry = _entry(call.paths)
    search = modules.SearchPath(
        call.module_folders(),
        cache(os.path.isfile),
        cache(os.path.isdir),
        entry_folders=[os.path.dirname(entry)],
    )
    inko, read = call.project.dialect("inko"), partial(modules.read, call.project)
    reached = {
        variant.name: sorted(modules.reached(entry, search, call.selector.facts(variant, inko), read))
        for variant in call.variants(use_matrix=options.matrix)
    }
    if options.format == "json":
        invocation.print_json(reached)
        return 0
    for name, paths in reached.items():
        title, indent = (f"{name}:\n", "  ") if len(reached) > 1 else ("", "")
        sys.stdout.write(title + "".join(f"{indent}{path}\n" for path in paths))
    return 0


def _entry(paths: list[str]) -> str:
    hint = "name the program's main module, as in: condbuild imports src/main.inko"
    if len(paths) != 1:
        raise CondbuildError(f"this command takes one entry module, but was given {len(paths)}", hint=hint)
    if not paths[0].endswith(modules.EXTENSION):
        raise CondbuildError(f"{shown(paths[0])} is not an {modules.EXTENSION} file", hint=hint)
    return paths[0].replace(os.sep, "/")
