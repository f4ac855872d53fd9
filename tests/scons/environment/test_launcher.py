"""ccache, sccache and distcc, for real."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.harness import need
from tests.scons.projects import MAIN, commands, compiled, matrix, output, word

pytestmark = pytest.mark.host("linux")

FILES = {"SConstruct": matrix(), "main.c": MAIN, "w.c": word("w")}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def twice(tree, *words, env):
    tree.scons(*words, env=env)
    shutil.rmtree(tree / "build")
    result = tree.scons(*words, env=env)
    assert output(tree, "build/linux-amd64/app") == "w"
    return result


def ccache_hits(tree, env):
    statistics = tree.run("ccache", "--print-stats", env=env).out
    return sum(map(int, re.findall(r"^(?:direct|preprocessed)_cache_hit\s+(\d+)", statistics, re.M)))


def test_ccache_serves_one_copy_with_the_objects_of_another(tree):
    need("ccache")
    tree.may_change("cache")
    env = {"CCACHE_DIR": str(tree / "cache")}
    settings = 'launcher = "ccache"\n[matrix]\nmode = ["debug"]\nflags = [["a"], ["b"]]'
    tree.write({**FILES, "SConstruct": 'Program("app", Glob("*.c"))', "condbuild.toml": settings})
    tree.condbuild("build", env=env)
    assert ccache_hits(tree, env) == 2
    information = tree.run("readelf", "--debug-dump=info", "build/linux-amd64-debug+b/app").lines
    assert {line.rpartition(": ")[2] for line in information if "comp_dir" in line} == {str(tree.root)}


@pytest.mark.parametrize("toolchain", ["gcc", "zig"])
def test_ccache_serves_the_second_build(tree, toolchain):
    need("ccache")
    tree.may_change("cache")
    env = {"CCACHE_DIR": str(tree / "cache")}
    tree.write({**FILES, "condbuild.toml": 'launcher = "ccache"'})
    twice(tree, f"toolchain={toolchain}", env=env)
    assert ccache_hits(tree, env) == 2
    # A launcher changes no output, so dropping it rebuilds nothing.
    assert commands(tree.scons(f"toolchain={toolchain}", "launcher=")) == []


def test_sccache_serves_gcc_and_says_that_it_cannot_serve_zig(tree):
    need("sccache")
    tree.may_change("cache")
    env = {
        "SCCACHE_DIR": str(tree / "cache"),
        "SCCACHE_SERVER_PORT": str(free_port()),
        "SCCACHE_IDLE_TIMEOUT": "60",
    }
    tree.write(FILES).run("sccache", "--start-server", env=env)
    try:
        twice(tree, "launcher=sccache", env=env)
        assert tree.run("sccache", "-s", "--stats-format=json", env=env).json()["stats"]["cache_hits"][
            "counts"
        ] == {"C/C++": 2}
        assert (
            "sccache cannot start `zig cc`" in twice(tree, "launcher=sccache", "toolchain=zig", env=env).out
        )
    finally:
        tree.run("sccache", "--stop-server", env=env)


@pytest.fixture
def distccd():
    """A server on the loopback address: its process, its log, and what a client needs to find it."""
    need("distcc", "distccd")
    port = free_port()
    # Started by root, distccd becomes another user, who must be able to write here.
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        log = Path(folder, "log")
        options = f"--listen 127.0.0.1 --allow 127.0.0.1 --port {port} --log-file {log} --log-level info"
        command = [
            "distccd",
            "--daemon",
            "--no-detach",
            "--no-fork",
            "--enable-tcp-insecure",
            *options.split(),
        ]
        with subprocess.Popen(
            command, env={"PATH": os.environ["PATH"], "ZIG_GLOBAL_CACHE_DIR": folder}
        ) as server:
            try:
                while server.poll() is None and not (log.exists() and "listening" in log.read_text()):
                    time.sleep(0.05)
                yield server, log, {"DISTCC_HOSTS": f"127.0.0.1:{port}", "DISTCC_DIR": folder}
            finally:
                server.terminate()


def test_distcc_sends_compiles_away_and_survives_losing_its_server(tree, distccd):
    server, log, env = distccd
    body = f"""
    early = env.Object(["main.c", "w.c"])
    stop = env.Command("stopped", early, "kill {server.pid}; sleep 0.3; touch $TARGET")
    late = env.Object(["x.c", "y.c"])
    env.Depends(late, stop)
    env.Program("app", early + late)
    """
    tree.write({**FILES, "SConstruct": matrix(body), "x.c": "int x;", "y.c": "int y;"})
    result = tree.scons("launcher=distcc", env=env)
    assert compiled(result) == ["main.c", "w.c", "x.c", "y.c"]
    assert sorted(re.findall(r"COMPILE_OK .* (\S+)$", log.read_text(), re.M)) == ["main.c", "w.c"]
    assert server.poll() is not None
    assert output(tree, "build/linux-amd64/app") == "w"


def test_distcc_takes_zig(tree, distccd):
    _, log, env = distccd
    tree.write(FILES).scons("launcher=distcc", "toolchain=zig", env=env)
    assert output(tree, "build/linux-amd64/app") == "w"
    # The server's user may have no right to run this user's zig; distcc then compiles here.
    assert len(re.findall(r"COMPILE_\w+ .*zig ", log.read_text())) >= 1
