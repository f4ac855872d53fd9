"""Print the files that are selected.

The formats make and cmake are files to include; they set CONDBUILD_SOURCES and CONDBUILD_DEFINES.
The format null ends each path with a NUL, for `xargs -0`. These three take one variant.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

from ...core import flags
from ...core.errors import CondbuildError, shown
from ...core.variant import Variant
from ...project.project import Project
from .. import invocation
from ..invocation import Invocation

_FOR_SEVERAL = ("text", "json")


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    invocation.add_selection(parser)
    invocation.add_matrix(parser)
    invocation.add_format(parser, [*_FOR_SEVERAL, "null", "make", "cmake"])


def run(options: argparse.Namespace) -> int:
    call = Invocation(options)
    variants = call.variants(use_matrix=options.matrix)
    if len(variants) != 1 and options.format not in _FOR_SEVERAL:
        raise CondbuildError(
            f"--format {options.format} takes one variant, but {len(variants)} were asked for",
            hint="run it once for each, with variant=NAME; or use --format json",
        )
    if options.matrix:
        call.note_script_matrix()
    sources = call.sources()
    bits = call.selector.selected(sources, variants)
    call.warn_of_mistakes(sources, variants)
    paths, bits = [source.path for source in compress(sources, bits)], list(filter(None, bits))
    if options.format == "text":
        sys.stdout.writelines(_text(paths, bits, variants))
    elif options.format == "json":
        sys.stdout.writelines(_json(paths, bits, variants))
    elif options.format == "null":
        sys.stdout.write("".join(f"{path}\0" for path in paths))
    else:
        sys.stdout.write(_include(options.format, paths, call.project, variants[0]))
    return 0


def _text(paths: Sequence[str], bits: Sequence[int], variants: Sequence[Variant]) -> Iterator[str]:
    for path in paths:
        if "\n" in path:
            raise CondbuildError(
                f"the file name {shown(path)} does not fit on one line",
                hint="rename the file, or use --format json or --format null",
            )
    indent = "  " if len(variants) > 1 else ""
    for variant, lines in _by_variant([f"{indent}{path}\n" for path in paths], bits, variants):
        yield (f"{variant.name}:\n" if indent else "") + "".join(lines)


def _json(paths: Sequence[str], bits: Sequence[int], variants: Sequence[Variant]) -> Iterator[str]:
    """What `json.dumps(..., indent=2)` gives, with each path encoded once for all the variants."""
    from json.encoder import encode_basestring_ascii as quoted

    before = "{"
    for variant, items in _by_variant([f"\n    {quoted(path)}" for path in paths], bits, variants):
        body = ",".join(items)
        yield f"{before}\n  {quoted(variant.name)}: [" + (f"{body}\n  ]" if body else "]")
        before = ","
    yield "\n}\n" if variants else "{}\n"


def _by_variant(
    items: Sequence[str], bits: Sequence[int], variants: Sequence[Variant]
) -> Iterator[tuple[Variant, Iterable[str]]]:
    for index, variant in enumerate(variants):
        yield variant, compress(items, map((1 << index).__and__, bits))


def _include(tool: str, paths: Sequence[str], project: Project, variant: Variant) -> str:
    from .. import includes

    defines = project.defines(variant)
    if tool == "make":
        return includes.make(paths, defines)
    declared = project.settings.flags
    strings = {n: value for n, value in variant.flags.items() if n in declared and declared[n].string}
    return includes.cmake(paths, defines, flags.macros(strings, declared))
