"""Runs a range of seeds, prints those that fail, and counts the failures by kind."""

import argparse
import os
import shutil
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tests.forking import Server
from tests.harness import environment

from .history import check


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.scons.generated", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int, help="the last seed, which is run too")
    parser.add_argument("-j", type=int, default=1, metavar="N", help="run N seeds at a time")
    parser.add_argument(
        "--edits", type=int, default=0, metavar="N", help="go on until a seed has had N edits"
    )
    parser.add_argument(
        "--python",
        default=sys.executable,
        help="the Python whose condbuild builds the matrix, such as another checkout's .venv/bin/python",
    )
    options = parser.parse_args()
    seeds = range(options.first, options.last + 1)
    folder = Path(tempfile.mkdtemp(prefix="condbuild-seeds-"))
    failures = defaultdict(list)
    with ProcessPoolExecutor(options.j) as pool:
        shares = [seeds[start :: options.j] for start in range(options.j)]
        for share in pool.map(partial(run_seeds, folder, options.python, options.edits), shares):
            for seed, kind in share:
                failures[kind].append(seed)
    times = os.times()
    seconds = (times.children_user + times.children_system) / max(len(seeds), 1)
    print(
        f"{sum(map(len, failures.values()))} of {len(seeds)} seeds failed, at {seconds:.2f} CPU seconds a seed"
    )
    for kind, failed in sorted(failures.items()):
        print(f"{len(failed):5} {kind}: {' '.join(map(str, sorted(failed)))}")
    if not failures:
        folder.rmdir()
    return 1 if failures else 0


def run_seeds(folder, python, edits, seeds):
    failures = []
    with ExitStack() as stack:
        scons = {path: stack.enter_context(Server(path, environment())) for path in {python, sys.executable}}
        for seed in seeds:
            if failure := check(seed, folder / str(seed), scons[python], scons[sys.executable], edits):
                failures.append((seed, failure[0]))
                print(failure[1], end="\n\n", flush=True)
            else:
                shutil.rmtree(folder / str(seed))
    return failures


if __name__ == "__main__":
    sys.exit(main())
