"""A Godot 4 extension: its godot-cpp, and the `.gdextension` files that name its libraries."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.paths import is_below, relative
from ..core.trace import suppress
from . import scripts

PROJECT_FILE = "project.godot"
MANIFEST_SUFFIX = ".gdextension"
#: As deep as in `extension/thirdparty/godot-cpp`.
_TOOL_PATTERNS = tuple("*/" * depth + "tools/godotcpp.py" for depth in (1, 2, 3))
_LIBRARIES = re.compile(r"^\[libraries\](.*?)(?=^\[|\Z)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r'^[ \t]*([\w.]+)[ \t]*=[ \t]*"([^"\n]+)"', re.MULTILINE)
#: A linker makes these beside a library.
_NOT_LOADED = (".a", ".lib", ".exp", ".pdb", ".ilk", ".def", ".map")


@dataclass(frozen=True)
class Library:
    """A line under `[libraries]` in a `.gdextension` file."""

    #: As in `windows.debug.x86_64`.
    tags: Sequence[str]
    #: Absolute. On macOS it may be a framework's folder.
    path: str


def uses_godot_cpp(root: str) -> bool:
    """Also where the submodule is not checked out yet."""
    script = scripts.sconstruct(root)
    code = code_of(script) if script else ""
    # Godot 3 has these headers, and other values for every switch.
    if not script or re.search(r"godot[-_]headers", code):
        return False
    return bool(re.search(r"godot[-_]cpp", code)) or godot_cpp_folder(root) is not None


def godot_cpp_folder(root: str) -> Path | None:
    tools = (tool for pattern in _TOOL_PATTERNS for tool in sorted(Path(root).glob(pattern)))
    return next((tool.parent.parent for tool in tools), None)


def stand_in_for_osxcross(root: str, arguments: Sequence[str]) -> dict[str, str]:
    """Away from a Mac, godot-cpp refuses `platform=macos` unless this environment variable is set.

    It only makes the compilers' paths of it, and the variant's toolchain replaces those that do not exist.
    """
    if "platform=macos" in arguments and "OSXCROSS_ROOT" not in os.environ and uses_godot_cpp(root):
        return {"OSXCROSS_ROOT": os.devnull}
    return {}


def libraries_in(manifest: Path) -> Iterator[Library]:
    section = _LIBRARIES.search(text_of(manifest))
    projects = (folder for folder in manifest.parents if (folder / PROJECT_FILE).is_file())
    project = next(projects, None)
    for tags, value in _ENTRY.findall(section[1] if section else ""):
        start = project if value.startswith("res://") else manifest.parent
        if start:
            yield Library(tags.split("."), os.path.normpath(start / value.removeprefix("res://")))


def warning_of_unnamed(root: str, files: Sequence[str]) -> str | None:
    """For one variant's files in the project, if they lie below a `.gdextension` that names none of them."""
    loadable = [file for file in files if not file.endswith(_NOT_LOADED)]
    folders = {folder for file in loadable for folder in Path(file).parents if is_below(str(folder), root)}
    manifests = sorted(found for folder in folders for found in folder.glob(f"*{MANIFEST_SUFFIX}"))
    named = [library.path for manifest in manifests for library in libraries_in(manifest)]
    if not named or any(is_below(file, path) for file in loadable for path in named):
        return None
    first = next(file for file in loadable if Path(file).is_relative_to(manifests[0].parent))
    return (
        f"Godot will not load {relative(first, root)}: name it under [libraries] in"
        f" {relative(str(manifests[0]), root)}"
    )


def code_of(script: str | Path) -> str:
    """Without the lines that are comments."""
    return re.sub(r"(?m)^[ \t]*#.*", "", text_of(script))


def text_of(path: str | Path) -> str:
    """Empty for a file that cannot be read."""
    with suppress(OSError):
        if os.path.isfile(path):
            return Path(path).read_text(encoding="utf-8-sig", errors="replace")
    return ""
