"""A variant's folder, `build/<variant>/`, and the record that marks it as condbuild's.

The folder holds either the outputs of `env.Matrix`, or a copy of the project with its outputs.
"""

from __future__ import annotations

import errno
import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

from ..core.errors import CondbuildError
from ..core.paths import is_below, shown
from ..core.trace import suppress
from .writing import write_atomically

#: The names of our own files in the folder start with this.
OURS = ".condbuild-"
RECORD = OURS + "outputs"
#: What spares the next build its checks, and the number of the process that is building here.
LAST_BUILD, HOLDER = OURS + "last-build", OURS + "holder"
#: By these we know a folder that version 0.1.0 made, which kept no record.
_SIGNS = (".compile_commands.stamp", ".sconf_temp")
_HINT = 'move it away, or build elsewhere: put build_dir = "out" in condbuild.toml'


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
    try:
        os.makedirs(folder, exist_ok=True)
        write_atomically(os.path.join(folder, RECORD), json.dumps(record).encode("ascii"))
    except OSError as error:
        raise disk_error(f"cannot write into {shown(folder, top)}", error) from None


def disk_error(failure: str, error: OSError) -> CondbuildError:
    """`failure` says what could not be done in a build folder."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        hint = "make room on that disk, or set build_dir in condbuild.toml to a folder on another"
    else:
        hint = "set build_dir in condbuild.toml to a folder that you may write to"
    return CondbuildError(f"{failure}: {error.strerror or error}", hint=hint)
