"""examples/go."""

import shutil

import pytest

from tests.harness import environment, need

pytestmark = pytest.mark.host("linux")


@pytest.fixture
def example(tree):
    need("go")
    return tree.copy_example("go")


def built(result):
    """The variants that `go build` ran for."""
    return sorted(
        line.split("build/")[1].split("/")[0] for line in result.lines if line.startswith("go build")
    )


def test_flags_are_tags_and_no_c_compiler_is_needed(example, tmp_path):
    (tmp_path / "bin").mkdir()
    for program in ("go", "sh"):
        (tmp_path / "bin" / program).symlink_to(shutil.which(program, path=environment()["PATH"]))
    only_go = {"PATH": str(tmp_path / "bin")}
    example.scons("variant=linux-amd64,linux-amd64+trace", "run", env=only_go)
    assert (example / "build/linux-amd64/hello.log").read_text() == "hello from Unix on amd64\n"
    assert example.run("build/linux-amd64+trace/hello").lines == ["trace: main", "hello from Unix on amd64"]


def test_an_edit_rebuilds_the_variants_that_it_concerns(example):
    words = ["variant=linux-amd64,linux-amd64+trace"]
    assert built(example.scons(*words)) == ["linux-amd64", "linux-amd64+trace"]
    for name in ("trace_on.go", "family_windows.go"):
        example.write({name: (example / name).read_text() + "// Edited.\n"})
    assert built(example.scons(*words)) == ["linux-amd64+trace"]


def test_a_cross_compiled_program_runs(example):
    need("qemu-aarch64")
    example.scons("variant=linux-arm64", "run")
    assert (example / "build/linux-arm64/hello.log").read_text() == "hello from Unix on arm64\n"


@pytest.mark.slow
def test_the_whole_matrix(example):
    assert built(example.scons()) == ["darwin-arm64", "linux-amd64", "linux-arm64", "windows-amd64"]
    assert (example / "build/darwin-arm64/hello").read_bytes()[:8] == bytes.fromhex("cffaedfe0c000001")
    # Not run: Go's runtime needs bcryptprimitives.dll, which Debian 12's Wine lacks.
    windows = (example / "build/windows-amd64/hello.exe").read_bytes()
    assert (windows[:2], b"hello from Windows on amd64\n" in windows) == (b"MZ", True)
