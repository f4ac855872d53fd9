"""Variables on the command line that look meant for condbuild, and that nothing reads."""

import re

import pytest
import SCons

from tests.scons.projects import EMPTY_MAIN, TOOL, matrix

FLAGS = {"condbuild.toml": "[flags]\nssl = { macro = 'HAVE_TLS' }\nlevel = {}"}


def warnings(result):
    return dict(re.findall(r"warning: ([\w-]+)= has no effect.*\n  hint: (.*)", result.err))


def test_each_gets_one_warning_with_our_spelling(tree):
    meant = {
        "OS=Windows": "write os=Windows",
        "Mode=debug": "write mode=debug",
        "varaint=host": "write variant=host",
        "ssl=1": "write d=ssl",
        "HAVE_TLS=ON": "write d=ssl",
        "level=3": "write d=level=3",
        "GOARCH=arm64": "write arch=arm64",
        "target=x86_64-w64-mingw32": "write os=windows arch=amd64",
        "CC=clang": "toolchain=NAME",
    }
    body = 'env.Program("app", "main.c", LIBS=env.When("ssl", ["ssl"]))'
    tree.write({"SConstruct": matrix(body, axes='flags=[[], ["ssl"]]'), "main.c": EMPTY_MAIN, **FLAGS})
    result = tree.scons("-n", *meant, "prefix=/usr", "shared=1", "build=fast")
    found = warnings(result)
    assert result.err.count("warning") == len(meant)
    for argument, hint in meant.items():
        assert found[argument.partition("=")[0]].endswith(hint)


def test_other_spellings_of_flags_compilers_and_platforms(tree):
    tree.write({"SConstruct": TOOL, "condbuild.toml": "[flags]\nuse_ssl = {}"})
    meant = {
        "use-ssl=1": "write d=use_ssl",
        "with-ssl=y": "write d=use_ssl",
        "UseSSL=on": "write d=use_ssl",
        "build-type=debug": "write mode=debug",
        "compiler=clang": "write toolchain=clang",
        "BUILDDIR=out": "set build_dir in condbuild.toml",
        "share_objects=0": "set share_objects in condbuild.toml",
    }
    result = tree.scons("-n", *meant, "no-ssl=1", "tags=plan9")
    assert warnings(result) == {argument.partition("=")[0]: hint for argument, hint in meant.items()}
    assert result.err.count("write os=plan9") == 1


def test_a_flag_that_only_the_scripts_matrix_has(tree):
    tree.write({"SConstruct": matrix("None", axes='flags=[[], ["ssl"]]')})
    assert warnings(tree.scons("-n", "ssl=yes", "variant=host")) == {"ssl": "write d=ssl"}


@pytest.mark.parametrize(
    ("reads", "files"),
    [
        ('ARGUMENTS.get("ssl")', {}),
        ("v = Variables()\nv.Add('s' + 'sl')", {}),
        ("v = Variables(None, ARGUMENTS)\nv.Add(['tls', 's' + 'sl'], 'help')", {}),
        (
            'SConscript("sub/SConscript", variant_dir="out", duplicate=0)',
            {"sub/SConscript": "'ssl' in ARGUMENTS"},
        ),
        (
            "import options",
            {"site_scons/options.py": "import SCons.Script\nSCons.Script.ARGUMENTS.get('ssl')"},
        ),
    ],
)
def test_a_variable_that_the_script_reads_is_its_own(tree, reads, files):
    tree.write({"SConstruct": f"{reads}\n{TOOL}", **FLAGS, **files})
    assert list(warnings(tree.scons("-n", "ssl=1", "OS=windows"))) == ["OS"]


def test_a_script_that_takes_every_variable(tree):
    tree.write({"SConstruct": TOOL + "env.Replace(**ARGUMENTS)", **FLAGS})
    assert tree.scons("-n", "ssl=1", "CC=clang").err == ""


def test_a_variable_that_was_given_up_is_the_projects(tree):
    tree.write({"SConstruct": TOOL, "condbuild.toml": "words = { mode = false, arch = 'cpu' }"})
    assert tree.scons("-n", "mode=fast", "arch=arm64").err == ""


def test_ours_are_not_unknown_variables(tree):
    script = (
        "v = Variables()\nenv = Environment(variables=v)\nenv.Tool('condbuild')\nprint(v.UnknownVariables())"
    )
    result = tree.write({"SConstruct": script}).scons("os=linux", "d=a", "-d", "b=2", "other=1")
    assert "{'other': '1'}" in result.lines


def test_on_and_off_are_warned_of_once_for_all_variants(tree):
    axes = 'mode=["debug", "release"], flags=[["tls=off"]]'
    result = tree.write({"SConstruct": matrix("None", axes=axes)}).scons("d=ssl=on")
    assert result.err.count("'#if SSL' is false") == result.err.count("'#ifdef TLS' is true") == 1


def test_headers_and_exclude_are_warned_of_in_a_build(tree):
    axes = 'mode=["debug", "release"], exclude=["os == windows"]'
    tree.write({"SConstruct": matrix(axes=axes), "main.c": "// Condbuild: windows\n" + EMPTY_MAIN})
    err = tree.scons("-n").err
    assert err.count("write 'condbuild: windows'") == err.count("write just 'windows'") == 1


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("-DSSL", "d=ssl"),
        ("-D SSL", "d=ssl"),
        ("-DLEVEL=3", "d=level=3"),
        ("-DCMAKE_BUILD_TYPE=Debug", "mode=debug"),
    ],
)
def test_a_compilers_dash_d(tree, arguments, hint):
    if SCons.__version__.startswith("4.4.") and re.match("-D[SL]", arguments):
        pytest.skip("this SCons stops at an unknown letter before it reads a script")
    result = tree.write({"SConstruct": TOOL, **FLAGS}).scons(*arguments.split(), status=None)
    assert f"defines no macro in SCons\n  hint: write {hint}\n" in result.err


def test_sconss_own_dash_d_is_left_alone(tree):
    tree.write({"SConstruct": TOOL + "Alias('ssl')", **FLAGS})
    assert "condbuild" not in tree.scons("-DQ", "-D", "ssl").text
