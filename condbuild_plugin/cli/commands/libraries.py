"""Get the libraries of [libraries], and print each variant's with their versions and folders.

It takes the variants on the command line, else those of the matrix. A build gets its libraries by itself.
"""

from __future__ import annotations

import argparse
import sys

from ...core.columns import columns
from ...core.errors import CondbuildError
from ...libraries.choice import Getting
from .. import invocation
from ..invocation import Invocation


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False)
    parser.add_argument("--update", action="store_true", help="take the newest versions, and renew the lock")


def run(options: argparse.Namespace) -> int:
    call = Invocation(options, takes_paths=False)
    if not call.project.settings.libraries:
        raise CondbuildError(
            "the settings name no libraries",
            hint='add these lines to condbuild.toml:\n[libraries]\nzlib = "*"',
        )
    getting = Getting(say=lambda line: print(f"condbuild: {line}", file=sys.stderr), update=options.update)
    rows = [("variant", "library", "version", "folder")]
    problems: dict[str, None] = {}
    for variant in call.variants(use_matrix=True):
        try:
            folders = getting.folders(call.selector, variant)
        except CondbuildError as error:
            problems[str(error)] = None
            continue
        for folder in folders:
            rows += [(variant.name, name, it or "-", folder.path) for name, it in folder.versions.items()]
    call.note_script_matrix()
    if len(rows) > 1 or not problems:
        print(columns(rows), end="", flush=True)
    for problem in problems:
        print(f"condbuild: error: {problem}", file=sys.stderr)
    return 2 if problems else 0
