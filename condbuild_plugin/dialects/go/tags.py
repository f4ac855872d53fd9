"""The tags that Go holds true, and those that it knows."""

from __future__ import annotations

from functools import cache

from ...core import platforms
from ...core.dialect import Context
from ...core.variant import Variant

#: The newest Go that we are tested against.
NEWEST = "1.27"

# Set by the go command, read by the standard library, or in common use.
_CUSTOMARY = """
    unix gc gccgo cgo ignore race msan asan boringcrypto generate tools purego netgo netcgo osusergo
    timetzdata
"""
_EXPERIMENTS = """
    arenas boringcrypto cgocheck2 dwarf5 fieldtrack greenteagc heapminimum512kib jsonv2 loopvar
    mapsplitgroup newinliner preemptibleloops randomizedheapbase64 regabiargs regabiwrappers
    runtimefreegc runtimesecret simd sizespecializedmalloc staticlockranking
"""
# What GOAMD64, GOARM and the like turn on.
_LEVELS = {
    "386": "387 sse2 softfloat",
    "amd64": "v1 v2 v3 v4",
    "arm": "5 6 7",
    "arm64": "v8.0 v8.1 v8.2 v8.3 v8.4 v8.5 v8.6 v8.7 v8.8 v8.9 v9.0 v9.1 v9.2 v9.3 v9.4 v9.5",
    **dict.fromkeys(("mips", "mipsle", "mips64", "mips64le"), "hardfloat softfloat"),
    **dict.fromkeys(("ppc64", "ppc64le"), "power8 power9 power10"),
    "riscv64": "rva20u64 rva22u64 rva23u64",
    "wasm": "satconv signext",
}


def true_tags(variant: Variant, given: frozenset[str], context: Context) -> frozenset[str]:
    """All that is true of a variant, with the flags and tags that were given."""
    true = {variant.os, platforms.IMPLIED_OS.get(variant.os, variant.os), variant.arch, "gc", *given}
    if variant.os in context.platforms.unix:
        true.add("unix")
    # Go reads this tag as another spelling of the experiment's, so giving it has no effect.
    true.discard("boringcrypto")
    if "goexperiment.boringcrypto" in true:
        true.add("boringcrypto")
    return _releases(context.go_version or NEWEST) | true


def known_tags(context: Context) -> frozenset[str]:
    """The tags that are no mistake. Code may wait for a release that is yet to come."""
    return _releases("1.99").union(
        context.platforms.ports,
        context.platforms.arches,
        context.flags,
        _CUSTOMARY.split(),
        (f"goexperiment.{name}" for name in _EXPERIMENTS.split()),
        (f"{arch}.{level}" for arch, levels in _LEVELS.items() for level in levels.split()),
    )


@cache
def _releases(version: str) -> frozenset[str]:
    return frozenset(f"go1.{minor}" for minor in range(1, int(version.split(".")[1]) + 1))
