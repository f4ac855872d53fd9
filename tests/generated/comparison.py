"""Compares what was built for a variant with what was built in place in a clean checkout."""

import difflib
import os
import re
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

from .features import Debug
from .files import files_below
from .model import MATRIX, MODULE, MODULE_OUT, TWIN

#: What SCons and condbuild keep for themselves in a folder where they build.
_NO_RESULTS = ("build", "config.log", "compile_commands.json", "_up1")


class Failure(Exception):
    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def check_unchanged(before, after):
    """Raise a Failure unless two snapshots are the same."""
    changed = sorted(path for path in before.keys() | after.keys() if before.get(path) != after.get(path))
    if any("/.git/" in path for path in changed):
        raise Failure("repository changed", ", ".join(changed))
    if before.keys() & changed:
        raise Failure("source changed", ", ".join(changed))
    if changed:
        raise Failure("output among the sources", ", ".join(changed))


def compare(clean, checkout, variant, built):
    """Raise a Failure unless `checkout` has, for `variant`, the outputs that the folder `clean` has.

    `built` are the states in which the project was built so far.
    """
    top, project = checkout.top, checkout.project
    folder = _folder_of_outputs(checkout, variant, built)
    sources = checkout.files.keys() - project.generated(variant)
    # A variant_dir's copies of sources are no results, and a generator is built under build/host.
    ignored = {MODULE_OUT + p.removeprefix(MODULE) for p in [*sources, TWIN] if p.startswith(MODULE + "/")}
    ignored |= {"tools/generator", "tools/generator.o"}
    wanted = files_below(clean, _NO_RESULTS) - sources - ignored
    places = {path: folder / path for path in sorted(wanted)}
    if project.style == MATRIX:
        places |= {path: top / path for path in wanted if variant in path}
    else:
        ignored |= files_below(top, _NO_RESULTS)
    _compare_outputs(clean, top, variant, places)
    if project.feature(Debug):
        _compare_debug_sources(clean, checkout, folder, sources)
    if extra := sorted(files_below(folder, _NO_RESULTS) - wanted - ignored - _former_outputs(variant, built)):
        raise Failure("extra output", f"{variant} also has {', '.join(extra)}")


def _folder_of_outputs(checkout, variant, built):
    folder = checkout.top / "build" / variant
    deeper = folder / checkout.top.name
    if checkout.project.style == MATRIX:
        return folder
    if not deeper.exists():
        if checkout.project.reads_above(variant):
            raise Failure("outputs not deeper", f"{variant} reads ../common, but there is no {deeper}")
        return folder
    if not any(project.looks_above() for project in built):
        raise Failure("outputs too deep", f"nothing has reached above the project, but there is {deeper}")
    return deeper


def _former_outputs(variant, built):
    """What may have been built before an edit, and may be left in the variant's folder."""
    earlier = [project for project in built if project != built[-1]]
    objects = {source[:-1] + "o" for project in earlier for _, source, _ in project.compilations()}
    return objects.union(*(project.generated(variant) for project in earlier))


def _compare_outputs(clean, top, variant, places):
    if missing := [path for path, place in places.items() if not place.exists()]:
        raise Failure("missing output", f"{variant} lacks {', '.join(missing)}")
    if links := [path for path, place in places.items() if place.resolve() != place]:
        raise Failure("link for a file", f"{variant} has links for {', '.join(links)}")
    for path, place in places.items():
        want, got = _describe(clean / path, clean), _describe(place, top)
        if want != got:
            lines = difflib.unified_diff(want, got, "in place", "variant", lineterm="")
            raise Failure(_kind(path, want, got), "\n".join([f"{path} of {variant}", *lines]))


def _compare_debug_sources(clean, checkout, folder, sources):
    """A debugger must find each source, and open the user's own file where there is one."""
    program = checkout.project.program.path
    want, got = _debug_sources(clean / program), _debug_sources(folder / program)
    if not want or len(want) != len(got):
        raise Failure("wrong debug information", f"{folder / program} names {got}, and not {want}")
    for theirs, ours in zip(want, got, strict=True):
        name = os.path.relpath(theirs, clean)
        if name in sources:
            is_right = ours == (checkout.top / name).resolve()
        else:
            is_right = ours.is_file() and ours.read_bytes() == theirs.read_bytes()
        if not is_right:
            raise Failure("wrong debug information", f"{folder / program} names {ours} for {name}")


def _debug_sources(program):
    command = ["readelf", "--debug-dump=info", "--dwarf-depth=1", program]
    units = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    names, folders = (re.findall(rf"DW_AT_{key}\b.* (\S+)$", units, re.M) for key in ("name", "comp_dir"))
    return [Path(folder, name).resolve() for folder, name in zip(folders, names, strict=True)]


def _kind(path, want, got):
    if path.endswith((".zip", ".tar")):
        return "wrong archive"
    if Path(path).name != "app":
        return "wrong contents"
    want, got = ([line for line in lines if "__FILE__" not in line] for lines in (want, got))
    return "wrong __FILE__" if want == got else "wrong program"


def _describe(path, top):
    """What matters about an output, as lines."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            members = [
                (name, b"" if name.endswith("/") else archive.read(name)) for name in archive.namelist()
            ]
    elif path.suffix == ".tar":
        with tarfile.open(path) as archive:
            members = [
                (
                    member.name,
                    archive.extractfile(member).read() if member.isfile() else member.linkname.encode(),
                )
                for member in archive
            ]
    elif path.name == "app":
        return _printed(path)
    else:
        return _text(path.read_bytes())
    return [f"{name}: {line}" for name, data in sorted(members) for line in _member(name, data, top) or [""]]


def _member(name, data, top):
    if Path(name).name != "app" or not data.startswith(b"\x7fELF"):
        return _text(data)
    with tempfile.TemporaryDirectory(dir=top.parent) as folder:
        program = Path(folder, "app")
        program.write_bytes(data)
        program.chmod(0o755)
        return _printed(program)


def _text(data):
    if data.startswith((b"\x7fELF", b"!<arch>")):
        return ["machine code"]
    return data.decode(errors="replace").splitlines()


def _printed(program):
    try:
        result = subprocess.run([program], capture_output=True, text=True, timeout=60, check=False)
    except OSError as error:
        return [f"does not run: {error.strerror}"]
    # SCons names a source outside the project by its absolute path, which differs between two checkouts.
    return [
        *re.sub(r"/\S+/common/", "../common/", result.stdout).splitlines(),
        f"exit status {result.returncode}",
    ]
