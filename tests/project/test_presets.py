import pytest

from condbuild_plugin import CondbuildError, Variant
from condbuild_plugin.project import matrix, request
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector
from tests.harness import EXE, HOST
from tests.scons import projects

SHARED = """
[matrix]
os = ["linux", "windows"]
arch = ["amd64", "arm64"]
[flags]
trace = { help = "say more" }
ssl = {}
[presets]
dev = ["os=linux", "arch=arm64", "mode=debug", "d=trace"]
win = ["os=windows"]
"""
LOCAL = "condbuild.local.toml"


def planned(words=""):
    project = Project.at(".")
    asked = request.parse(project, [word.split("=", 1) for word in words.split()])
    return " ".join(v.name for v in matrix.plan(Selector(project), project.settings.matrix, asked))


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("", "linux-arm64-debug+trace"),
        ("other=1", "linux-arm64-debug+trace"),
        ("preset=win", "windows-amd64 windows-arm64"),
        ("preset=dev preset=win arch=386", "windows-386"),
        ("os=darwin mode=release", "darwin-arm64-release+trace"),
        ("d=ssl", "linux-arm64-debug+ssl"),
        ("-d=ssl", "linux-arm64-debug+ssl"),
        ("variant=plan9-386", "plan9-386"),
        ("variant=linux-arm64-debug preset=dev", "linux-arm64-debug+trace"),
        ("shard=1/1 os=linux", "linux-amd64 linux-arm64"),
        ("preset= os=linux", "linux-amd64 linux-arm64"),
    ],
)
def test_the_command_line_wins_over_the_default_preset(tree, words, names):
    tree.write({"condbuild.toml": SHARED, LOCAL: 'preset = "dev"'})
    assert planned(words) == names


def test_local_tables_merge_and_other_values_replace(tree):
    local = (
        'preset = ""\n[matrix]\narch = ["386"]\n[flags.trace]\ndefault = true\n[presets]\nwin = ["os=plan9"]'
    )
    tree.write({"condbuild.toml": 'preset = "dev"' + SHARED, LOCAL: local})
    assert planned() == "linux-386+trace windows-386+trace"
    assert planned("preset=win") == "plan9-386+trace"
    assert Project.at(".").settings.flags["trace"].help == "say more"
    assert Project.at(".", {"flags": {}}).settings.flags == {}


@pytest.mark.parametrize(
    ("shared", "local", "words", "phrases"),
    [
        ("jobs = 1", "", "", ["condbuild.toml: unknown key 'jobs'"]),
        ("", "jobs = 1", "", [f"{LOCAL}: unknown key 'jobs'"]),
        ("", "\npreset = dev", "", [f"{LOCAL}:2: bad TOML"]),
        ("", "preset = 'dve'", "", [f"{LOCAL}: the default preset 'dve' is not declared", "'dev'"]),
        ("preset = 'x'", "plain = []", "", ["condbuild.toml: the default preset 'x'"]),
        ("", "", "preset=wni", ["unknown preset 'wni'", "'win'"]),
        ("", "", "preset=retail", ["words = { preset ="]),
        ("", "presets.a = ['os=linx']", "preset=a", [f"{LOCAL}: in the preset 'a': ", "'linux'"]),
        ("", "presets.a = ['mdoe=debug']", "preset=a", ["in the preset 'a'", "did you mean mode=?"]),
        ("", "presets.a = ['werror=1']", "preset=a", ["[arguments]"]),
        ("", "presets.a = ['preset=dev']", "preset=a", ["cannot name another"]),
        ("", "presets.a = ['os=linux mode=debug']", "", ["'presets.a[0]' must be one NAME=VALUE"]),
        ("", "presets.a = ['-j4']", "", ["one NAME=VALUE"]),
        ("", "axes.preset = ['a']", "", ["words = { preset ="]),
    ],
)
def test_mistakes_name_their_file(tree, shared, local, words, phrases):
    tree.write({"condbuild.toml": shared + SHARED, LOCAL: local})
    with pytest.raises(CondbuildError) as caught:
        planned(words)
    for phrase in phrases:
        assert phrase in str(caught.value)


def test_a_projects_own_axis_preset_stays_its_own(tree):
    tree.write({"condbuild.toml": '[axes]\npreset = ["small", "big"]\n[matrix]\nos = "linux"\narch = "arm"'})
    assert planned("preset=big") == "linux-arm+preset-big"
    tree.write({LOCAL: 'words.preset = "use"\npresets.mine = ["preset=big", "mode=debug"]'})
    assert planned("use=mine") == "linux-arm-debug+preset-big"
    assert planned("use=mine preset=small") == "linux-arm-debug+preset-small"


def test_a_scripts_own_variable_preset_stays_its_own(tree):
    script = "v = Variables(None, ARGUMENTS)\nv.Update(env)\nprint(v.UnknownVariables())"
    tree.write({"SConstruct": projects.TOOL + script})
    assert "{'preset': 'retail'}" in tree.scons("preset=retail").out


def test_the_default_presets_variants_can_be_asked_for(tree):
    def found():
        project = Project.at(".")
        return matrix.of_default_preset(Selector(project), project.settings.matrix)

    tree.write({"condbuild.toml": SHARED})
    assert found() == []
    tree.write({LOCAL: 'preset = "dev"'})
    assert found() == [Variant.parse("linux-arm64-debug+trace")]


def test_commands_say_that_they_use_the_default_and_options_set_it_aside(tree):
    tree.write({"condbuild.toml": SHARED, LOCAL: 'preset = "win"', "sub/a_windows.c": "", "b_linux.c": ""})
    result = tree.condbuild("list", cwd="sub")
    assert result.lines == ["a_windows.c"]
    assert result.err == "condbuild: default preset win: os=windows (preset= sets it aside)\n"
    assert tree.condbuild("matrix", "preset=win").err == ""
    assert len(tree.condbuild("matrix", "--shard", "1/1").lines) == 4
    assert tree.condbuild("matrix", "--cover").lines == ["linux-amd64", "windows-amd64"]


def test_check_and_grid_judge_the_whole_matrix_unless_a_preset_is_typed(tree):
    settings = 'matrix.os = ["linux", "windows", "darwin"]\npresets.win = ["os=windows"]'
    tree.write({"condbuild.toml": settings, LOCAL: 'preset = "win"', "a_windows.c": "", "a_linux.c": ""})
    assert "[gap]" in tree.condbuild("check", status=1).out
    assert "darwin" in tree.condbuild("grid").out
    tree.condbuild("check", "preset=win")


def test_an_error_names_the_presets_half_of_a_platform(tree):
    tree.write({"condbuild.toml": SHARED, LOCAL: 'preset = "pc"\npresets.pc = ["os=host", "arch=amd64"]'})
    with pytest.raises(CondbuildError, match=r"arch=amd64 comes from the preset 'pc'\n.*type arch= as well"):
        planned("os=wasip1")
    tree.write({"SConstruct": 'Program("main.c")', "main.c": ""})
    assert "arch=amd64 comes from the preset 'pc'" in tree.condbuild("build", "os=none", status=2).text
    assert "comes from" not in tree.condbuild("build", "os=none", "arch=amd64", status=2).text


def test_a_system_that_the_matrix_only_names_whole_is_told_of_the_other_architectures(tree):
    tree.write({"condbuild.toml": '[matrix]\nos = "none"\narch = "arm"\nvariants = ["linux-amd64"]'})
    result = tree.condbuild("matrix", "os=linux")
    assert result.lines == ["linux-arm", "linux-amd64"]
    assert "linux-arm is not in the matrix" in result.err
    assert "arch=amd64" in result.err
    for words in (["os=linux", "arch=amd64"], ["os=none"], ["os=freebsd"], []):
        assert tree.condbuild("matrix", *words).err == ""


def test_a_misnamed_local_file_is_reported(tree):
    tree.write({"condbuild.toml": SHARED, "condbuild-local.toml": 'preset = "win"'})
    assert f"name it {LOCAL}" in tree.condbuild("matrix").err


@pytest.mark.parametrize("way", ["matrix", "in place", "copies", "build with a matrix"])
def test_a_build_uses_the_default_preset_and_says_so_once(tree, way):
    program = 'env.Program("app", "main.c")'
    scripts = {"in place": projects.TOOL + program, "copies": f"env = Environment()\n{program}"}
    tree.write(
        {
            "condbuild.toml": SHARED,
            LOCAL: 'preset = "me"\npresets.me = ["os=host", "arch=host", "d=ssl"]',
            "SConstruct": scripts.get(way) or projects.matrix(program),
            "main.c": "int main(void) { return SSL + 6; }\n",
        }
    )
    result = tree.scons() if way in ("matrix", "in place") else tree.condbuild("build")
    assert result.text.count("default preset me: os=host arch=host d=ssl") == 1
    tree.run(tree / ("." if way == "in place" else f"build/{HOST}+ssl") / f"app{EXE}", status=7)
