"""What `check` should know of V. The dialect itself notes the names that V reads oddly."""

from __future__ import annotations

from ...core import platforms
from ...core.advice import Advice
from .targets import TARGET_FLAGS


class VAdvice(Advice):
    gap_hint = "add a file for each; a _default.c.v stands in for an OS, but not for an architecture"
    suffix_ending = ".c.v"
    own_flags = ("prealloc", "nofloat", *TARGET_FLAGS)

    def missing_suffix(self, word: str, meant: str, *, has_siblings: bool) -> tuple[str, str] | None:
        if not has_siblings:
            return None
        is_arch = platforms.ARCH_ALIASES.get(meant, meant) in platforms.BUILT_IN.arches
        return "V", f"end the name with .{word}.v" if is_arch else "did you mean _nix?"

    def are_synonyms(self, a: str, b: str) -> bool:
        """V reads _macos as _darwin."""
        return a.partition(".")[2] == b.partition(".")[2]
