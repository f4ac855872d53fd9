"""Runs the real SCons and condbuild in forks of a process that has imported them.

    with Server(python, environment) as server:
        status, out, err = server.run(folder, ["-m", "SCons", "-Q"])

That saves most of a small build's time. The server is this file, run as a script by any Python that has SCons
and condbuild. The Pythons that a build starts for its variants are forks of the server too.
"""

import atexit
import gc
import importlib
import json
import os
import pkgutil
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

TIMEOUT = 900
_ENCODING = {"encoding": "utf-8", "errors": "surrogateescape"}
#: Python or SCons reads the variables that start so before a fork could change them.
_READ_AT_START = ("PYTHON", "LANG", "LC_", "LD_", "TZ", "SCONS_", "COVERAGE_")


def run_process(command, folder, environment):
    """The exit status, output and errors of a new process."""
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "timeout": TIMEOUT, **_ENCODING}
    # In a group of its own, as a fork is: a build may kill its whole group.
    group = None if os.name == "nt" else 0
    process = subprocess.run(
        command, cwd=folder, env=environment, process_group=group, check=False, **options
    )
    return process.returncode, process.stdout, process.stderr


class Server:
    def __init__(self, python, environment):
        self._python, self._environment = str(python), environment
        self._process = None

    def __enter__(self):
        # Windows has no fork, and the system libraries of macOS do not allow one without exec.
        if sys.platform == "linux":
            self._socket, theirs = socket.socketpair()
            with theirs:
                self._process = subprocess.Popen(
                    [self._python, "-P", __file__, str(theirs.fileno())],
                    env=self._environment,
                    # Python has settled by then what kind of file its streams are, and a fork's are pipes.
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    pass_fds=[theirs.fileno()],
                    start_new_session=True,
                )
        return self

    def __exit__(self, *_):
        if self._process:
            self._socket.close()
            self._process.terminate()
            self._process.communicate()

    def run(self, folder, arguments, environment=None):
        """The exit status, output and errors of `python ARGUMENTS`. `environment` replaces the server's.

        The status is negative if a signal has ended the build, which has a process group of its own.
        """
        arguments = [str(word) for word in arguments]
        environment = self._environment if environment is None else environment
        if not self._process or not _can_fork(arguments, environment, self._environment):
            return run_process([self._python, *arguments], folder, environment)
        fork = _Fork(self._socket, folder, arguments, environment)
        fork.stdin.close()
        with ThreadPoolExecutor(2) as readers:
            try:
                out, err = readers.map(_text, [fork.stdout, fork.stderr])
                return fork.wait(), out, err
            except BaseException:
                fork.kill()
                raise


def _text(stream):
    with stream:
        return stream.read().decode(**_ENCODING).replace("\r\n", "\n").replace("\r", "\n")


def _can_fork(arguments, environment, at_start):
    names = {name for name in (*environment, *at_start) if name.startswith(_READ_AT_START)}
    option = arguments[1] if arguments[0] == "-P" else arguments[0]
    return option in ("-m", "-c") and all(environment.get(name) == at_start.get(name) for name in names)


class _Fork:
    """A fork of the server, with as much of `subprocess.Popen` as a build needs."""

    def __init__(self, server, folder, arguments, environment):
        (stdin, to_stdin), (from_stdout, stdout), (from_stderr, stderr) = os.pipe(), os.pipe(), os.pipe()
        self.stdin = os.fdopen(to_stdin, "wb")
        self.stdout, self.stderr = os.fdopen(from_stdout, "rb"), os.fdopen(from_stderr, "rb")
        self._control, theirs = socket.socketpair()
        descriptors = [stdin, stdout, stderr, theirs.detach()]
        socket.send_fds(server, [b"."], descriptors)
        for descriptor in descriptors:
            os.close(descriptor)
        request = [os.path.abspath(folder), arguments, environment]
        self._control.sendall(json.dumps(request, default=os.fspath).encode() + b"\n")
        self.returncode = None
        self.pid = self._receive()

    def poll(self):
        if self.returncode is None and select.select([self._control], [], [], 0)[0]:
            self.wait()
        return self.returncode

    def wait(self):
        if self.returncode is None:
            self.returncode = self._receive()
            self._control.close()
        return self.returncode

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)

    def _receive(self):
        if not (number := self._control.recv(4, socket.MSG_WAITALL)):
            raise RuntimeError("the server has failed, or the build has killed its parent")
        return int.from_bytes(number, signed=True)


def _serve(from_tests):
    from_tests.set_inheritable(False)
    from_forks, to_server = socket.socketpair()
    _import_everything()
    _remember_installed_tools()
    _fork_further_pythons(to_server)
    gc.freeze()
    # A build makes few cycles, and looking for them touches every page that a fork shares with the server.
    gc.set_threshold(100_000)
    forks = _Forks()
    while True:
        for ready in select.select([from_tests, from_forks, forks.signals], [], [], 60)[0]:
            message, descriptors, _, _ = socket.recv_fds(ready, 1, 4)
            if not message:
                return
            if descriptors:
                forks.start(*descriptors, to_close=[from_tests, from_forks])
        forks.look_after()


class _Forks:
    """The server's children. Whoever has asked for one is told its id, and later its exit status."""

    def __init__(self):
        #: `signals` becomes readable when a fork ends.
        self.signals, self._wakeup = socket.socketpair()
        self._wakeup.setblocking(False)
        signal.set_wakeup_fd(self._wakeup.fileno())
        signal.signal(signal.SIGCHLD, lambda *_: None)
        self._controls, self._deadlines = {}, {}

    def start(self, stdin, stdout, stderr, control, *, to_close):
        control = socket.socket(fileno=control)
        if (child := os.fork()) == 0:
            try:
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for each in (*to_close, self.signals, self._wakeup, *self._controls.values()):
                    each.close()
                _be_fork([stdin, stdout, stderr], control)
            finally:
                os._exit(1)
        with suppress(OSError):  # the fork was quicker
            os.setpgid(child, child)
        for descriptor in (stdin, stdout, stderr):
            os.close(descriptor)
        self._controls[child], self._deadlines[child] = control, time.monotonic() + TIMEOUT
        _tell(control, child)

    def look_after(self):
        for child, deadline in list(self._deadlines.items()):
            has_ended, status = os.waitpid(child, os.WNOHANG)
            if has_ended:
                del self._deadlines[child]
                with self._controls.pop(child) as control:
                    _tell(control, os.waitstatus_to_exitcode(status))
            elif time.monotonic() > deadline:
                os.killpg(child, signal.SIGKILL)


def _tell(control, number):
    with suppress(OSError):  # the build that asked has been killed
        control.sendall(number.to_bytes(4, signed=True))


def _remember_installed_tools():
    """Every `Environment()` searches for some fifty programs, and asks GCC for its version four times.

    Forks get the answers of one real search, unless their script has changed what it depends on.
    """
    import SCons.Tool.gcc

    search, ask = SCons.Tool.tool_list, SCons.Tool.gcc.detect_version
    names, path, tools, versions = _in_passing_fork(_search_for_tools)

    def tool_list(platform, env):
        is_plain = str(platform) == "posix" and env["ENV"].get("PATH") == path and set(names) >= env.keys()
        return list(tools) if is_plain else search(platform, env)

    def detect_version(env, compiler):
        is_plain = isinstance(compiler, str) and compiler in versions and env["ENV"].get("PATH") == path
        return versions[compiler] if is_plain else ask(env, compiler)

    SCons.Tool.tool_list, SCons.Tool.gcc.detect_version = tool_list, detect_version


def _search_for_tools():
    import SCons.Environment
    import SCons.Tool.gcc

    env = SCons.Environment.Environment(tools=[])
    versions = {compiler: SCons.Tool.gcc.detect_version(env, compiler) for compiler in ("gcc", "g++")}
    tools = [str(tool) for tool in SCons.Tool.tool_list("posix", env)]
    return [*env.keys(), "TOOLS"], env["ENV"]["PATH"], tools, versions


def _in_passing_fork(function):
    """An environment would fix the top folder of SCons in the server, and so in all its forks."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        os._exit(_status_of(lambda: print(json.dumps(function()), file=os.fdopen(writing, "w"), flush=True)))
    os.close(writing)
    with os.fdopen(reading) as answer:
        text = answer.read()
    os.waitpid(child, 0)
    return json.loads(text)


def _import_everything():
    importlib.import_module("SCons.Script")
    import condbuild_plugin

    names = [module.name for module in pkgutil.walk_packages(condbuild_plugin.__path__, "condbuild_plugin.")]
    for name in names:
        if not name.endswith(("__main__", ".wasi")):  # these two are programs
            importlib.import_module(name)
    for name in ["SCons.Platform.posix", "SCons.dblite", "SCons.Tool.default"]:
        importlib.import_module(name)
    for name in _TOOLS.split():
        with suppress(ImportError):  # not every SCons has them all
            importlib.import_module(f"SCons.Tool.{name}")


#: What `Environment()` loads, or asks whether it exists.
_TOOLS = """
    ar as bcc32 c++ cc compilation_db cxx dmd dvi dvipdf dvips f77 f90 f95 filesystem fortran g++ g77 gas gcc gdc
    gettext_tool gfortran gnulink gs gxx ifl ifort install jar javac javah latex ldc lex link m4 nasm pdf pdflatex
    pdftex rmic rpcgen rpm swig tar tex textfile yacc zip
"""


def _fork_further_pythons(server):
    """Replace the two calls by which condbuild starts a Python: for a variant's copy, and for env.Matrix."""
    from condbuild_plugin.copies.processes import pythons

    at_start, execve = dict(os.environ), os.execve

    def can_fork(command, environment):
        return command[0] == sys.executable and _can_fork(command[1:], environment, at_start)

    def start(command, *, env, **options):
        if can_fork(command, env):
            return _Fork(server, ".", command[1:], env)
        return subprocess.Popen(command, env=env, **options)

    def become(path, command, environment):
        if not can_fork(command, environment):
            execve(path, command, environment)
        _end_as(_Fork(server, ".", command[1:], environment))

    pythons.subprocess = SimpleNamespace(**{**vars(subprocess), "Popen": start})
    os.execve = become


def _end_as(fork):
    """Pass on what a fork prints, and end the way it does."""
    fork.stdin.close()
    with ThreadPoolExecutor(2) as readers:
        texts = readers.map(lambda stream: stream.read(), [fork.stdout, fork.stderr])
        for stream, text in zip([sys.stdout, sys.stderr], texts, strict=True):
            stream.buffer.write(text)
            stream.flush()
    _exit(fork.wait())


def _exit(status):
    if status < 0:
        with suppress(OSError):  # SIGKILL has no handler
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    os._exit(status)


def _be_fork(streams, control):
    os.setpgid(0, 0)
    with control, control.makefile("rb") as lines:
        request = json.loads(lines.readline())
    for number, descriptor in enumerate(streams):
        os.dup2(descriptor, number)
        os.close(descriptor)
    _exit(_status_of(partial(_be_python, *request)))


def _be_python(folder, arguments, environment):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.modules["SCons.Script"].start_time = time.time()
    sys.modules["SCons.Script.SConscript"].launch_dir = os.getcwd()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.orig_argv = [sys.executable, *arguments]
    if arguments[0] == "-P":
        del arguments[0]
    else:
        sys.path.insert(0, os.getcwd())
    option, program, *words = arguments
    sys.argv = [option, *words]
    if option == "-m":
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        exec(program, {"__name__": "__main__"})


def _status_of(main):
    """Run `main`, and then do what Python does at its end, except for taking all modules apart."""
    status = 0
    try:
        main()
    except SystemExit as stop:
        status = stop.code or 0
        if not isinstance(status, int):
            print(status, file=sys.stderr)
            status = 1
    except BaseException as error:
        traceback.print_exc()
        status = -signal.SIGINT if isinstance(error, KeyboardInterrupt) else 1
    threading._shutdown()
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__):
        with suppress(OSError, ValueError):
            stream.flush()
    return status


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
