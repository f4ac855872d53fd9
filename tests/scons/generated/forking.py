"""Runs the real SCons in forks of a process that has imported it, which saves most of a small build's time.

That process is this file, run as a script by any Python that has SCons and condbuild.
"""

import atexit
import gc
import importlib
import json
import os
import pkgutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress

TOOLS = ["gcc", "g++", "gnulink", "ar", "textfile", "zip", "tar", "install"]


class Scons:
    def __init__(self, python, environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen([python, __file__], env=environment, text=True, **pipes)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def run(self, folder, arguments):
        """The exit status and the output of `scons -Q ARGUMENTS`."""
        print(json.dumps([str(folder), arguments]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def _serve():
    del sys.path[0]
    import SCons.Script

    import condbuild_plugin.scons as tool

    modules = [module.name for module in pkgutil.walk_packages(tool.__path__, f"{tool.__name__}.")]
    for name in [*modules, *(f"SCons.Tool.{name}" for name in TOOLS), "SCons.Platform.posix", "SCons.dblite"]:
        importlib.import_module(name)
    gc.freeze()
    for request in sys.stdin:
        folder, arguments = json.loads(request)
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            if (child := os.fork()) == 0:
                _become_scons(SCons.Script.main, folder, arguments, log)
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            log.seek(0)
            print(json.dumps([status, log.read()]), flush=True)


def _become_scons(main, folder, arguments, log):
    status = 1
    try:
        signal.alarm(600)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        os.chdir(folder)
        sys.argv = ["scons", "-Q", *arguments]
        main()
    except SystemExit as stop:
        status = stop.code or 0
    finally:
        atexit._run_exitfuncs()
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status if isinstance(status, int) else 1)


if __name__ == "__main__":
    _serve()
