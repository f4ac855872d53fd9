"""Print every file, whether it is selected, and why."""

from __future__ import annotations

import argparse

from ...core.columns import columns
from .. import invocation
from ..invocation import Invocation


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    invocation.add_selection(parser)
    invocation.add_matrix(parser)
    invocation.add_format(parser, ["text", "json"])


def run(options: argparse.Namespace) -> int:
    call = Invocation(options)
    variants = call.variants(use_matrix=options.matrix)
    if options.matrix:
        call.note_script_matrix()
    sources = call.sources()
    decided = {
        variant.name: [call.selector.decide(source, variant) for source in sources] for variant in variants
    }
    call.warn_of_mistakes(sources, variants)
    if options.format == "json":
        invocation.print_json(
            [
                {"variant": name, "path": d.path, "selected": d.selected, "reason": d.reason}
                for name, decisions in decided.items()
                for d in decisions
            ]
        )
        return 0
    for name, decisions in decided.items():
        rows = [("selected" if d.selected else "left out", d.path, d.reason) for d in decisions]
        print(f"{name}:\n{columns(rows, '  ')}", end="")
    return 0
