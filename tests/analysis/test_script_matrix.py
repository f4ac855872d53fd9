"""`check`, `grid` and `matrix` where the SConstruct has the matrix."""

import pytest

POLL = {"poll_linux.c": "", "poll_windows.c": ""}
LITERAL = 'env.Matrix(build, os=["linux", "darwin", "windows"], arch="arm64")'


def script(text):
    return {"SConstruct": f"open('ran', 'w')\n{text}\n"}


def test_a_gap_in_the_scripts_matrix_is_a_note(tree, ask):
    tree.write({**POLL, **script(LITERAL), "x_freebsd.c": ""})
    found = [(each["code"], each["severity"], each["path"]) for each in ask("check")]
    assert found == [("gap", "note", "poll_linux.c"), ("never-built", "note", "x_freebsd.c")]
    assert ask("check")[0]["variants"] == ["darwin-arm64"]
    assert (ask.status, ask.err) == (0, "")
    assert not (tree / "ran").exists()


def test_errors_stay_errors_and_the_scripts_flags_are_known(tree, ask):
    tree.write(script('env.Matrix(build, os="linux", flags=[[], ["ssl"]])'))
    tree.write({"a.c": "// condbuild: ssl\n", "b_linux.c": "// condbuild: windows\n"})
    assert [(each["path"], each["severity"]) for each in ask("check")] == [("b_linux.c", "error")]


def test_the_grid_shows_the_scripts_variants(tree):
    result = tree.write({**POLL, **script(LITERAL)}).condbuild("grid")
    assert [line.strip("| ") for line in result.lines[:3]] == ["linux-arm64", "darwin-arm64", "windows-arm64"]
    assert "x ! .  poll_linux.c" in result.lines


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("env.Matrix(build, os=SYSTEMS)", "SConstruct:2: the 'os' of env.Matrix is not a literal"),
        ("env.Matrix(build, **axes)", "with **"),
        (f"{LITERAL}\nenv.Matrix(other, os='linux')", "several matrices"),
        (f"env.Tool('condbuild', plain=['poll_*'])\n{LITERAL}", "env.Tool is given 'plain'"),
        ("env.Matrix(build, os='windwos')", "unknown OS 'windwos'"),
        ("env.Matrix(build, oss='linux')", "unknown key 'oss'"),
        ("print 'old'", "cannot be read as Python"),
        ("env.Matrix(build)", "neither [matrix] nor the SConstruct names platforms"),
    ],
)
def test_it_says_why_gaps_were_not_checked(tree, ask, text, why):
    tree.write({**POLL, **script(text)})
    assert ask("check") == []
    assert "gaps were not checked" in ask.err
    assert why in ask.err


def test_the_grid_says_when_it_cannot_read_the_matrix(tree):
    result = tree.write({**POLL, **script("env.Matrix(build, os=SYSTEMS)")}).condbuild("grid")
    assert "gaps were not checked in the script's matrix" in result.err


def test_matrix_keeps_its_output_and_points_at_the_script(tree, ask):
    tree.write({**script(LITERAL), "condbuild.toml": "[matrix]\nvariants = ['linux-386']"})
    assert ask("matrix") == ["linux-386"]
    assert "SConstruct:2 has a matrix of its own" in ask.err
    tree.write(script("env.Matrix(build)"))
    assert (ask("matrix"), ask.err) == (["linux-386"], "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("env.Tool('condbuild', rules={})\nenv.Matrix(build, os='linux', flags=[[], ['ssl']])", []),
        ("env.Matrix(build, os=SYSTEMS, flags=[[], ['ssl']])", []),
        ("env.Matrix(build, os='linux')\nenv.Matrix(other, variants=['linux-386+ssl'])", []),
        ("env.Tool('condbuild', matrix=dict(os=SYSTEMS, flags=[['ssl']]))", []),
        ("env.Tool('condbuild', flags={'ssl': {}})", []),
        ("env.Matrix(build, flags=[[], ['ssl']])", ["os=linux"]),
    ],
)
def test_the_scripts_flags_are_known_whatever_else_it_says(tree, ask, text, words):
    tree.write({**script(text), "a.c": "// condbuild: ssl\n", "b.c": "// condbuild: other\n"})
    assert [each["path"] for each in ask("check", *words) if each["severity"] == "error"] == ["b.c"]


def test_variables_narrow_the_scripts_matrix_in_the_grid(tree):
    result = tree.write({**POLL, **script(LITERAL)}).condbuild("grid", "os=linux,darwin")
    assert [line.strip("| ") for line in result.lines[:2]] == ["linux-arm64", "darwin-arm64"]


@pytest.mark.parametrize("command", ["check", "grid"])
@pytest.mark.parametrize(
    ("text", "differs"),
    [
        (LITERAL, True),
        ("env.Tool('condbuild', plain=[])\nenv.Matrix(build, os=['windows', 'linux'])", False),
        ("env.Matrix(build)", False),
        ("print 'old'", False),
    ],
)
def test_a_note_where_the_two_matrices_differ(tree, command, text, differs):
    tree.write({**POLL, **script(text), "condbuild.toml": "[matrix]\nos = ['linux', 'windows']"})
    assert ("has a matrix of its own" in tree.condbuild(command).err) == differs
