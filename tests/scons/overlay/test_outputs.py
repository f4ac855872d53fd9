"""What a matrix does with the files that it finds in a variant's folder."""

import pytest

from condbuild_plugin.project.build_folders import RECORD
from tests.harness import HOST
from tests.scons.projects import MAIN, matrix, one_message, output

pytestmark = pytest.mark.host("posix")

FOLDER = f"build/{HOST}"
WORD = '#include "name.h"\nconst char *word(void) { return NAME; }\n'


def test_a_folder_of_the_users_is_refused(tree):
    tree.write({"SConstruct": matrix('env.Textfile("a.txt", ["made"])'), f"{FOLDER}/a.txt": "mine"})
    one_message(tree.scons(status=2), "holds files that no build made, such as a.txt")
    assert (tree / FOLDER / "a.txt").read_text() == "mine"


def test_a_folder_that_has_lost_its_record_is_known_by_what_scons_built_there(tree):
    tree.write({"SConstruct": matrix('env.Textfile("a.txt", ["one"])')}).scons()
    (tree / FOLDER / RECORD).unlink()
    tree.may_change(FOLDER).write({"SConstruct": matrix('env.Textfile("a.txt", ["two"])')}).scons()
    assert (tree / FOLDER / "a.txt").read_text() == "two"


def test_a_side_file_that_another_command_writes_now_is_found(tree):
    def script(stamp):
        return matrix(f"""
            made = env.Command("{stamp}", "{stamp}.in", "cp $SOURCE ${{TARGET.dir}}/name.h && touch $TARGET")
            first = env.Object("main.c")
            Depends(made, first)
            then = env.Object("word.c")
            Depends(then, made)
            env.Program("app", [first, then])
        """)

    tree.write({"main.c": MAIN, "word.c": WORD})
    for stamp in ("one", "two"):
        tree.write({"SConstruct": script(stamp), f"{stamp}.in": f'#define NAME "{stamp}"\n'}).scons()
        assert output(tree, f"{FOLDER}/app") == stamp
