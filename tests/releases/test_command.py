"""`condbuild release`, and `[release]` for a script that knows nothing of it."""

import re
import shutil

import pytest

from tests.copies.projects import commit
from tests.harness import need
from tests.libraries import packages
from tests.releases.archives import unpacked
from tests.scons.projects import MAIN, MINGW, commands, in_place, matrix, output, word

pytestmark = pytest.mark.host("linux")

SOURCES = {"main.c": MAIN, "word.c": word("packed"), "README": "read me\n"}
SHARED = 'env.Program("out/app", "main.c", LIBS=env.SharedLibrary("out/lib/word", "word.c"))\n'
LINUX = "app-linux-amd64.tar.gz"


def unedited(body):
    return f"env = Environment()\n{body}"


def project(tree, script, files, more=""):
    settings = f'{more}\n[release]\nname = "app"\nfiles = {files}\n'
    return tree.write({**SOURCES, "SConstruct": script, "condbuild.toml": settings}).may_change("dist")


def run_paths(tree, program):
    found = re.search(r"R(?:UN)?PATH.*\[(.*)\]", tree.run("readelf", "-d", program).out)
    return found[1].split(":") if found else []


@pytest.mark.parametrize("script", [unedited, in_place, matrix])
def test_one_list_of_files_serves_every_platform(tree, script):
    need(MINGW)
    files = '{ "" = ["README"], bin = ["app"], lib = ["out/lib/libword.so"] }'
    commit(project(tree, script(SHARED), files, '[matrix]\nos = ["linux", "windows"]'))
    result = tree.condbuild("release", "-j2", env={"CONDBUILD_TRACE": "1"}, fork=False)
    assert result.lines[-2:] == [f"dist/{LINUX}", "dist/app-windows-amd64.zip"]
    read = re.findall(r"reading what (\S+/build/\S+) loads", result.text)
    assert len(read) == len(set(read)) == 4
    assert not commands(tree.condbuild("build"))
    assert "Packing" not in tree.condbuild("release").text
    shutil.rmtree(tree / "build")
    linux = unpacked(tree, LINUX)
    assert (linux.files(), output(linux, "bin/app")) == ({"README", "bin/app", "lib/libword.so"}, "packed")
    assert {"bin/app.exe", "bin/word.dll", "lib/word.dll"} < unpacked(tree, "app-windows-amd64.zip").files()


@pytest.mark.thorough
def test_only_what_is_packed_gets_a_run_path_and_the_scripts_own_stays(tree):
    body = 'env.Append(RPATH=["/opt/x"])\n' + SHARED + 'env.Program("other", ["main.c", "word.c"])'
    project(tree, unedited(body), '["app"]').condbuild("build")
    assert run_paths(tree, "build/linux-amd64/out/app") == ["/opt/x", "$ORIGIN"]
    assert run_paths(tree, "build/linux-amd64/other") == ["/opt/x"]


@pytest.mark.thorough
def test_env_release_warns_of_a_missing_run_path_and_its_hint_works(tree):
    body = f'env.Release("app", {SHARED})'
    result = tree.write({**SOURCES, "SConstruct": matrix(body)}).may_change("dist").condbuild("release")
    assert "app will not find libword.so" in result.err
    setting = re.search(r"link it with (.*)", result.err)[1]
    result = tree.write({"SConstruct": matrix(f"env.Append({setting})\n{body}")}).condbuild("release")
    assert (result.err, output(unpacked(tree, LINUX), "app")) == ("", "packed")


@pytest.mark.parametrize("script", [unedited, matrix])
@pytest.mark.thorough
def test_a_packages_libraries_and_licences_come_along(tree, script, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    packages.Channel(tree.root.parent / "shelf").add_greet("1.0")
    body = 'app = env.Program("app", "main.c", LIBS=["greet"])\n'
    body += 'env.Command("said", app, "${SOURCE.abspath} > $TARGET")\n'
    project(tree, script(body), '["app", "said"]', 'channels = ["../shelf"]\n[libraries]\ngreet = "*"')
    tree.write({"main.c": packages.MAIN}).may_change("condbuild.lock").condbuild("release")
    assert output(tree, "build/linux-amd64/app") == "1.0 1.0 hello"
    shutil.rmtree(tmp_path / "cache")
    away = unpacked(tree, LINUX)
    assert output(away, "app") == (away / "said").read_text().strip() == "1.0 1.0 hello"
    assert run_paths(away, "app") == ["$ORIGIN"]
    licences = {(away / name).read_text() for name in away.files() if name.startswith("licenses/")}
    assert licences == {"the licence of greet", "the licence of word"}


@pytest.mark.thorough
def test_source_date_epoch_is_the_members_time(tree):
    project(tree, unedited(SHARED), '["README", "../NOTICE"]').write({"../NOTICE": ""})
    tree.condbuild("release")
    tree.condbuild("release", env={"SOURCE_DATE_EPOCH": "1700000000"})
    away = unpacked(tree, LINUX)
    assert {(away / name).stat().st_mtime for name in ("README", "NOTICE")} == {1700000000}


@pytest.mark.parametrize(
    ("files", "phrase"),
    [
        ('["out/ap"]', "did you mean"),
        ('["*.c"]', "takes no pattern"),
        ('["."]', "cannot pack the whole project"),
        ('{ "../up" = ["README"] }', "a folder inside the archive"),
        ("[]", "has no files"),
        (None, "there is nothing to release"),
    ],
)
def test_a_mistake_is_named(tree, files, phrase):
    project(tree, unedited(SHARED), files)
    if files is None:
        (tree / "condbuild.toml").unlink()
    assert tree.condbuild("release", status=2).text.count(phrase) == 1
    assert not list(tree.root.glob("dist/*"))
