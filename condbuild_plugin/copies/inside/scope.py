"""Which of an unedited script's environments a variant applies to.

A platform here is one that the script has set an environment up for. None stands for this machine.
"""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum

from ...core.platform_names import ARCHITECTURES
from ...core.variant import Variant
from ...toolchains.output import Output


class Scope(Enum):
    """The values are kept in a copy's record."""

    #: The script builds for this machine alone, or for other platforms alone.
    ALL = "all"
    #: It builds for both, and its environments for other platforms stay as they are.
    HOSTS = "hosts"
    #: It builds for both, and the variant is the bare metal that some of its environments are for.
    FIRMWARE = "firmware"

    @classmethod
    def of(cls, platforms: Collection[Output | None], variant: Variant) -> Scope:
        """`platforms` are those of all the environments that compile something."""
        others = list(filter(None, platforms))
        if not others or None not in platforms:
            return cls.ALL
        return cls.FIRMWARE if any(_is_board(each, variant) for each in others) else cls.HOSTS

    def covers(self, platform: Output | None, variant: Variant) -> bool:
        if self is Scope.FIRMWARE:
            return platform is not None and _is_board(platform, variant)
        return self is Scope.ALL or platform is None


def _is_board(platform: Output, variant: Variant) -> bool:
    # Of a processor that only a plugin or the settings know, no triple tells us.
    return (
        platform.os == variant.os == "none"
        and not platform.contradicts(variant)
        and (platform.arch is not None or variant.arch not in ARCHITECTURES)
    )
