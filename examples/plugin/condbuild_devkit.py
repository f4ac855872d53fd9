"""Teaches condbuild about `devkit`, an imaginary ARM board with no C library."""

from pathlib import Path

from condbuild_plugin import Platform, Toolchain, Variant, hookimpl

OS = "devkit"
PINS = {"LED": 13, "BUTTON": 2}


@hookimpl
def condbuild_platforms() -> list[Platform]:
    """Makes `os=devkit` a word, and `_devkit` a suffix."""
    return [Platform(OS, ["arm"])]


@hookimpl
def condbuild_tags(variant: Variant) -> list[str]:
    return ["has_led"] if variant.os == OS else []


@hookimpl
def condbuild_defines(variant: Variant) -> dict[str, int]:
    return {"DEVKIT_CLOCK_MHZ": 48} if variant.os == OS else {}


@hookimpl
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    if variant.os != OS:
        return None
    return Toolchain(
        name=OS,
        prefix="arm-none-eabi-",
        ccflags=["-ffreestanding"],
        linkflags=["-nostdlib"],
        runner="qemu-arm",
    )


@hookimpl
def condbuild_pre_build(variant: Variant, build_dir: Path) -> None:
    """SCons compares contents, so writing the same header again rebuilds nothing."""
    if variant.os == OS:
        lines = [f"#define PIN_{name} {number}\n" for name, number in PINS.items()]
        (build_dir / "devkit_pins.h").write_text("".join(lines), encoding="utf-8")
