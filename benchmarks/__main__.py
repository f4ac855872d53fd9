"""Runs the benchmarks, and prints a Markdown table of ratios and peak memory."""

from __future__ import annotations

import argparse
import importlib

SUITES = (
    "loading",
    "listing",
    "analyses",
    "branches",
    "edits",
    "unedited",
    "copies",
    "libraries",
    "builds",
    "generated",
    "growth",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"default: {' '.join(SUITES)}")
    suites = parser.parse_args().suites or SUITES
    if unknown := set(suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()!r}")
    print("| Work | Peer | Ours, s | Peer, s | Ratio | Ours, MB | Peer, MB |\n|---|---|--:|--:|--:|--:|--:|")
    for suite in suites:
        for work, peer, ours, theirs, our_peak, their_peak in importlib.import_module(
            f".{suite}", __package__
        ).run():
            figures = f"{ours:.2f} | {theirs:.2f} | {ours / theirs:.3g} | {our_peak:.0f} | {their_peak:.0f}"
            print(f"| {work} | {peer} | {figures} |", flush=True)


main()
