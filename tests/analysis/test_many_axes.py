"""`check` with no platform named, where the project's axes on every platform would be too many variants."""

import pytest

FILES = {
    "a_one_x.c": "",
    "a_two_y.c": "",
    "led_board_f4.c": "",
    "led_board_h7.c": "",
    "ui_windows_three_y.c": "",
    "elsewhere_two_y.c": "// condbuild: one == y\n",
    "never.c": "// condbuild: one == x and one == y\n",
}


def settings(limit):
    axes = "".join(f"{axis} = ['x', 'y']\n" for axis in ("one", "two", "three"))
    boards = ["f4", "h7", "l0"]
    return (
        f"max_variants = {limit}\n[axes]\n{axes}board = {{ values = {boards}, when = 'none' }}\n"
        f"[matrix]\n{axes}board = {boards}\nexclude = 'not plan9 and one == y and two == y'\n"
    )


def test_fewer_platforms_give_the_same_findings(tree, ask):
    def findings(limit):
        tree.write({**FILES, "condbuild.toml": settings(limit)})
        found = ask("check")
        return [(each["path"], each["code"], each["hint"]) for each in found], len(found[-1]["variants"])

    (few, looked_at), (whole, everything) = findings(24), findings(4096)
    assert few == whole
    assert [each[:2] for each in few] == [
        ("a_one_x.c", "gap"),
        ("led_board_f4.c", "gap"),
        ("never.c", "never-built"),
    ]
    assert looked_at < everything / 4


@pytest.mark.parametrize("words", [[], ["os=linux"]])
def test_twenty_axes_are_refused_and_the_hint_works(tree, ask, words):
    axes = "".join(f"axis{number} = ['x', 'y']\n" for number in range(20))
    matrix = f"[matrix]\n{axes}exclude = 'axis0 == x'\n"
    tree.write({"condbuild.toml": f"[axes]\n{axes}{matrix}", "a_axis7_y.c": ""})
    assert "take axes out of [matrix] and use variant=cover" in tree.condbuild("check", *words, status=2).err
    tree.write({"condbuild.toml": f"[axes]\n{axes}"})
    assert ["+axis7-y" in name for name in ask("matrix", "variant=cover", *words)] == [True]
