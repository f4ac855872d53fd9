"""An SCons that lacks what condbuild needs gets one message."""

import pytest

from tests.scons.projects import EMPTY_MAIN, in_place

#: What is done to SCons as Python starts, and the name that the message is to give.
CHANGES = {
    "patched": ("del SCons.Node.FS.FS.VariantDir", "SCons.Node.FS.FS.VariantDir"),
    "parameters": (
        "exec('def chdir(self, quietly, dir, change_os_dir=False): pass', vars(SCons.Node.FS))\n"
        "SCons.Node.FS.Base.get_path = SCons.Node.FS.chdir",
        "SCons.Node.FS.Base.get_path(dir)",
    ),
    "read on import": (
        "del SCons.Environment.Base._changed_timestamp_then_content",
        "SCons.Environment.Base._changed_timestamp_then_content",
    ),
    "imported, and in no table": ("del SCons.Util.semi_deepcopy_dict", "SCons.Util.semi_deepcopy_dict"),
}


def run_with_change(tree, change, script, *command):
    statement, name = CHANGES[change]
    tree.write(
        {
            "SConstruct": script,
            "main.c": EMPTY_MAIN,
            "changed/sitecustomize.py": f"import SCons.Script\n{statement}\n",
        }
    )
    result = tree.run(*command, status=2, env={"PYTHONPATH": str(tree.root / "changed")})
    assert result.err.count(f" lacks {name}, which condbuild needs") == 1
    assert 'File "' not in result.err


@pytest.mark.parametrize("change", ["patched", "read on import", "imported, and in no table"])
def test_scons_names_what_is_lacking(tree, change):
    run_with_change(tree, change, in_place('env.Program("app", "main.c")'), "scons", "-Q")


@pytest.mark.parametrize("change", ["parameters", "read on import"])
def test_a_build_in_copies_names_it_once(tree, change):
    run_with_change(
        tree, change, 'Program("app", "main.c")', "condbuild", "build", "mode=debug,release", "-j2"
    )
