"""clangd, started with no option, as an editor starts it."""

import json
import subprocess
from contextlib import contextmanager

import pytest

from tests.copies.ways import both_ways, build
from tests.harness import HOST, need
from tests.scons.projects import EMPTY_MAIN, MINGW, matrix

pytestmark = pytest.mark.host("linux")

DATABASE = "build/compile_commands.json"
APP = 'env.Program("app", "main.c")'


class Clangd:
    def __init__(self, process):
        self._process = process

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._process.stdin.flush()

    def wait_for(self, key, value):
        while True:
            length = int(self._process.stdout.readline().split()[1])
            self._process.stdout.readline()
            if (message := json.loads(self._process.stdout.read(length))).get(key) == value:
                return message

    def errors(self, path):
        document = {"uri": path.as_uri(), "languageId": "c", "version": 1, "text": path.read_text()}
        self.send("textDocument/didOpen", {"textDocument": document})
        found = self.wait_for("method", "textDocument/publishDiagnostics")["params"]["diagnostics"]
        return [each["message"] for each in found]

    def definition(self, path, name):
        lines = path.read_text().splitlines()
        position = {"line": len(lines) - 1, "character": lines[-1].index(name)}
        self.send(
            "textDocument/definition", {"textDocument": {"uri": path.as_uri()}, "position": position}, id=1
        )
        return self.wait_for("id", 1)["result"][0]["uri"]


@contextmanager
def clangd(tree):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["clangd", "--background-index=false"], cwd=tree.root, **pipes) as process:
        try:
            server = Clangd(process)
            server.send("initialize", {"rootUri": tree.root.as_uri(), "capabilities": {}}, id=0)
            server.wait_for("id", 0)
            yield server
        finally:
            process.kill()


def variant_shown(tree):
    (entry,) = json.loads((tree / DATABASE).read_text())
    return entry["output"].split("/")[-2]


@pytest.mark.parametrize("way", ["matrix", "copy"])
def test_clangd_opens_the_projects_files_and_sees_a_new_header(tree, way):
    need("clangd")
    body = """
        env.Textfile("inc/config.h", ["#define MADE 1", ""])
        env.Textfile("src/near.h", ["#define NEAR 1", ""])
        env.Program("app", "src/main.c", CPPPATH=["#inc"], CPPDEFINES=["GIVEN"])
    """
    includes = '#include <config.h>\n#include "near.h"\n#include <old.h>\n'
    tree.write({"src/main.c": includes + EMPTY_MAIN, "inc/old.h": "#define OLD 1\n"})
    build(tree, way, body)
    uses = '#include <new.h>\n#include "next.h"\nint x = MADE + NEAR + OLD + NEW + NEXT + GIVEN;\n'
    tree.write({"src/main.c": includes + uses, "inc/new.h": "#define NEW 1", "src/next.h": "#define NEXT 1"})
    places = {
        "OLD": "inc/old.h",
        "NEW": "inc/new.h",
        "NEXT": "src/next.h",
        "MADE": f"build/{HOST}/inc/config.h",
    }
    with clangd(tree) as server:
        assert server.errors(tree / "src/main.c") == []
        for name, path in places.items():
            assert server.definition(tree / "src/main.c", name) == (tree / path).as_uri()


@pytest.mark.thorough
def test_generated_files_among_the_projects_in_a_matrix(tree):
    need("clangd")
    body = """
        env.Textfile("inc/lib/version.h", ["#define VERSION 1", ""])
        env.Textfile("forced.h", ["#define FORCED 1", ""])
        table = env.Textfile("src/table.c", ['#include "own.h"', "int table = OWN;", ""])
        objects = env.Object(["src/main.c", table], CPPPATH=["#inc"], CCFLAGS=["-include", "forced.h"])
        env.Program("app", env.Depends(objects, "forced.h"))
    """
    main = "#include <lib/api.h>\nint main(void) { return VERSION + FORCED; }\n"
    tree.write({"src/main.c": main, "inc/lib/api.h": '#include "version.h"', "src/own.h": "#define OWN 1"})
    build(tree, "matrix", body)
    with clangd(tree) as server:
        assert server.errors(tree / "src/main.c") == []
        assert server.errors(tree / f"build/{HOST}/src/table.c") == []


def build_variants(tree, way, *variables):
    build(tree, way, APP, "-n")
    tree.condbuild("build", *variables)
    return variant_shown(tree)


@pytest.mark.thorough
@both_ways
def test_which_variant_an_editor_gets(tree, way):
    need(MINGW)
    tree.write({"main.c": EMPTY_MAIN})
    assert build_variants(tree, way, "os=windows") == "windows-amd64"
    assert build_variants(tree, way, "os=linux") == HOST
    assert build_variants(tree, way, "os=windows") == HOST
    tree.write({"condbuild.toml": 'preset = "w"\n[presets]\nw = ["os=windows"]'})
    assert build_variants(tree, way, "os=linux") == "windows-amd64"
    tree.condbuild("build", "os=linux,windows", "-c")
    assert not [path for path in tree.files() if "compile_commands" in path or "editor" in path]


def test_a_script_may_make_that_file_itself(tree):
    own = f'env.Textfile("{DATABASE}", ["mine"])'
    tree.write({"SConstruct": f"{matrix(APP)}\n{own}", "main.c": EMPTY_MAIN}).scons(HOST)
    assert not (tree / DATABASE).exists()


@pytest.mark.parametrize("way", ["matrix", "copy"])
def test_clangds_index_is_no_part_of_the_project(tree, way):
    index = ".cache/clangd/index/main.c.1F.idx"
    body = f'env.Command("x", [], "echo $CONDBUILD_VARIANT >> {tree / index}; touch $TARGET")'
    tree.write({index: ""}).may_change(index)
    assert "warning" not in build(tree, way, body, "mode=debug,release").err
    assert not list(tree.root.glob("build/**/*.idx"))
