import html
import json
import os
import re

import pytest

from tests.harness import need

PROJECT = {
    "condbuild.toml": '[matrix]\nos = ["linux", "darwin", "windows"]\narch = "amd64"\n',
    "main.c": "",
    "poll_linux.c": "",
    "poll_windows.c": "",
    "tty.c": "// condbuild: unix\n",
}


def test_the_terminal_grid(tree):
    assert tree.write(PROJECT).condbuild("grid").lines == [
        "linux-amd64",
        "| darwin-amd64",
        "| | windows-amd64",
        "| | |",
        "x ! .  poll_linux.c",
        ". ! x  poll_windows.c",
        "x x .  tty.c",
        "",
        "x selected   . left out   ! gap: no file of this stem is selected",
        "1 file selected by all 3 variants: --all lists them",
    ]
    assert "x x x  main.c" in tree.condbuild("grid", "--all").lines


def test_a_silenced_gap_is_not_marked(tree):
    tree.write(PROJECT).write(
        {"condbuild.toml": 'silence = { "poll_*" = ["gap"] }\n' + PROJECT["condbuild.toml"]}
    )
    assert "!" not in tree.condbuild("grid").out


@pytest.mark.host("posix")
def test_wide_matrices_and_long_names_fit_80_columns_whole(tree):
    path = "folder/" * 9 + "n" * 70 + "_linux.c"
    tree.write({path: "", "\x1b[2Jx_arm.c": ""})
    words = ["os=linux,windows,freebsd", "arch=amd64,arm64,386,arm", "mode=debug,release", "-d", "f" * 70]
    result = tree.condbuild("grid", *words, env={"COLUMNS": "80"})
    assert max(map(len, result.lines)) <= 80
    joined = re.sub(r"[\s|]", "", result.out)
    assert all(name in joined for name in [path, *tree.condbuild("matrix", *words).lines])
    assert "\x1b" not in result.out


def test_with_no_matrix_it_shows_the_usual_platforms(tree):
    assert ". . x x . .  a_darwin.c" in tree.write({"a_darwin.c": ""}).condbuild("grid").lines


@pytest.mark.parametrize("page", ["main.c", "missing/grid.html", "."])
def test_a_bad_page_path_costs_nothing(tree, page):
    tree.write(PROJECT).condbuild("grid", "--html", page, status=2)
    assert tree.files() == set(PROJECT)
    assert (tree / "main.c").read_text() == ""


# Appended to the page, it uses it as a reader would, and leaves what it saw in the document.
DRIVER = """<script>
const seen = {};
const text = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
const type = (id, value) => { $(id).value = value; $(id).dispatchEvent(new Event("input")); };
const files = () => text("tbody .file");
seen.first = files();
seen.conditions = text("tbody .condition");
seen.gaps = text("td.gap").length;
seen.markup = document.querySelectorAll("img, b").length;
seen.background = getComputedStyle(document.body).backgroundColor;
const gap = document.querySelector("td.gap");
gap.dispatchEvent(new Event("mouseover", { bubbles: true }));
seen.pointed = text("footer div");
gap.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft", bubbles: true }));
seen.stepped = [document.activeElement.cellIndex, document.activeElement.ariaLabel];
type("search", "MAIN"); seen.byName = files();
type("search", "unix"); seen.byCondition = files();
type("search", ""); $("gaps").click(); seen.onlyGaps = files(); $("gaps").click();
type("variants", "win"); seen.columns = text("thead .cell"); type("variants", "");
$("all").click(); seen.drawn = files().length; $("more").click(); seen.all = files().length;
document.body.replaceChildren(element("pre", "", JSON.stringify(seen)));
</script>"""


@pytest.mark.parametrize(("scheme", "background"), [(1, "rgb(255, 255, 255)"), (0, "rgb(20, 24, 29)")])
def test_the_page_in_a_browser(tree, tmp_path, scheme, background):
    need("chromium")
    name, condition = "<img src=x onerror=alert(1)>@DATA@_linux.c", 'x != "</script><!--<b>"'
    tree.write({**PROJECT, name: f"// condbuild: {condition}\n", **{f"z/{n}.c": "" for n in range(1500)}})
    tree.condbuild("grid", "--html", "grid.html")
    page = (tree / "grid.html").read_text()
    assert not re.search(r"https?:|url\(|@import", page)
    tree.write({"driven.html": page.replace("</body>", DRIVER).encode()})
    dom = tree.run(
        *("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *(
            "--disable-background-networking",
            "--disable-component-update",
            f"--user-data-dir={tmp_path / 'p'}",
        ),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *(f"--blink-settings=preferredColorScheme={scheme}", "--dump-dom", (tree / "driven.html").as_uri()),
    ).out
    assert json.loads(html.unescape(re.search(r'<pre class="">(.*)</pre>', dom)[1])) == {
        "first": [name, "poll_linux.c", "poll_windows.c", "tty.c"],
        "conditions": [f"_linux; 'condbuild: {condition}'", "_linux", "_windows", "'condbuild: unix'"],
        "gaps": 2,
        "markup": 0,
        "background": background,
        "pointed": [
            "poll_linux.c is left out, with every file of its stem, on darwin-amd64",
            "the suffix _linux does not hold",
        ],
        "stepped": [1, "selected"],
        "byName": ["main.c"],
        "byCondition": ["tty.c"],
        "onlyGaps": ["poll_linux.c", "poll_windows.c"],
        "columns": ["darwin-amd64", "windows-amd64"],
        "drawn": 1200,
        "all": 1505,
    }
