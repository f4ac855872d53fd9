"""Sets everything up, and builds examples/hello for Linux, macOS and Windows. Arguments go to scons."""

import os
import subprocess
import sys

from bootstrap import ROOT, python_with

python = python_with("zig")
print("Building examples/hello ...", flush=True)
scons = [python, "-m", "SCons", "-Q", f"-j{os.cpu_count() or 1}", *sys.argv[1:]]
sys.exit(subprocess.call(scons, cwd=ROOT / "examples" / "hello"))
