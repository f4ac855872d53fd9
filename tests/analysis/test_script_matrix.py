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
