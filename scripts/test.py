"""Sets everything up, and runs the tests. Other arguments go to pytest."""

import argparse
import subprocess
import sys
import tomllib

from bootstrap import ROOT, python_with

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("--all", action="store_true", help="every case, and the slow tests")
parser.add_argument("--oldest", action="store_true", help="with the oldest dependencies that are declared")
options, rest = parser.parse_known_args()

if options.oldest:
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = [requirement.replace(">=", "==") for requirement in declared]
    print("Testing with", " and ".join(pins), flush=True)
    python = python_with("dev", *pins, folder=".venv-oldest")
else:
    python = python_with("dev")
selection = ["-m", ""] if options.all else ["-m", "not slow"] if options.oldest else []
sys.exit(subprocess.call([python, "-m", "pytest", "-n", "auto", *selection, *rest], cwd=ROOT))
