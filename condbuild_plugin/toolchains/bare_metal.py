"""Installed GCC compilers for processors with no operating system."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from .base import GccLike
from .programs import which

#: For each architecture: the start of its programs' names, and the options that choose it.
_COMPILERS = {
    "arm": ("arm-none-eabi", ()),
    "riscv64": ("riscv64-unknown-elf", ()),
    "riscv": ("riscv64-unknown-elf", ("-march=rv32imac", "-mabi=ilp32")),
    "avr": ("avr", ()),
}


@dataclass(frozen=True, kw_only=True)
class BareMetalGcc(GccLike):
    is_found = True
    is_last_resort = True

    def answers_to(self, name: str) -> bool:
        return name in ("gcc", self.name)


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    if variant.os != "none" or variant.arch not in _COMPILERS:
        return None
    name, options = _COMPILERS[variant.arch]
    if not which(f"{name}-gcc"):
        return None
    # In the command, the options come before the script's, which so overrule them in links too.
    return BareMetalGcc(name=f"{name}-gcc", prefix=f"{name}-", cc=(f"{name}-gcc", *options))


@hookimpl
def condbuild_toolchain_hints(variant: Variant) -> dict[str, str]:
    if variant.os != "none" or variant.arch not in _COMPILERS:
        return {}
    name = _COMPILERS[variant.arch][0]
    return {"gcc": f"install {name}-gcc (on Debian, gcc-{name})"}
