"""Where a target keeps the `.pc` files of its libraries."""

from __future__ import annotations

import os

from ..core.variant import Variant
from . import gcc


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
    else:
        folders = []
    # An empty list would mean the host's folders to some releases.
    path = os.pathsep.join(os.path.join(folder, "pkgconfig") for folder in folders) or os.devnull
    return {"PKG_CONFIG_LIBDIR": path} | ({"PKG_CONFIG_SYSROOT_DIR": sysroot} if sysroot else {})
