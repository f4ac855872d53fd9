"""Getting conda's packages, and `condbuild.lock`."""

import functools
import hashlib
import http.server
import shutil
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import pytest

from condbuild_plugin import CondbuildError
from condbuild_plugin.libraries.conda import lock
from condbuild_plugin.project.settings import files_in, load
from tests.harness import environment
from tests.libraries.packages import Channel

pytestmark = pytest.mark.host("linux")

# The first format. This text must load unchanged in every later release.
FORMAT_1 = f"""\
# Written by condbuild. Keep it in version control; `condbuild libraries --update` renews it.
format = 1

[[solution]]
platform = "linux-amd64"
channels = ["shelf"]
wanted = {{ "a" = ">=1" }}
packages = [
    {{ channel = "shelf", file = "linux-64/a-1.0-0.tar.bz2", sha256 = "{"0" * 64}" }},
]
"""


def settings(tree, libraries, channel="../shelf"):
    tree.write({"condbuild.toml": f'channels = ["{channel}"]\n[libraries]\n{libraries}\n'})


def got(tree, *arguments):
    """Each library's version and folder."""
    rows = map(str.split, tree.condbuild("libraries", *arguments).lines[1:])
    return {name: (version, Path(folder)) for _, name, version, folder in rows}


def locked(tree):
    solutions = tomllib.loads((tree / "condbuild.lock").read_text())["solution"]
    return [package["file"] for solution in solutions for package in solution["packages"]]


def filled(cache):
    return [path.name for path in cache.glob("linux-64-*")]


@pytest.fixture
def server(channel):
    """The channel, on this machine's loopback. Set `cuts_off` for packages that end half way."""

    class Handler(http.server.SimpleHTTPRequestHandler):
        def copyfile(self, source, output):
            data = source.read()
            output.write(data[: len(data) // 2] if served.cuts_off and ".tar" in self.path else data)

        def log_message(self, *arguments):
            pass

    handler = functools.partial(Handler, directory=channel.folder.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as served:
        served.cuts_off, served.channel = False, f"http://127.0.0.1:{served.server_port}/shelf"
        threading.Thread(target=served.serve_forever, args=[0.01]).start()
        yield served
        served.shutdown()


def test_the_lock_keeps_versions_until_it_is_renewed(tree, channel, cache):
    channel.add("a", "1.0", depends=["b"])
    channel.add("b", "1.0")
    settings(tree, 'a = "*"')
    assert got(tree)["a"][0] == "1.0"
    assert str(tree.root.parent) not in (tree / "condbuild.lock").read_text()

    for name in "abc":
        channel.add(name, "2.0")
    shutil.rmtree(cache)
    assert (got(tree)["a"][1] / "include/b.h").read_text() == "1.0"

    settings(tree, 'a = "*"\nc = "*"')
    assert {name: version for name, (version, _) in got(tree).items()} == {"a": "1.0", "c": "2.0"}
    assert (got(tree, "--update")["a"][1] / "include/a.h").read_text() == "2.0"
    assert locked(tree) == ["linux-64/a-2.0-0.tar.bz2", "linux-64/c-2.0-0.tar.bz2"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("local", "versions"),
    [
        ('libraries.a = "2.0"', {"a": "2.0", "b": "1.0"}),
        ('libraries.c = "*"', {"a": "1.0", "b": "1.0", "c": "2.0"}),
        ('libraries.a.path = "mine"', {"a": "-", "b": "1.0"}),
        ('libraries.a.when = "windows"', {"b": "1.0"}),
        ('channels = ["../other"]', {"a": "3.0", "b": "3.0"}),
    ],
)
def test_one_persons_settings_never_change_the_lock(tree, channel, local, versions):
    def now(*arguments):
        return {name: version for name, (version, _) in got(tree, *arguments).items()}

    other = Channel(tree.root.parent / "other")
    for name in "ab":
        channel.add(name, "1.0")
        other.add(name, "3.0")
    settings(tree, 'a = "*"\nb = "*"')
    now()
    before = (tree / "condbuild.lock").read_text()
    for name in "abc":
        channel.add(name, "2.0")
    tree.write({"condbuild.local.toml": local, "mine/include/a.h": ""})
    assert now() == versions
    assert "choosing" not in tree.condbuild("libraries").err
    assert "condbuild.lock stays as it is" in tree.condbuild("libraries", "--update").err
    assert now()["b"] != "1.0"
    tree.write({"condbuild.local.toml": ""})
    assert now() == {"a": "1.0", "b": "1.0"}
    assert (tree / "condbuild.lock").read_text() == before


def test_a_person_follows_the_projects_renewed_lock(tree, channel):
    for name in "ab":
        channel.add(name, "1.0")
    settings(tree, 'a = "*"')
    tree.write({"condbuild.local.toml": 'libraries.b = "*"', "mine/include/b.h": ""})
    assert got(tree)["a"][0] == "1.0"
    assert not (tree / "condbuild.lock").exists()
    channel.add("a", "2.0")
    # A further folder has no bearing on the lock.
    tree.write({"condbuild.local.toml": 'libraries.b.path = "mine"'})
    got(tree)
    assert locked(tree) == ["linux-64/a-2.0-0.tar.bz2"]
    tree.write({"condbuild.local.toml": 'libraries.b = "*"'})
    assert got(tree)["a"][0] == "2.0"


@pytest.mark.no_build
@pytest.mark.parametrize(
    ("shared", "local", "expected"),
    [
        ('{ version = "*", when = "unix" }', '{ path = "mine" }', ({"path": "mine"}, "unix")),
        ('{ debian = "a-dev", when = "unix" }', '"2"', ({"version": "2"}, "unix")),
        ('{ debian = "a-dev" }', '{ version = "2", when = "linux" }', ({"version": "2"}, "linux")),
        ('"1"', '{ when = "linux" }', ({"version": "1"}, "linux")),
    ],
)
def test_a_persons_source_replaces_the_projects(tree, shared, local, expected):
    tree.write(
        {"condbuild.toml": f"libraries.a = {shared}", "condbuild.local.toml": f"libraries.a = {local}"}
    )
    assert load(files_in(str(tree.root)), {}).libraries == {"a": expected}


def test_a_lock_of_the_first_format_is_followed_and_kept(tree, channel):
    checksum = hashlib.sha256(channel.add("a", "1.0").read_bytes()).hexdigest()
    channel.add("a", "2.0")
    text = FORMAT_1.replace("0" * 64, checksum)
    settings(tree, 'a = ">=1"')
    tree.write({"condbuild.lock": text})
    assert got(tree)["a"][0] == "1.0"
    assert (tree / "condbuild.lock").read_text() == text


@pytest.mark.no_build
@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("format = 1", "format = 2", "upgrade condbuild"),
        ("format = 1", "", "'format' is missing"),
        ("format = 1", "<<<<<<< HEAD", "version control"),
        ("linux-64/a", "../a", "a package's platform and file"),
        ("0" * 64, "", "SHA-256"),
    ],
)
def test_a_damaged_lock_is_refused(tree, old, new, phrase):
    tree.write({"condbuild.lock": FORMAT_1.replace(old, new)})
    with pytest.raises(CondbuildError, match=r"condbuild\.lock") as caught:
        lock.read(str(tree / "condbuild.lock"))
    assert phrase in str(caught.value)


def test_a_changed_package_is_refused(tree, channel, cache):
    channel.add("a", "1.0")
    settings(tree, 'a = ">=1"')
    tree.write({"condbuild.lock": FORMAT_1})
    assert "has the checksum" in tree.condbuild("libraries", status=2).err
    assert not filled(cache)
    assert not list((cache / "downloads").iterdir())


@pytest.mark.thorough
def test_a_download_that_is_cut_off_leaves_nothing(tree, channel, cache, server):
    channel.add("a", "1.0")
    settings(tree, 'a = "*"', server.channel)
    server.cuts_off = True
    assert "cannot download linux-64/a-1.0" in tree.condbuild("libraries", status=2).err
    assert not filled(cache)
    server.cuts_off = False
    assert (got(tree)["a"][1] / "include/a.h").read_text() == "1.0"
    assert "127.0.0.1" not in (tree / "condbuild.lock").read_text()


@pytest.mark.thorough
def test_without_a_network_only_a_cold_cache_fails(tree, channel, cache, server):
    channel.add("a", "1.0")
    settings(tree, 'a = "*"', server.channel)
    before = got(tree)
    server.shutdown()
    server.server_close()
    assert got(tree) == before
    shutil.rmtree(cache)
    assert "check the network" in tree.condbuild("libraries", status=2).err
    assert "check the network" in tree.condbuild("libraries", "--update", status=2).err
    assert locked(tree) == ["linux-64/a-1.0-0.tar.bz2"]


@pytest.mark.thorough
def test_commands_at_once_download_once_and_all_reach_the_lock(tree, channel, cache):
    for subdir in ("linux-64", "win-64"):
        channel.add("a", "1.0", subdir=subdir)
    settings(tree, 'a = "*"')
    command = [sys.executable, "-m", "condbuild_plugin", "libraries"]
    started = [
        subprocess.Popen([*command, f"os={os_}"], env=environment(), stderr=subprocess.PIPE, text=True)
        for os_ in ("linux", "windows", "linux")
    ]
    said = "".join(process.communicate()[1] for process in started)
    assert [process.returncode for process in started] == [0, 0, 0], said
    assert said.count("downloading a 1.0") == 2
    assert len(locked(tree)) == 2
    assert len(filled(cache)) == 1


def test_a_package_runs_nothing_and_its_links_stay_inside(tree, channel, tmp_path):
    script = f"#!/bin/sh\ntouch {tmp_path}/ran\n".encode()
    channel.add("a", "1.0", {"bin/.a-post-link.sh": script, "include/a.h": b"", "lib/up": "../include"})
    channel.add("b", "1.0", {"lib/up/b.h": b""})
    settings(tree, 'a = "*"\nb = "*"')
    folder = got(tree)["a"][1]
    assert not (tmp_path / "ran").exists()
    assert (folder / "include/a.h").exists()
    assert all(path.resolve().is_relative_to(folder) for path in folder.rglob("*"))


@pytest.mark.parametrize(
    ("libraries", "variant", "phrases"),
    [
        ('nope = "*"', "linux-amd64", ["shelf has no package 'nope' for linux-amd64", "package's name"]),
        ('glib = "*"', "linux-amd64", ["no package 'glib'", "hint: if only this platform lacks it"]),
        ('a = ">=7"', "linux-amd64", ["no versions in shelf fit", '"*" takes any']),
        ('a = "other::a"', "linux-amd64", ["'libraries.a' is not a package's name with a version"]),
        ('a = { verison = "*" }', "linux-amd64", ["unknown key 'libraries.a.verison'", "'version'"]),
        ('a = "*"', "linux-amd64-gnu.2.17", ["a needs glibc 2.28", "abi=gnu.2.28"]),
        ('a = "*"', "darwin-arm64", ["a needs macOS 99", "built for 13.0"]),
        ('a = "*"', "js-wasm", ['a = { version = "*", when = "not js" }', "path = "]),
    ],
)
def test_what_cannot_work_says_why(tree, channel, libraries, variant, phrases):
    channel.add("a", "1.0", depends=["__glibc >=2.28"])
    channel.add("a", "1.0", subdir="osx-arm64", depends=["__osx >=99"])
    settings(tree, libraries)
    result = tree.condbuild("libraries", f"variant={variant}", status=2)
    assert result.err.count("error:") == 1
    for phrase in phrases:
        assert phrase in result.err
    assert not (tree / "condbuild.lock").exists()


@pytest.mark.parametrize("variant", ["linux-amd64-musl", "wasip1-wasm", "none-arm"])
def test_the_hinted_condition_leaves_a_library_out_only_there(tree, channel, variant):
    channel.add("a", "1.0")
    settings(tree, 'a = "*"')
    settings(tree, tree.condbuild("libraries", f"variant={variant}", status=2).err.splitlines()[-1].strip())
    rows = tree.condbuild("libraries", f"variant={variant},linux-amd64").lines[1:]
    assert [row.split()[:2] for row in rows] == [["linux-amd64", "a"]]
