"""What to tell of a library that its name does not lead to: it has a namesake, or is asked for by a path."""

from __future__ import annotations

import filecmp
import os
import posixpath
import re
from pathlib import Path

from .errors import CondbuildError
from .trace import suppress


def have_same_bytes(one: str | Path, other: str | Path) -> bool:
    with suppress(OSError):
        return os.path.samefile(one, other) or filecmp.cmp(one, other, shallow=False)
    return False


def clash(program: str, own: str | Path, other: str | Path, *, where: str, top: str) -> CondbuildError:
    """`program` is linked with `own`, and would get `other`. Paths below `top` are shown from there."""
    own, other = (Path(it).relative_to(top) if Path(it).is_relative_to(top) else it for it in (own, other))
    return CondbuildError(
        f"{program} is linked with {own}, but {where} it would load {other}, which differs",
        hint="give the two libraries different names, or keep each with its programs in a folder of its own",
    )


def how_to_link_by_name(asked: str) -> str:
    """An ELF library that has no soname is asked for by the path that the link was given."""
    folder, name = posixpath.split(asked)
    folder = folder if posixpath.isabs(folder) else f"#{folder}"
    stem = re.sub(r"^lib|\.so(\..*)?$", "", name)
    first = "" if name == f"lib{stem}.so" else f"name it lib{stem}.so, and "
    return f'{first}link it with LIBS=["{stem}"], LIBPATH=["{folder}"] in place of its path'
