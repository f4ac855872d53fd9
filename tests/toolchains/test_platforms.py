"""The table of platforms' spellings, against what real compilers say and make."""

import os
import re

import pytest

from condbuild_plugin import Variant
from condbuild_plugin.core.platform_names import ARCHITECTURES, SYSTEMS
from condbuild_plugin.core.platforms import BUILT_IN
from condbuild_plugin.toolchains import gcc, output, zig
from tests.harness import need


def test_every_platform_has_its_spellings():
    assert set(ARCHITECTURES) == {arch for arches in BUILT_IN.ports.values() for arch in arches}
    assert set(SYSTEMS) == set(BUILT_IN.ports)


@pytest.mark.parametrize("arch", sorted(set(ARCHITECTURES) - {"wasm", "s390", "loong64"}))
def test_a_triple_and_its_object_name_the_architecture(tree, arch):
    need("clang")
    triple = gcc.triple(Variant("linux", arch))
    command = ["clang", f"--target={triple}", "-fintegrated-as"]
    assert output.of_triple(triple).is_for(Variant("linux", arch))
    assert output.of_triple(tree.run(*command, "-dumpmachine").out.strip()).is_for(Variant("linux", arch))
    tree.write({"x.c": "int x;"}).run(*command, "-c", "x.c")
    assert output.of_file("x.o") == output.Output(arch=arch, file_format="ELF")


@pytest.mark.parametrize(
    ("triple", "variant"),
    [
        ("x86_64-w64-mingw32", "windows-amd64"),
        ("aarch64-pc-windows-msvc", "windows-arm64-msvc"),
        ("i586-alpine-linux-musl", "linux-386-musl"),
        ("armv7l-unknown-linux-gnueabihf", "linux-arm"),
        ("thumbv7em-none-unknown-eabihf", "none-arm"),
        ("riscv64-unknown-elf", "none-riscv64"),
        ("loongarch64-linux-gnu", "linux-loong64"),
        ("s390-ibm-linux", "linux-s390"),
        ("mipsisa64r6el-linux-gnuabi64", "linux-mips64le"),
        ("sparcv9-sun-solaris2.11", "solaris-sparc64"),
        ("arm64-apple-darwin23.1.0", "darwin-arm64"),
        ("arm64-apple-ios17.0", "ios-arm64"),
        ("aarch64-none-linux-android21", "android-arm64"),
        ("amd64-unknown-openbsd7.4", "openbsd-amd64"),
        ("i686-gnu", "hurd-386"),
        ("wasm32-unknown-wasi", "wasip1-wasm"),
        ("wasm32-unknown-emscripten", "js-wasm"),
    ],
)
def test_a_triple_is_for_its_platform_and_no_other(triple, variant):
    made = output.of_triple(triple)
    assert made.is_for(Variant.parse(variant))
    assert not made.contradicts(Variant.parse(variant))
    assert made.contradicts(Variant.parse("linux-amd64"))


@pytest.mark.parametrize("triple", ["", "xtensa-esp32-elf", "bpf", "cl: unknown option -dumpmachine"])
def test_what_is_not_understood_contradicts_nothing(triple):
    assert not output.of_triple(triple).contradicts(Variant.parse("linux-amd64"))


@pytest.mark.parametrize(
    ("target", "right", "wrong"),
    [
        ("x86_64-apple-macos", "darwin-amd64", "darwin-arm64"),
        ("arm64-apple-macos", "darwin-arm64", "linux-arm64"),
        ("aarch64-windows-gnu", "windows-arm64", "windows-amd64"),
        ("wasm32-wasi", "wasip1-wasm", "linux-arm"),
    ],
)
def test_other_formats_are_read(tree, target, right, wrong):
    need("clang")
    tree.write({"x.c": "int x;"}).run("clang", f"--target={target}", "-c", "x.c", "-o", "x.o")
    assert not output.of_file("x.o").contradicts(Variant.parse(right))
    assert output.of_file("x.o").contradicts(Variant.parse(wrong))


@pytest.mark.parametrize(
    "content", [b"", b"\x7fELF", b"MZ" + bytes(70), b"#!/bin/sh\n", b"\x7fELF" + b"\xff" * 99]
)
def test_a_broken_or_foreign_file_is_no_error(tree, content):
    assert output.of_file(str(tree.write({"app": content}) / "app")).arch is None


def test_zig_is_offered_only_where_it_has_a_c_library(tree):
    listing = tree.run(zig.find(), "targets").out
    listed = set(re.findall(r'"([\w-]+)"', listing.partition(".libc = ")[2].partition("}")[0]))
    offered = {
        zig.target(Variant(os_, arch, abi))
        for os_, arches in BUILT_IN.ports.items()
        for arch in arches
        for abi in (("gnu", "musl") if os_ == "linux" else (None,))
    } - {None}
    assert len(offered) > 40
    assert {name for name in offered if not {name, f"{name}-none", f"{name}-musl"} & listed} == set()


def test_doctor_names_the_right_packages_and_offers_nothing_that_fails(tree):
    alone = {"PATH": os.devnull}
    out = tree.condbuild("doctor", "os=linux", "arch=ppc,s390,sparc64", status=1, env=alone).out
    assert re.search(r"linux-ppc +zig .* libc6-powerpc-cross\n", out)
    assert re.search(r"linux-s390 +missing", out)
    assert re.search(r"linux-sparc64 +missing", out)
    assert "gcc-sparc64-linux-gnu" in out
    assert "ziglang" not in out
    assert "missing" in tree.condbuild("doctor", "variant=linux-riscv64-gnu.2.17", status=1).out


def test_doctor_sees_that_a_table_builds_for_another_platform(tree):
    need("clang")
    tree.write(
        {
            "condbuild.toml": '[toolchains.mine]\nwhen = "true"\ncc = "clang"\nccflags = ["--target=i686-linux-gnu"]'
        }
    )
    assert "mine" in tree.condbuild("doctor", "variant=linux-386").out
    result = tree.condbuild("doctor", "variant=linux-arm64", status=1)
    assert "builds for linux-386, not for the variant linux-arm64" in result.out
