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
# Before this release, a program with threads has a script of its own for its workers.
_FIRST_WITHOUT_WORKER = (3, 1, 58)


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
    is_old = _is_before(_FIRST_WITH_FETCH, "emcc")
    return [node, _NO_FETCH] if is_old and output((node, _NO_FETCH, "-p", "1")) else [node]


def _is_before(release: tuple[int, ...], emcc: str) -> bool:
    version = re.search(r"(\d+)\.(\d+)\.(\d+)", output((which(emcc) or emcc, "--version")))
    return version is not None and tuple(map(int, version.groups())) < release


def written_beside(program: str, link: Sequence[str]) -> list[str]:
    """The names of the files that a link will write beside a program. `link` are its compiler and flags."""
    stem, suffix = os.path.splitext(program)
    emcc = next((word for word in link if re.search(r"\bem(cc|\+\+)", word)), None)
    if emcc is None or suffix not in (".js", ".mjs", ".html"):
        return []
    # Of two values for a setting, the later one counts.
    found = re.findall(r"(?<!\S)-s ?([A-Z_]+)(?:=(\S*))?(?!\S)", " ".join(link))
    settings = {name: value != "0" for name, value in found}
    names = []
    if not settings.get("SINGLE_FILE"):
        if suffix == ".html":
            names.append(f"{stem}.js")
        if settings.get("WASM", True):
            names += [f"{stem}.wasm", *([f"{stem}.wasm.map"] if "-gsource-map" in link else [])]
    if any(word.partition("=")[0] == "--preload-file" for word in link):
        names.append(f"{stem}.data")
    has_threads = "-pthread" in link or settings.get("USE_PTHREADS")
    if has_threads and _is_before(_FIRST_WITHOUT_WORKER, emcc):
        names.append(f"{stem}.worker.js")
    return names


def named_beside(program: str) -> list[str]:
    """The paths of the files that an existing program loads from its folder, by what its scripts say.

    A release of Emscripten or an option may add one that `written_beside` does not know.
    """
    folder, name = os.path.split(program)
    stem, suffix = os.path.splitext(name)
    if suffix not in (".js", ".mjs", ".html") or not os.path.isfile(program):
        return []
    unnamed = {each for each in os.listdir(folder) if each.startswith(f"{stem}.") and each != name}
    found = [name]
    for each in found:
        if each.endswith((".js", ".mjs", ".html")):
            with open(os.path.join(folder, each), "rb") as file:
                quoted = set(
                    re.findall(
                        rb"""(?<=["'=])%s\.[\w.]+(?=["'> ])""" % re.escape(os.fsencode(stem)), file.read()
                    )
                )
            found += sorted(unnamed.intersection(map(os.fsdecode, quoted)).difference(found))
    return [os.path.join(folder, each) for each in found[1:]]
