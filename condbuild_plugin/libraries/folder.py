"""Libraries in a folder of the user's, such as vcpkg's, Homebrew's or a vendor's."""

from __future__ import annotations

import os
import re

from ..core.errors import CondbuildError
from ..hookspecs import hookimpl
from .layout import Layout
from .source import LibraryFolder, LibraryOrder, LibrarySource, NotForVariantError

_VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})")


class Folder(LibrarySource):
    key = "path"

    def get(self, order: LibraryOrder) -> list[LibraryFolder]:
        return [_folder(name, order) for name in order.wanted]


@hookimpl
def condbuild_library_sources() -> list[LibrarySource]:
    return [Folder()]


def _folder(name: str, order: LibraryOrder) -> LibraryFolder:
    path = os.path.normpath(os.path.join(order.root, _expanded(name, order)))
    folder = LibraryFolder(path=path, versions={name: ""})
    layout = Layout(folder, order.variant)
    if not layout.headers and not layout.libraries:
        problem = "has neither include/ nor lib/" if os.path.isdir(path) else "is not there"
        raise NotForVariantError(
            f"the folder of the library {name!r} for {order.variant.name} {problem}: {path}",
            hint="correct its path, or give it a `when` that leaves this variant out",
        )
    return folder


def _expanded(name: str, order: LibraryOrder) -> str:
    variant = order.variant
    ours = {"CONDBUILD_VARIANT": variant.name, "CONDBUILD_OS": variant.os, "CONDBUILD_ARCH": variant.arch}

    def value(match: re.Match[str]) -> str:
        variable = match[1] or match[2]
        if found := ours.get(variable) or os.environ.get(variable):
            return found
        raise CondbuildError(
            f"the path of the library {name!r} needs the environment variable {variable}",
            hint=f"set it, or write one of {', '.join(f'${each}' for each in ours)}",
        )

    return _VARIABLE.sub(value, os.path.expanduser(order.wanted[name]))
