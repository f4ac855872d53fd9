"""Print the files that are selected."""

from __future__ import annotations

import argparse
import sys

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
    sources = call.sources()
    judged = list(zip(sources, call.selector.selected(sources, variants), strict=True))
    call.warn_of_accidents(sources, variants)
    selected = {
        variant.name: [source.path for source, bits in judged if bits >> bit & 1]
        for bit, variant in enumerate(variants)
    }
    if options.format == "json":
        invocation.print_json(selected)
    elif len(selected) == 1:
        sys.stdout.write("".join(f"{path}\n" for path in selected[variants[0].name]))
    else:
        for name, paths in selected.items():
            sys.stdout.write(f"{name}:\n" + "".join(f"  {path}\n" for path in paths))
    return 0
