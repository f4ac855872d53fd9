"""The hint for a script that takes this machine's branch for another platform."""

import pytest

from tests.copies.projects import printing
from tests.harness import need

pytestmark = pytest.mark.host("linux")

PICK = 'import sys\nWHERE = "here" if sys.platform == "win32" else "unix"\n'
WRITES = 'Textfile("where.txt", [where])\n'


def hints(tree, *arguments, status=0):
    errors = tree.condbuild("build", *(arguments or ["os=windows"]), status=status).err
    return errors[errors.find("condbuild: hint:") :] if "condbuild: hint:" in errors else ""


def test_a_question_in_a_module_is_named_once(tree):
    script = "from helpers.pick import WHERE as where\n" + WRITES
    tree.write({"SConstruct": script, "helpers/pick.py": PICK, "a_release_script.py": PICK})
    assert "helpers/pick.py:2 asks sys.platform" in hints(tree, "os=windows", "-n")
    assert '"windows" = ["platform=win32"]' in hints(tree)
    assert hints(tree) == ""


@pytest.mark.parametrize(
    "reading",
    [
        'v = Variables()\nv.Add(EnumVariable("port", "", "linux", ["linux", "win64"]))\n'
        'where = Environment(variables=v)["port"]',
        'AddOption("--port", default="linux", choices=["linux", "win64"])\nwhere = GetOption("port")',
    ],
)
def test_following_the_hint_ends_it(tree, reading):
    tree.write({"SConstruct": f"{reading}\n{WRITES}", "condbuild.toml": '[arguments]\nwindows = ["a=1"]'})
    hint = hints(tree, "os=windows", "-n")
    tree.write({"condbuild.toml": hint[hint.index("    [arguments]") :]})
    assert hints(tree) == ""
    assert (tree / "build/windows-amd64/where.txt").read_text() == "win64"


@pytest.mark.thorough
def test_a_failure_with_another_cause_gets_no_such_hint(tree):
    need("x86_64-w64-mingw32-gcc")
    script = 'import sys\nwhere = sys.platform\nProgram("main.c", LIBS=ARGUMENTS.get("lib", []))'
    tree.write({"SConstruct": script, "main.c": printing(1)})
    assert "asks" not in hints(tree, "os=windows", "--", "lib=asound", status=2)
    tree.write({"main.c": "syntax error"})
    assert "asks" not in hints(tree, "-k", "os=linux,windows", status=2)
    assert "asks" in hints(tree, status=2)
    tree.write({"main.c": printing(1)})
    assert "asks" in hints(tree)
    tree.write({"main.c": "syntax error"})
    assert "asks" not in hints(tree, status=2)


@pytest.mark.thorough
def test_nor_does_a_library_that_cannot_be_had(tree):
    script = 'import sys\nwhere = sys.platform\nProgram("main.c")'
    tree.write({"SConstruct": script, "main.c": printing(1), "condbuild.toml": 'libraries.x.path = "gone"'})
    result = tree.condbuild("build", "os=windows", status=2)
    assert "gone" in result.err
    assert "asks" not in result.text
