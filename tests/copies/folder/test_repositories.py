"""Git in a copy answers as in the project, and whatever it does there, the project keeps its bytes."""

import os
import shutil

import pytest

from tests.copies.projects import TWO, built, commit, git, printing
from tests.harness import HOST

pytestmark = pytest.mark.host("linux")

QUESTIONS = "git describe --tags --dirty; git rev-parse --abbrev-ref HEAD; git status -s; git diff; git tag"
HAVOC = (
    "git submodule -q foreach --recursive git reset -q --hard; git stash -q; git tag mine; git config a.b c;"
    " git submodule -q update --init --recursive; git reset -q --hard; git gc -q --prune=now;"
    " git clean -qfdx; git commit -qm more --allow-empty"
)
IGNORED = "build\n.sconsign*\n"
USES_DEP = printing("V", '#include "dep/v.h"')


@pytest.fixture(autouse=True)
def _git_settings(tmp_path_factory, monkeypatch):
    settings = tmp_path_factory.mktemp("git") / "config"
    settings.write_text('[user]\nname = t\nemail = t@localhost\n[protocol "file"]\nallow = always\n')
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))


def running(commands):
    return f"import os\nos.system({commands!r})\n"


def contents(folder):
    """Of all files but those in the variants' folders, and the two for editors beside those."""
    ours = "/build/linux-", "/build/compile_commands.json", "/build/.condbuild-editor"
    found = (path for path in folder.rglob("*") if not any(part in str(path) for part in ours))
    return {path: path.read_bytes() for path in found if path.is_file()}


def build_harmlessly(tree, *arguments, **options):
    before = contents(tree.root)
    result = tree.condbuild("build", "-s", *arguments, **options)
    assert contents(tree.root) == before
    return result


def add_submodule(tree, name, to, path):
    git(tree, "submodule", "-q", "add", tree / name, path, cwd=to)
    git(tree, "submodule", "-q", "update", "--init", "--recursive", cwd=to)
    git(tree, "commit", "-qm", "submodule", cwd=to)


def with_dep(tree, script, project="."):
    """`p` has the submodule `dep`, which has the submodule `inner`."""
    tree.write({"inner/i.h": "", "dep/v.h": "#define V 1\n", "p/.gitignore": IGNORED, "p/doc/a": "a\n"})
    tree.write({f"p/{project}/SConstruct": script, f"p/{project}/main.c": USES_DEP})
    for name in ("inner", "dep", "p"):
        commit(tree, cwd=name)
    add_submodule(tree, "inner", "dep", "inner")
    add_submodule(tree, "dep", "p", "dep")


def as_worktree(tree):
    git(tree, "worktree", "add", "-q", "-b", "side", "../w", "HEAD", cwd="p")
    git(tree, "commit", "-qm", "ahead", "--allow-empty", cwd="w")
    git(tree, "submodule", "-q", "update", "--init", "--recursive", cwd="w")
    return "w"


def as_submodule(tree):
    commit(tree.write({"super/a": ""}), cwd="super")
    add_submodule(tree, "p", "super", "p")
    return "super/p"


def with_unusual_storage(tree):
    git(tree, "clone", "-q", "--shared", "--recursive", "p", "c")
    tree.write({"c/.git/objects/info/alternates": "../../../p/.git/objects\n"})
    git(tree, "config", "core.worktree", tree / "c", cwd="c")
    git(tree, "update-index", "--split-index", cwd="c")
    with (tree / "c/.git/config").open("a") as config:
        config.write('[alias]\n\tx = "!true && \\\n\t[ -n "$1" ] && true"\n')
    first = git(tree, "rev-parse", "HEAD~", cwd="c")
    tree.write({f"c/.git/refs/tags/z{number}": first for number in range(150)})
    tree.write({"c/.git/hooks/post-commit": f"#!/bin/sh\ntouch {tree / 'c/hooked'}\n"})
    (tree / "c/.git/hooks/post-commit").chmod(0o755)
    return "c"


@pytest.mark.parametrize("checkout", [lambda _: "p", as_worktree, as_submodule, with_unusual_storage])
def test_git_answers_as_in_the_project_and_changes_only_the_copy(tree, checkout):
    questions = f"{QUESTIONS}; git ls-files; git submodule status --recursive; git -C dep/inner status -s"
    with_dep(tree, running(f"{questions}; ({HAVOC}) > /dev/null"))
    top = checkout(tree)
    tree.write({f"{top}/{name}": "a day's work\n" for name in ("doc/a", "dep/v.h", "dep/inner/i.h", "new")})
    expected = tree.run("sh", "-c", questions, cwd=top).out
    for _ in range(2):
        result = build_harmlessly(tree, cwd=top)
        assert result.out == expected
        assert "fatal" not in result.err
    git(tree, "clean", "-qfdx", cwd=top)
    assert not (tree / top / "build").exists()


@pytest.mark.parametrize("settings", ["", 'build_dir = "../../build"', 'build_dir = "../build"'])
@pytest.mark.parametrize("reach", ["", 'File("../common/x")\n'])
def test_a_project_below_the_top_of_its_repository(tree, settings, reach):
    questions = f"{QUESTIONS.replace('status -s', 'status --porcelain')}; git log --oneline"
    tree.write({"p/app/condbuild.toml": settings, "p/common/x": ""})
    with_dep(tree, reach + running(f"{questions}; ({HAVOC}) > /dev/null"), "app")
    other = tree.write({"p/app/build/notes": "mine"})
    for edits in ({}, {"p/doc/a": "edited\n", "p/app/main.c": "edited\n", "p/doc/new": ""}):
        expected = other.write(edits).run("sh", "-c", questions, cwd="p/app").out
        assert build_harmlessly(tree, cwd="p/app").out == expected
    tree.write({"p/dep/v.h": "a day's work"})
    git(tree, "checkout", "-q", ".", cwd="p")
    assert "-dirty" in build_harmlessly(tree, cwd="p/app").out


def test_the_top_that_git_names_has_the_files_above_the_project(tree):
    script = running("cd $(git rev-parse --show-toplevel) && cat doc/a app/b && git -C app reset -q --hard")
    commit(tree.write({"app/SConstruct": script, "doc/a": "a", "app/b": "b"}))
    assert build_harmlessly(tree.write({"app/b": "c"}), cwd="app").out == "ac\n"


def test_a_build_folder_in_somebody_elses_repository(tree):
    commit(tree.write({"other/a": "a"}), cwd="other")
    tree.write({"other/a": "edited", "p/condbuild.toml": 'build_dir = "../other/build"'})
    build_harmlessly(tree.write({"p/SConstruct": running("git reset --hard; git stash -u")}), cwd="p")


def test_the_variables_of_a_git_hook_do_not_lead_to_the_project(tree):
    commit(tree.write({"SConstruct": running(HAVOC), "a": "", ".gitignore": IGNORED}))
    names = {"GIT_DIR": ".git", "GIT_WORK_TREE": ".", "GIT_INDEX_FILE": ".git/index"}
    variables = {name: str(tree / path) for name, path in names.items()}
    build_harmlessly(tree.write({"a": "edited"}), TWO, env=variables)


FETCHING = """
import subprocess
subprocess.check_call("git submodule -q update --init --recursive", shell=True)
Program("app", "main.c")
"""


def test_a_submodule_that_only_the_copy_has_is_fetched_once(tree):
    with_dep(tree, FETCHING)
    git(tree, "clone", "-q", "p", "c")
    build_harmlessly(tree, cwd="c")
    (tree / "dep").rename(tree / "away")
    build_harmlessly(tree, cwd="c")
    (tree / "away").rename(tree / "dep")
    git(tree, "submodule", "-q", "update", "--init", cwd="c")
    build_harmlessly(tree.write({"c/dep/v.h": "#define V 2"}), cwd="c")
    assert tree.run(tree / "c/build/linux-amd64/app").out == "2"


@pytest.mark.parametrize("repository", ["../.git/modules/gone", "../../../../p/.git/modules/dep"])
def test_a_fetched_submodule_without_a_repository_of_its_own_is_fetched_again(tree, repository):
    with_dep(tree, FETCHING)
    git(tree, "clone", "-q", "p", "c")
    build_harmlessly(tree, cwd="c")
    tree.write({"c/build/linux-amd64/dep/.git": f"gitdir: {repository}"})
    build_harmlessly(tree, cwd="c")
    assert tree.run(tree / "c/build/linux-amd64/app").out == "1"


def test_a_submodule_that_is_behind_is_updated_in_every_build(tree):
    with_dep(tree, FETCHING + 'Depends("app", ".git/modules/dep/HEAD")')
    tree.write({"p/dep/v.h": '#include "new.h"', "p/dep/new.h": "#define V 3"})
    git(tree, "add", "-A", cwd="p/dep")
    for folder in ("p/dep", "p"):
        git(tree, "commit", "-qam", "newer", cwd=folder)
    git(tree, "checkout", "-q", "HEAD~", cwd="p/dep")
    for _ in range(2):
        build_harmlessly(tree, cwd="p")
        assert tree.run(tree / "p/build/linux-amd64/app").out == "3"


def test_the_repository_that_a_killed_build_has_left_is_replaced(tree):
    script = running("git describe --tags") + 'if "die" in ARGUMENTS: os.kill(os.getpid(), 9)'
    commit(tree.write({"SConstruct": script, ".gitignore": IGNORED}))
    tree.condbuild("build", "--", "die=1", status=2)
    assert (tree / "build/linux-amd64/.git").exists()
    git(tree, "tag", "-am", "newer", "v2")
    assert build_harmlessly(tree).out == "v2\n"
    assert not (tree / "build/linux-amd64/.git").exists()


def test_plumbing_finds_a_clean_project_clean(tree):
    tree.write({"SConstruct": running("git diff-index --name-only HEAD; echo end"), "a": "a"})
    for name in ("SConstruct", "a"):
        os.utime(tree / name, (1e9, 1e9))
    commit(tree)
    assert build_harmlessly(tree).out == "end\n"


def test_a_submodule_that_points_into_the_build_folder_gets_the_command_that_mends_it(tree):
    with_dep(tree, 'Program("app", "main.c")')
    wrong = "../../../build/linux-amd64/dep"
    git(tree, "config", "-f", "p/.git/modules/dep/config", "core.worktree", wrong)
    command = build_harmlessly(tree, cwd="p").err.partition("mend it with: ")[2].splitlines()[0]
    shutil.rmtree(tree / "p/build")
    tree.run("sh", "-c", command, cwd="p")
    assert git(tree.write({"p/dep/v.h": "#define V 4"}), "status", "-s", cwd="p") == " m dep\n"
    assert built(tree, cwd="p", app="p/build/linux-amd64/app") == "4"


@pytest.mark.parametrize("system", [".hg", ".svn", ".jj"])
def test_other_systems_get_a_copy_of_their_folder(tree, system):
    script = running(f"cat {system}/store/*; echo 0 > {system}/store/a; echo 0 > {system}/store/c")
    tree.write({"SConstruct": script, f"{system}/store/a": "1", f"{system}/store/b": "2"})
    assert build_harmlessly(tree).out == "12\n"
    assert build_harmlessly(tree.write({f"{system}/store/b": "34"})).out == "134\n"
    assert not (tree / "build/linux-amd64" / system).exists()


def test_very_many_tags_beside_packed_ones(tree):
    tree.write({"SConstruct": 'Command("tags", [], "git tag > $TARGET")'})
    commit(tree)
    git(tree, "pack-refs", "--all")
    head = git(tree, "rev-parse", "HEAD")
    tree.write({f".git/refs/tags/t{number}": head for number in range(300)}).condbuild("build")
    assert (tree / "build" / HOST / "tags").read_text() == git(tree, "tag")
