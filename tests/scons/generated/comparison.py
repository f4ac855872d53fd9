"""Compares what a variant of the matrix built with what was built in place in a clean checkout."""

import difflib
import os
import re
import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

from .model import MODULE, MODULE_OUT


class Failure(Exception):
    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def files_below(folder, skip=()):
    """The files and links below `folder`, without its hidden entries and those in `skip`."""
    found = set()
    for parent, folders, names in os.walk(folder):
        if parent == str(folder):
            folders[:] = [name for name in folders if name not in skip and not name.startswith(".")]
            names = [name for name in names if name not in skip and not name.startswith(".")]
        links = [name for name in folders if os.path.islink(os.path.join(parent, name))]
        found |= {os.path.relpath(os.path.join(parent, name), folder) for name in names + links}
    return found


def compare(clean, top, variant, sources, former_outputs):
    """Raise a Failure unless the matrix in `top` has, for `variant`, the outputs that `clean` has.

    `sources` are the checked-in files that the variant does not generate.
    """
    folder = top / "build" / variant
    # A variant_dir's copies of sources are no results, and a generator is built under build/host.
    ignored = {MODULE_OUT + path.removeprefix(MODULE) for path in sources if path.startswith(MODULE + "/")}
    ignored |= {"tools/generator", "tools/generator.o"}
    wanted = files_below(clean, skip=["build"]) - sources - ignored
    places = {path: (top if variant in path else folder) / path for path in sorted(wanted)}
    if missing := [path for path, place in places.items() if not place.exists()]:
        raise Failure("missing output", f"{variant} lacks {', '.join(missing)}")
    if links := [path for path, place in places.items() if place.resolve() != place]:
        raise Failure("link for a file", f"{variant} has links for {', '.join(links)}")
    for path, place in places.items():
        want, got = _describe(clean / path, clean), _describe(place, top)
        if want != got:
            lines = difflib.unified_diff(want, got, "in place", "matrix", lineterm="")
            raise Failure(_kind(path, want, got), "\n".join([f"{path} of {variant}", *lines]))
    built = files_below(folder, skip=["compile_commands.json", "_up1"])
    if extra := sorted(built - wanted - ignored - former_outputs):
        raise Failure("extra output", f"{variant} also has {', '.join(extra)}")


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
