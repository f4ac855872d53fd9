"""The first settings of a Godot extension, fitted to its godot-cpp and its `.gdextension` files."""

from __future__ import annotations

import json
import os
import re
from contextlib import chdir
from pathlib import Path
from string import Template

from ..core.paths import is_below
from ..core.variant import Variant
from ..project import godot, paths, scripts
from ..project.project import Project
from . import starter

_ANY_LIBRARY = "**/*.{so,dll,dylib,wasm}"
_VARIANTS = ("linux-amd64", "linux-arm64", "windows-amd64", "js-wasm")
_MACOS = "darwin-arm64"


def settings(folder: str) -> str:
    """The text of a `condbuild.toml`."""
    root = os.path.abspath(folder)
    godot_cpp = godot.godot_cpp_folder(root)
    libraries = [library for path in _manifests(root, godot_cpp) for library in godot.libraries_in(path)]
    web = [library.path for library in libraries if "web" in library.tags]
    has_threads = not web or not all("nothreads" in os.path.basename(path) for path in web)
    values = {
        "collect": json.dumps(_patterns(root, libraries), ensure_ascii=False),
        "variants": json.dumps([*_VARIANTS, _MACOS]),
        "web": json.dumps(["platform=web"] if has_threads else ["platform=web", "threads=no"]),
        **dict.fromkeys(("build_dir", "macos", "api_version"), ""),
    }
    if Path(root, godot.PROJECT_FILE).exists():
        values["build_dir"] = '# Godot would import the copies in any other.\nbuild_dir = ".build"\n'
    if godot_cpp and _links_framework(godot_cpp) and Variant.host().os != "darwin":
        values["variants"] = json.dumps(_VARIANTS)
        values["macos"] = f'# This godot-cpp links a framework on macOS. With Apple\'s SDK, add "{_MACOS}".\n'
    if godot_cpp and (version := _missing_api_version(root, godot_cpp)):
        values["api_version"] = f'# The oldest Godot that is to load it.\ntrue = ["api_version={version}"]\n'
    return Template(starter.template("godot.toml.in")).substitute(values)


def _manifests(root: str, godot_cpp: Path | None) -> list[Path]:
    """Not that of godot-cpp's own test."""
    with chdir(root):
        found = [Path(root, path) for path in paths.glob(Project.at("."), f"**/*{godot.MANIFEST_SUFFIX}")]
    return sorted(path for path in found if not (godot_cpp and path.is_relative_to(godot_cpp)))


def _patterns(root: str, libraries: list[godot.Library]) -> list[str]:
    """One for each folder that holds libraries, or a folder for each platform."""
    folders = set()
    for library in libraries:
        folder = Path(library.path).parent
        while folder.suffix == ".framework" or folder.name in library.tags:
            folder = folder.parent
        if is_below(str(folder), root):
            folders.add(folder.relative_to(root))
    if not folders or Path() in folders:
        return [_ANY_LIBRARY]
    outermost = sorted(folder for folder in folders if folders.isdisjoint(folder.parents))
    # A character that a pattern would read in its own way is matched by "?".
    return [re.sub(r"[^\w./+ -]", "?", folder.as_posix()) + "/**" for folder in outermost]


def _links_framework(godot_cpp: Path) -> bool:
    return "-framework" in godot.code_of(godot_cpp / "tools/macos.py")


def _missing_api_version(root: str, godot_cpp: Path) -> str | None:
    """A godot-cpp that serves several versions of Godot must be told one, which the scripts may do."""
    own = godot.code_of(scripts.sconstruct(root) or "") + godot.code_of(Path(root, "custom.py"))
    if re.search("api_version|custom_api_file|gdextension_dir", own):
        return None
    files = godot_cpp.glob("gdextension/extension_api-4-*.json")
    minors = sorted(int(minor) for file in files if (minor := file.stem.rpartition("-")[2]).isdecimal())
    if not minors or (godot_cpp / "gdextension/extension_api.json").exists():
        return None
    projects = (file for depth in (0, 1, 2) for file in Path(root).glob("*/" * depth + godot.PROJECT_FILE))
    text = "".join(godot.text_of(file) for file in projects if not file.is_relative_to(godot_cpp))
    used = re.search(r'config/features=.*?"4\.(\d+)"', text)
    if used is None:
        return f"4.{minors[-1]}"
    return f"4.{max((minor for minor in minors if minor <= int(used[1])), default=minors[0])}"
