"""Print the variants of the matrix."""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace

from ...core.variant import Variant
from ...project.request import parse_shard
from .. import invocation
from ..invocation import Invocation

_MOST_JOBS = 256


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    parser.add_argument(
        "--cover", action="store_true", help="a few variants that between them select every file (or PATH)"
    )
    parser.add_argument(
        "--branches", action="store_true", help="a cover that compiles every branch of #if too"
    )
    invocation.add_selection(parser)
    parser.add_argument("--shard", metavar="I/N", help="only the I-th of N parts, counted from 1")
    invocation.add_format(parser, ["text", "json", "github"])


def run(options: argparse.Namespace) -> int:
    is_named = any(word.lower().endswith(("=cover", "=branches")) for word in options.arguments)
    covering = options.cover or options.branches or is_named
    call = Invocation(options, takes_paths=covering, picks_variants=covering or options.shard is not None)
    if options.cover or options.branches:
        call.request = replace(call.request, cover=True, branches=options.branches or call.request.branches)
    if options.shard is not None:
        call.request = replace(call.request, shard=parse_shard(options.shard))
    variants = call.variants(use_matrix=True)
    call.note_script_matrix()
    if options.format == "json":
        invocation.print_json([variant.name for variant in variants])
    elif options.format == "github":
        _warn_of_github_limits(variants)
        # One line, because that is what $GITHUB_OUTPUT takes.
        print(json.dumps({"include": [_job(variant) for variant in variants]}, separators=(",", ":")))
    else:
        print("".join(f"{variant.name}\n" for variant in variants), end="")
    return 0


def _warn_of_github_limits(variants: Sequence[Variant]) -> None:
    if not variants:
        invocation.warn(
            "the matrix is empty, which GitHub refuses\n  hint: cut fewer shards, or skip the job"
        )
    elif len(variants) > _MOST_JOBS:
        invocation.warn(
            f"the matrix has {len(variants):,} jobs, and GitHub refuses more than {_MOST_JOBS}\n"
            "  hint: use --cover or --shard, or let each job build several variants, with scons shard=I/N"
        )


def _job(variant: Variant) -> dict[str, str]:
    return {"variant": variant.name, "os": variant.os, "arch": variant.arch}
