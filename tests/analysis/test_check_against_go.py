"""`check` on Go's standard library: as it is, and beside `go vet` on files that are broken on purpose."""

import random
import re
from pathlib import Path

import pytest

from tests.harness import need

# Each takes a file's //go:build line, and gives what stands there instead and what follows the file.
BREAKS = [
    lambda line: ("", line),
    lambda line: (line, "// +build linux"),
    lambda line: (f"{line}\n{line}", ""),
    lambda line: (f"{line} &&", ""),
    lambda line: (f"{line} (", ""),
    lambda line: (f"{line}, cgo", ""),
    lambda line: (f"{line}\n// +build nacl", ""),
    lambda line: (f"{line} && go1.21.3", ""),
    lambda line: (f"{line} && go121", ""),
    lambda line: (f"{line} && go.21", ""),
    lambda line: (f"/*\n{line}\n*/", ""),
    lambda line: (f"// go:build linux {line}", ""),
    lambda line: ("/* licence */\n\n// +build linux", ""),
    lambda line: ("/*\n// +build linux\n*/", ""),
    lambda line: ("// +build !!linux", ""),
    lambda line: ("// +build linux && amd64", ""),
    lambda line: ("// +build linux-amd64", ""),
    lambda line: ("// +builds linux", ""),
    lambda line: ("// see +build linux", ""),
]
GO_BUILD = re.compile(r"^//go:build (?!ignore).*", re.MULTILINE)


@pytest.fixture
def library(tree):
    need("go")
    return Path(tree.run("go", "env", "GOROOT").out.strip(), "src")


def test_it_finds_what_go_vet_finds(tree, ask, library):
    texts = (path.read_text() for folder in ("os", "net") for path in sorted(library.glob(f"{folder}/*.go")))
    originals = random.Random(0).sample([text for text in texts if GO_BUILD.search(text)], 5 * len(BREAKS))
    broken = {}
    for number, text in enumerate(originals):
        line = GO_BUILD.search(text)[0]
        instead, after = BREAKS[number % len(BREAKS)](line)
        # The suffix keeps the go command from compiling them, or refusing them, before vet has looked.
        broken[f"f{number}_plan9.go"] = f"{text.replace(line, instead, 1)}\n{after}\n".encode()
    broken["adjoining_plan9.go"] = "// +build linux\npackage p\n"
    broken["asm_plan9.s"] = "// +build linux\n#include <textflag.h>\n"
    tree.write({**broken, "go.mod": "module example.test/p\ngo 1.17\n", "doc.go": "package p\n"})

    vet = tree.run("go", "vet", "-buildtag", ".", status=1).text
    by_vet = set(re.findall(r"(\w+\.\w+):(\d+):", vet))
    assert {path for path, _ in by_vet} == set(broken)
    codes = ("bad-constraint", "misplaced-constraint", "unknown-tag")
    ours = [each for each in ask("check") if each["code"] in codes and each["severity"] == "error"]
    assert by_vet <= {(each["path"], str(each["line"])) for each in ours}


def test_the_untouched_library(ask, library, monkeypatch):
    monkeypatch.chdir(library)
    errors = {(each["code"], each["path"]) for each in ask("check") if each["severity"] == "error"}
    # Both have no constraint, and so are compiled for Windows too, whatever their names say.
    assert errors == {
        ("suspicious-name", "net/dnsclient_unix.go"),
        ("suspicious-name", "runtime/env_posix.go"),
    }
