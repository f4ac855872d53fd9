"""Emscripten, which builds for the web, and node, which runs what it builds."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..core.toolchain import Toolchain
from ..core.variant import Variant
from ..hookspecs import hookimpl
from .base import GccLike
from .programs import output, which

# emsdk says through these where its parts are, and SCons passes none of them on.
_SETTINGS = ("EM_", "EMSDK")
_NO_FETCH = "--no-experimental-fetch"
# Programs from before this release fetch their .wasm, if node has a fetch(), and fail.
_FIRST_WITH_FETCH = (3, 1, 13)
_WITHOUT_WASM_FILE = re.compile(r"-s ?(SINGLE_FILE(=1)?|WASM=0)(?!\S)")


@dataclass(frozen=True, kw_only=True)
class Emscripten(GccLike):
    is_found = True
    is_last_resort = True

    def answers_to(self, name: str) -> bool:
        return name in (self.name, "emcc")


@hookimpl(trylast=True)
def condbuild_toolchain(variant: Variant) -> Toolchain | None:
    if variant.os != "js" or not which("emcc"):
        return None
    environ = {name: value for name, value in os.environ.items() if name.startswith(_SETTINGS)}
    return Emscripten(
        name="emscripten",
        prefix="em",
        cc="emcc",
        cxx="em++",
        objcopy="llvm-objcopy",
        strip="emstrip" if which("emstrip") else "llvm-strip",
        env=environ,
    )


@hookimpl
def condbuild_toolchain_hints(variant: Variant) -> dict[str, str]:
    return {"emscripten": "put emcc on PATH (on Debian, install emscripten)"} if variant.os == "js" else {}


@hookimpl(trylast=True)
def condbuild_runner(variant: Variant) -> list[str] | None:
    node = variant.os == "js" and (which("node") or which(os.environ.get("EMSDK_NODE") or "nodejs"))
    if not node:
        return None
    version = re.search(r"(\d+)\.(\d+)\.(\d+)", output((which("emcc") or "emcc", "--version")))
    is_old = version is not None and tuple(map(int, version.groups())) < _FIRST_WITH_FETCH
    return [node, _NO_FETCH] if is_old and output((node, _NO_FETCH, "-p", "1")) else [node]


def wasm_beside(program: str, link: Sequence[str]) -> str | None:
    """The name of the `.wasm` file that a link writes beside a program. `link` are its compiler and flags."""
    stem, suffix = os.path.splitext(program)
    text = " ".join(link)
    is_written = re.search(r"\bem(cc|\+\+)", text) and not _WITHOUT_WASM_FILE.search(text)
    return f"{stem}.wasm" if is_written and suffix in (".js", ".mjs", ".html") else None
