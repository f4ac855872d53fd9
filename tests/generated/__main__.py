"""Runs a range of seeds, prints those that fail, and counts the failures by kind."""

import argparse
import os
import shutil
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from multiprocessing import Process, SimpleQueue
from pathlib import Path
from traceback import format_exc

from .history import WAYS, Result, check, server_for


def main():
    options = _parse()
    seeds = range(options.first, options.last + 1)
    folder, results = Path(tempfile.mkdtemp(prefix="condbuild-seeds-")), SimpleQueue()
    shares = [seeds[start :: options.j] for start in range(options.j)]
    workers = [Process(target=_run, args=(options, share, folder, results), daemon=True) for share in shares]
    for worker in workers:
        worker.start()
    failures = _follow(results, len(seeds))
    for worker in workers:
        worker.join()
    times = os.times()
    print(f"{(times.children_user + times.children_system) / max(len(seeds), 1):.2f} CPU seconds a seed")
    for kind, failed in sorted(failures.items()):
        print(f"{len(failed):5} {kind}: {' '.join(map(str, sorted(failed)))}")
    if not failures:
        shutil.rmtree(folder)
    return 1 if failures else 0


def _parse():
    parser = argparse.ArgumentParser(prog="python -m tests.generated", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int, help="the last seed, which is run too")
    parser.add_argument(
        "--way", choices=WAYS, default="matrix", help="how the last build is done; earlier ones may differ"
    )
    parser.add_argument("-j", type=int, default=1, metavar="N", help="run N seeds at a time")
    parser.add_argument(
        "--edits", type=int, default=0, metavar="N", help="go on until a seed has had N edits"
    )
    parser.add_argument(
        "--python",
        default=sys.executable,
        help="the Python whose condbuild is judged, such as another checkout's .venv/bin/python",
    )
    return parser.parse_args()


def _follow(results, count):
    """Print the totals after each seed, so that a run which is stopped has told how far it got."""
    failures, edits = defaultdict(list), 0
    for done in range(1, count + 1):
        seed, result = results.get()
        edits += result.edits
        if result.kind:
            failures[result.kind].append(seed)
            print(f"\n{result.report}\n")
        failed = sum(map(len, failures.values()))
        totals = f"{done} of {count} seeds done, with {edits} edits; {failed} failed"
        print(f"seed {seed}: {result.kind or 'agrees'}. {totals}", flush=True)
    return failures


def _run(options, seeds, folder, results):
    with ExitStack() as stack:
        pythons = {options.python, sys.executable}
        servers = {python: stack.enter_context(server_for(python, folder / "cache")) for python in pythons}
        judged, in_place = servers[options.python], servers[sys.executable]
        for seed in seeds:
            try:
                result = check(seed, options.way, folder / str(seed), judged, in_place, options.edits)
            except Exception:
                result = Result(0, "error in the test", f"seed {seed}\n{format_exc()}")
            if not result.kind:
                shutil.rmtree(folder / str(seed))
            results.put((seed, result))


if __name__ == "__main__":
    sys.exit(main())
