"""Versions of glibc, such as "2.28"."""

from __future__ import annotations

import os
import sys

from ..core.trace import suppress
from ..core.variant import Variant


def of_variant(variant: Variant) -> str | None:
    """None unless its ABI names one."""
    return (variant.abi or "").partition(".")[2] or None


def of_host() -> str | None:
    if sys.platform == "linux":
        with suppress(OSError, ValueError):
            return (os.confstr("CS_GNU_LIBC_VERSION") or "").partition(" ")[2] or None
    return None
