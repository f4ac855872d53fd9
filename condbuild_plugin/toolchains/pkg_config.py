"""Where a target keeps the `.pc` files of its libraries."""

from __future__ import annotations

import os
import re

from ..core.variant import Variant
from . import gcc
from .host_folders import is_systems


def environment(variant: Variant, sysroot: str | None) -> dict[str, str]:
    """The environment variables that keep pkg-config to the target's packages."""
    triple = gcc.triple(variant)
    # Debian's folders say i386 where its compilers say i686.
    multiarch = [f"lib/{triple.replace('i686-linux', 'i386-linux')}"] if triple else []
    if sysroot:
        tops = [os.path.join(sysroot, top) for top in ("usr/local", "usr", "")]
        folders = [os.path.join(top, lib) for top in tops for lib in (*multiarch, "lib64", "lib", "share")]
    elif triple:
        # Debian's places, and Fedora's.
        tops = [f"/usr/local/{triple}", f"/usr/{triple}", f"/usr/{triple}/sys-root/mingw"]
        folders = [f"{top}/{lib}" for top in tops for lib in ("lib", "share")]
        folders += [f"{top}/{lib}" for top in ("/usr/local", "/usr") for lib in multiarch]
        if variant.os == "linux" and variant.abi == "gnu":
            # The packages that suit every architecture, such as X11's protocols.
            folders += ["/usr/local/share", "/usr/share"]
    else:
        folders = []
    # An empty list would mean the host's folders to some releases.
    path = os.pathsep.join(os.path.join(folder, "pkgconfig") for folder in folders) or os.devnull
    return {"PKG_CONFIG_LIBDIR": path} | ({"PKG_CONFIG_SYSROOT_DIR": sysroot} if sysroot else {})


def with_true_paths(answer: str, sysroot: str) -> str:
    """pkg-config puts the sysroot before every path, even before those of a package that lies outside it."""

    def true_path(match: re.Match[str]) -> str:
        own = re.sub(r"\\(.)", r"\1", match[1])
        is_outside = os.path.exists(own) and not os.path.lexists(sysroot + own) and not is_systems(own)
        return match[1] if is_outside else match[0]

    # It puts a backslash before whatever a shell would misread.
    start = "".join(r"\\?" + re.escape(character) for character in sysroot)
    return re.sub(start + r"(/(?:\\.|[^\s,\\])+)", true_path, answer)


def packages_in(command: str) -> list[str]:
    """The packages that a shell command asks pkg-config about."""
    match = re.search(r"pkg-?conf(?:ig)?(?:\.exe)?(?=.* --\w)( [^|;&`)]*)", command)
    arguments = re.sub(r"""\d?>\s*/\S*|['"]""", " ", match[1]).split() if match else []
    return [word for word in arguments if re.fullmatch(r"[A-Za-z][\w.+-]*", word)]
