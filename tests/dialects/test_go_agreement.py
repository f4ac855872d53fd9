"""The go dialect against the real `go list`."""

import json
import os
import random
import re
import subprocess
from functools import cache
from pathlib import Path

import pytest

from condbuild_plugin import CondbuildError, select
from condbuild_plugin.core import platforms
from condbuild_plugin.dialects.go import tags as go_tags
from tests.harness import environment, need

GO_FILES = ("GoFiles", "CgoFiles", "SFiles", "CFiles", "CXXFiles", "MFiles")
TEST_FILES = ("TestGoFiles", "XTestGoFiles")
PORTS = [(system, arch) for system, arches in platforms.GO_PORTS.items() for arch in arches]
#: The other ports are slow.
PORT_MARKS = {
    ("linux", "amd64"): pytest.mark.thorough,
    ("windows", "arm64"): pytest.mark.thorough,
    ("android", "arm"): (),
    ("js", "wasm"): pytest.mark.thorough,
}


@pytest.fixture(autouse=True)
def _go():
    need("go")


def go(*arguments, cwd=None, **env):
    env = environment(GOFLAGS="", GOPROXY="off", GOWORK="off", **env)
    done = subprocess.run(["go", *arguments], cwd=cwd, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@cache
def go_src():
    return Path(go("env", "GOROOT").strip(), "src").resolve()


def go_list(patterns, fields, cwd, *options, **env):
    """Each package as a dict of those fields."""
    text = go("list", "-e", "-find", f"-json=Dir,{','.join(fields)}", *options, *patterns, cwd=cwd, **env)
    return json.loads("[" + text.replace("}\n{", "},{") + "]")


def files(packages, fields, root):
    folders = [(os.path.relpath(package["Dir"], root), package) for package in packages]
    return {f"{folder}/{name}" for folder, p in folders for field in fields for name in p.get(field, ())}


@cache
def std_folders():
    """Every folder that can be a package of `std`, found without asking Go what it builds."""
    found = []
    for folder, below, names in os.walk(go_src()):
        below[:] = [name for name in below if name != "testdata" and name[0] not in "._"]
        if folder != str(go_src()) and "go.mod" in names:
            below.clear()
        elif folder != str(go_src()) and any(name.endswith(".go") for name in names):
            found.append(os.path.relpath(folder, go_src()))
    # builtin only documents the language, and Go lists nothing for it.
    return sorted(set(found) - {"builtin"})


@pytest.mark.parametrize("cgo", ["0", "1"], ids=["nocgo", "cgo"])
@pytest.mark.parametrize(
    ("system", "arch"), [pytest.param(*p, marks=PORT_MARKS.get(p, pytest.mark.slow)) for p in PORTS]
)
def test_standard_library(tree, system, arch, cgo):
    env = {"GOOS": system, "GOARCH": arch, "CGO_ENABLED": cgo}
    tags = go("list", "-e", "-find", "-f", '{{join context.ToolTags ","}}', "unsafe", **env).strip()
    packages = go_list([f"./{folder}" for folder in std_folders()], GO_FILES + TEST_FILES, go_src(), **env)
    theirs = files(packages, GO_FILES + TEST_FILES, go_src())
    assert len(theirs) > 2500

    words = [f"os={system}", f"arch={arch}", f"tags={tags}{',cgo' * int(cgo)}"]
    ours = set(tree.condbuild("list", "--tests", "--dialect=go", *std_folders(), *words, cwd=go_src()).lines)
    if cgo == "0":
        # go/build selects these, and the go command then drops them all.
        ours = {path for path in ours if not path.endswith((".c", ".cc", ".m"))}
    assert (ours - theirs, theirs - ours) == (set(), set())


def test_our_folders_cover_std():
    listed = {os.path.relpath(package["Dir"], go_src()) for package in go_list(["std"], ["Name"], go_src())}
    assert len(listed) > 300
    assert listed <= set(std_folders())


def test_os_exec(tree):
    for system, chosen in (("linux", "lp_unix.go"), ("windows", "lp_windows.go")):
        ours = tree.condbuild("list", ".", f"os={system}", cwd=go_src() / "os/exec").lines
        assert [name for name in ours if name.startswith("lp_")] == [chosen]
        assert f"[{' '.join(ours)}]\n" == go("list", "-f", "{{.GoFiles}}", "os/exec", GOOS=system)


def test_ports():
    assert sorted(f"{system}/{arch}" for system, arch in PORTS) == sorted(go("tool", "dist", "list").split())


@pytest.mark.parametrize(
    ("table", "ours"),
    [("KnownOS", platforms.GO_OSES), ("KnownArch", platforms.GO_ARCHES), ("UnixOS", platforms.GO_UNIX)],
)
def test_tables(table, ours):
    source = (go_src() / "internal/syslist/syslist.go").read_text()
    assert ours == set(re.findall(r'"(\w+)"', source.partition(f"var {table} =")[2].partition("}")[0]))


def test_release_tags(tree):
    theirs = go("list", "-f", '{{join context.ReleaseTags " "}}', "unsafe").split()
    assert theirs[-1] == f"go{go_tags.NEWEST}"
    candidates = ["go1", *(f"go1.{minor}" for minor in range(40))]
    tree.write({f"{tag}.go": f"//go:build {tag}\npackage p\n" for tag in candidates})
    assert set(tree.condbuild("list", ".").lines) == {f"{tag}.go" for tag in theirs}


# Random packages, of one file each so that Go's verdict on one cannot hide another's.

WORDS = ["linux", "windows", "android", "ios", "darwin", "solaris", "illumos", "zos", "js", "amd64", "arm64"]
WORDS += ["wasm", "sparc", "unix", "Linux", "test", "x", "", "macos", "default", "d"]
TAGS = [*WORDS[:12], "unix", "gc", "cgo", "go1.5", "go1.99", "ignore", "mine", "é", "boringcrypto", "posix"]
JUNK = ["", "!", "!!linux", "a-b", "&", "(", ")", "||", "²", "linux\x1c", "\xa0", "// why"]
CLAUSES = ["package p"] * 8 + ["package\tp;", "package /* c */ p", "package\np", "package documentation"]
IMPORTS = [
    *('import "C"', "import `C`", 'import _ "\\x43"', 'import (\n\t"os" // )\n\t/* ) */ "C"\n)'),
    *('import"os";import"C"', 'import . "os"', 'import C "os"', '// import "C"', 'import (/* "C" */)'),
    *('import "os/C"', 'const important = "C"', 'var s = `\nimport "C"\n`', "/*" + "long\n" * 1000 + "*/"),
]


def random_name(rng):
    words = [rng.choice(["x", "x", "x", "x", "linux", "", ".x", "a.b", "a b"])]
    words += rng.choices(WORDS, k=rng.choice([0, 0, 0, 1, 1, 2, 3]))
    ending = rng.choice([".go"] * 8 + ["_test.go", ".pb.go", "_test.pb.go", ".s", ".s", ".c"])
    return "_".join(words) + ending


def random_expression(rng, depth=0):
    if rng.random() < 0.02:
        return rng.choice(JUNK)
    if depth > 2 or rng.random() < 0.4:
        return rng.choice(["", "!"]) + rng.choice(TAGS)
    operator = rng.choice([" && ", " || ", "||", "\t&&"])
    text = operator.join(random_expression(rng, depth + 1) for _ in range(2))
    return rng.choice(["{}", "({})", "!({})"]).format(text)


def random_line(rng):
    def term():
        return rng.choice(JUNK) if rng.random() < 0.05 else rng.choice(["", "!"]) + rng.choice(TAGS)

    options = " ".join(",".join(term() for _ in range(rng.randint(1, 2))) for _ in range(rng.randint(0, 2)))
    plus = rng.choice(["// +build "] * 4 + ["//+build\t", "//\xa0+build\xa0", "// +build", "/// +build "])
    go_build = rng.choice(["//go:build "] * 6 + ["//go:build\t", "// go:build ", "//go:build"])
    constraint = rng.choice([plus + options, plus + options, go_build + random_expression(rng)])
    shapes = ["{}"] * 8 + ["{}\n"] * 4 + ["\t{} ", "/* {} */", "/*\n{}\n\n*/", "/**/ {}", "/*\n*/{}"]
    others = ["", "", " \t", "// text", "// /*", "/* a */", "/*/ **/", "// long\n" * rng.randint(490, 520)]
    others += [f"// +build{' ignore' * rng.randint(100, 103)}\n"]
    return rng.choice(shapes).format(constraint) if rng.random() < 0.55 else rng.choice(others)


def random_text(rng, name):
    lines = [random_line(rng) for _ in range(rng.randint(0, 4))]
    if name.endswith(".go"):
        lines.append(rng.choice(CLAUSES))
        lines += rng.choices(IMPORTS, k=rng.choice([0, 0, 1, 2]))
    else:
        lines.append(rng.choice(["#include <a.h>", "\tTEXT f(SB)", " ; note", "/ x", "", "\0"]))
    lines += [random_line(rng) for _ in range(rng.randint(0, 1))]
    text = "\ufeff" * (rng.random() < 0.1) + "\n".join(lines) + rng.choice(["\n", ""])
    return (text.replace("\n", "\r\n") if rng.random() < 0.2 else text).encode()


def our_verdict(path, variant, tags):
    try:
        return select([path], variant, tags=tags, dialect="go", tests=True)[0].selected
    except CondbuildError:
        return "error"


@pytest.mark.parametrize(
    ("seed", "variant", "cgo"),
    [
        (1, "linux-amd64", "1"),
        pytest.param(2, "android-arm64", "0", marks=pytest.mark.thorough),
        (3, "windows-amd64", "0"),
        pytest.param(4, "illumos-amd64", "1", marks=pytest.mark.thorough),
        pytest.param(5, "ios-arm64", "1", marks=pytest.mark.thorough),
        pytest.param(6, "js-wasm", "0", marks=pytest.mark.thorough),
    ],
)
def test_random_names_and_headers(tree, seed, variant, cgo):
    rng = random.Random(seed)
    names = [random_name(rng) for _ in range(500)]
    names = [name for name in names if cgo == "1" or not name.endswith(".c")]
    texts = {f"p{index}/{name}": random_text(rng, name) for index, name in enumerate(names)}
    folders = [path.partition("/")[0] for path in texts]
    tree.write({**texts, **{f"{folder}/anchor.go": "package p\n" for folder in folders}})
    tree.write({"go.mod": "module random\n"})

    system, arch = variant.split("-")
    env = {"GOOS": system, "GOARCH": arch, "CGO_ENABLED": cgo, "GODEBUG": "goindex=0"}
    fields = (*GO_FILES, *TEST_FILES, "InvalidGoFiles")
    packages = go_list(["./..."], fields, tree.root, "-tags=mine,boringcrypto", **env)
    built = files(packages, GO_FILES + TEST_FILES, tree.root)
    refused = files(packages, ["InvalidGoFiles"], tree.root) - built

    verdicts = {
        path: our_verdict(path, variant, ["mine", "boringcrypto", *["cgo"] * int(cgo)]) for path in texts
    }
    for path, verdict in verdicts.items():
        if verdict == "error" and not path.endswith(".go"):
            # Go drops a C or assembly file with a broken constraint, and says nothing.
            assert path not in built, texts[path]
        else:
            assert verdict == ("error" if path in refused else path in built), (path, texts[path])
    assert all(list(verdicts.values()).count(verdict) > 5 for verdict in (True, False, "error"))
