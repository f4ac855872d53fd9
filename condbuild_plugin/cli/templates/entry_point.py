"""Lets any SCons load condbuild, also one that was installed apart from it: a distribution's, scons-local."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

if find_spec("condbuild_plugin") is None:
    # This Python does not have it, but the `condbuild` command knows where it is.
    command = shutil.which("condbuild")
    if command is None:
        sys.exit("scons: *** this project needs condbuild: install it, and put its command on PATH")
    sys.path += os.fsdecode(subprocess.check_output([command, "--python-path"])).splitlines()

from condbuild_plugin.scons import exists, generate

__all__ = ["exists", "generate"]
