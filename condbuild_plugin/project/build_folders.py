"""A variant's folder, `build/<variant>/`, and the record that marks it as condbuild's.

The folder holds either the outputs of `env.Matrix`, or a copy of the project with its outputs.
"""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..core.errors import CondbuildError
from . import git

#: The names of our own files in the folder start with this.
OURS = ".condbuild-"
RECORD = OURS + "outputs"
#: What spares the next build its checks, and the number of the process that is building here.
LAST_BUILD, HOLDER = OURS + "last-build", OURS + "holder"
#: By these we know a folder that version 0.1.0 made, which kept no record.
_SIGNS = (".compile_commands.stamp", ".sconf_temp")
_BY_PRODUCTS = (
    ".sconsign",
    "config.log",
    "compile_commands.json",
    "__pycache__",
    LAST_BUILD,
    HOLDER,
    *_SIGNS,
)
_HINT = 'move it away, or build elsewhere: put build_dir = "out" in condbuild.toml'


def is_below(path: str, folder: str) -> bool:
    """Whether an absolute, normal path is a folder or lies in it."""
    return path.startswith(folder) and path[len(folder.rstrip(os.sep)) :][:1] in ("", os.sep)


def is_by_product(name: str) -> bool:
    """Whether a file or folder of this name is SCons's or ours, and no script's."""
    return name.startswith((OURS, *_BY_PRODUCTS))


def shown(path: str, top: str) -> str:
    return os.path.relpath(path, top) if is_below(path, top) else path


def is_variant_folder(path: str) -> bool:
    return os.path.isfile(os.path.join(path, RECORD))


def has_signs_of_a_variant(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, name)) for name in (RECORD, *_SIGNS))


def files_in(folder: str) -> Iterator[str]:
    for parent, _, names in os.walk(folder):
        yield from (parent + os.sep + name for name in names if not name.startswith(OURS))


def check_usable(folder: str, top: str) -> None:
    """Refuse a path where no folder can be made, or where the project itself is."""
    if is_below(top, folder):
        raise CondbuildError(f"the project lies in {folder}, where build_dir has a variant built", hint=_HINT)
    above = folder
    while not os.path.lexists(above):
        above = os.path.dirname(above)
    if not os.path.isdir(above):
        raise CondbuildError(
            f"{shown(above, top)} is not a folder, but build_dir has variants built there", hint=_HINT
        )


def strangers(folder: str, top: str, files: Collection[str], built: Collection[str] = ()) -> list[str]:
    """Which files of a folder without a record may be the user's. One that is checked in is refused."""
    if checked_in := sorted(set(files).intersection(git.checked_in(folder) or ()).difference(built)):
        raise refusal(folder, top, checked_in[0])
    if built or has_signs_of_a_variant(folder):
        return []
    kept = git.not_ignored(folder)
    return [path for path in files if kept is None or path in kept]


def refusal(folder: str, top: str, path: str) -> CondbuildError:
    return CondbuildError(
        f"build_dir has a variant built in {shown(folder, top)}, which holds files that"
        f" no build made, such as {shown(path, folder)}",
        hint=_HINT,
    )


def read_record(folder: str) -> dict[str, Any] | None:
    """Under "outputs" it has what builds have declared, and under "copy" what a copy knows of itself."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        with open(os.path.join(folder, RECORD), encoding="ascii") as file:
            record: dict[str, Any] = json.load(file)
        if all(isinstance(name, str) for name in record["outputs"]):
            return record
    return None


def write_record(folder: str, top: str, record: Mapping[str, Any]) -> None:
    draft = os.path.join(folder, f"{RECORD}.{os.getpid()}")
    try:
        os.makedirs(folder, exist_ok=True)
        with open(draft, "w", encoding="ascii") as file:
            file.write(json.dumps(record))
        os.replace(draft, os.path.join(folder, RECORD))
    except OSError as error:
        raise CondbuildError(
            f"cannot write into {shown(folder, top)}: {error.strerror}",
            hint="set build_dir in condbuild.toml to a folder that you may write to",
        ) from None


def remove_known(folder: str, record: Mapping[str, Any]) -> None:
    """Remove the outputs and the copied files that a record names, and what SCons keeps beside them."""
    copy = record.get("copy", {})
    names: Iterable[str] = (*copy.get("links", ()), *record["outputs"], *copy.get("files", ()))
    real = os.path.realpath(folder)
    for name in names:
        path = os.path.join(folder, name)
        if is_below(os.path.realpath(os.path.dirname(path)), real):
            remove(path)
    for parent, folders, files in os.walk(folder, topdown=False):
        for name in (*folders, *files):
            path = os.path.join(parent, name)
            if name.startswith(_BY_PRODUCTS) or (os.path.islink(path) and not os.path.exists(path)):
                remove(path)
        with suppress(OSError):
            os.rmdir(parent)


def vacate(folder: str, top: str) -> str | None:
    """Empty a folder for another kind of build.

    Files that no record names would get into that build, so they are moved. The result says where to.
    """
    import tempfile

    try:
        remove_known(folder, read_record(folder) or {"outputs": []})
        write_record(folder, top, {"outputs": []})
        others = [name for name in os.listdir(folder) if name != RECORD]
        if not others:
            return None
        aside = tempfile.mkdtemp(prefix=f".{os.path.basename(folder)}-", dir=os.path.dirname(folder))
        write_record(aside, top, {"outputs": []})
        for name in others:
            os.rename(os.path.join(folder, name), os.path.join(aside, name))
    except OSError as error:
        raise CondbuildError(
            f"cannot empty {shown(folder, top)}: {error.strerror}", hint="delete it"
        ) from None
    return f"moved what an earlier build left in {shown(folder, top)} to {shown(aside, top)}"


def remove(path: str) -> None:
    """Remove a file, a link or a whole folder, if there is one."""
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path)
    elif os.path.lexists(path):
        if os.name == "nt":
            os.chmod(path, 0o666)
        os.unlink(path)
