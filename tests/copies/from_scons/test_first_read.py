"""`scons mode=debug,release` starts to read the script in the project, and must leave that as it is."""

import os

import pytest

from tests.scons.projects import TOOL

pytestmark = pytest.mark.host("linux")

#: Only running this tells the variants.
WITH_SETTINGS = 'env = Environment()\nenv.Tool("condbuild", flags={"a": {}})\n'
IMPORTS = "import os, shutil\n"
MODES = ["debug", "release"]


def build(tree, script):
    copy = '\nenv.Command("out", "name", "cp $SOURCE $TARGET")'
    return tree.write({"SConstruct": IMPORTS + script + copy}).scons("mode=debug,release")


def outs(tree):
    return [(tree / f"build/linux-amd64-{mode}/out").read_text().strip() for mode in MODES]


def test_the_rest_of_the_script_never_runs_in_the_project(tree):
    tree.write({"mine": "text"})
    result = build(
        tree, TOOL + 'os.system("rm mine; test -f name || echo %s > name" % env["CONDBUILD"].mode)'
    )
    assert outs(tree) == MODES
    assert sorted(os.listdir(tree.root)) == ["SConstruct", "build", "mine"]
    assert "warning" not in result.err


def test_a_matrix_in_a_later_script_is_still_found(tree):
    inner = 'Import("env")\nenv.Matrix(lambda env: env.Textfile("out", [env["CONDBUILD"].mode], TEXTFILESUFFIX=""))'
    tree.write({"SConstruct": TOOL + 'SConscript("SConscript", "env")', "SConscript": inner})
    tree.scons("mode=debug,release")
    assert outs(tree) == MODES


def test_what_is_written_before_the_tool_is_loaded_is_named(tree):
    result = build(tree.may_change("name"), 'os.system("sleep 0.02; echo early > name")\n' + TOOL)
    assert "name changed in the project while the script was read for this machine" in result.err


@pytest.mark.parametrize(
    "edit",
    [
        'os.rename("old", "moved"); shutil.rmtree("moved/deep"); os.makedirs("old/new"); os.symlink("x", "old/f")',
        'open("link", "r+").write("T"); os.chmod("old/f", 0o700); os.remove("link"); os.link("old/f", "hard")',
    ],
)
def test_all_that_python_writes_is_taken_back(tree, edit):
    def state():
        paths = [path for path in tree.root.rglob("*") if path.relative_to(tree.root).parts[0] not in kept]
        return {path: (path.lstat().st_mode, path.is_file() and path.read_text()) for path in paths}

    kept = ("build", "SConstruct")
    tree.write({"old/f": "text", "old/deep/g": "more", "old/.git/HEAD": "ref"})
    os.symlink("old/f", tree / "link")
    before = state()
    write = 'open("new", "w").write(str(env["CONDBUILD"].mode)); os.replace("new", "name")'
    result = build(tree, f'{WITH_SETTINGS}if not os.path.exists("name"): {edit}; {write}')
    assert outs(tree) == MODES
    assert state() == before
    assert "warning" not in result.err


def test_a_file_that_the_script_has_moved_into_the_project_is_not_lost(tree):
    outside = tree.root.parent / "download"
    outside.write_text("only copy")
    fetch = f'if os.path.exists("{outside}"): os.rename("{outside}", "got")'
    build(tree.write({"name": ""}).may_change(outside), WITH_SETTINGS + fetch)
    assert (tree / "build/.first-reading/got").read_text() == "only copy"


def test_what_another_program_has_changed_stays_with_its_stamp(tree):
    patch = 'if not os.path.exists("done"): os.system("echo patched >> name"); open("done", "w")'
    result = build(tree.write({"name": ""}).may_change("name", "done"), WITH_SETTINGS + patch)
    assert outs(tree) == ["patched", "patched"]
    assert "done, name changed in the project" in result.err
