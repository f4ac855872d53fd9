"""A command line with our variables in it, which a script can still edit as the text that SCons gave it."""

from __future__ import annotations

import re
from typing import SupportsIndex

OURS = "_CONDBUILD_"
#: The reverse of `commands.routed`.
_AS_WRITTEN = (
    (r"\$\( \$_CONDBUILD_LAUNCHER \$\) ", ""),
    (r"\$_CONDBUILD(?:(_CCCOMCOM)|_(AS\w+))", r"$\1\2"),
    (r" \$_CONDBUILD_(?!RC_)\w+|\$\{_CONDBUILD_\w+\}", ""),
)


def as_written(text: str) -> str:
    for ours, written in _AS_WRITTEN:
        text = re.sub(ours, written, text)
    return text


class CommandText(str):
    """For `env["CCCOM"].replace("$CC -o", ...)`. The next builder call puts our variables back."""

    def replace(self, old: str, new: str, count: SupportsIndex = -1, /) -> str:
        if OURS in self and OURS not in old and old in (written := as_written(str(self))):
            return written.replace(old, new, count)
        return self._like(super().replace(old, new, count))

    def __contains__(self, part: str) -> bool:  # type: ignore[override]
        text = str(self)
        return part in text or (OURS in text and part in as_written(text))

    def __add__(self, other: str) -> str:
        return self._like(str(self) + other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return self._like(other + str(self)) if isinstance(other, str) else NotImplemented

    def __reduce__(self) -> tuple[object, ...]:
        return str, (str(self),)

    def _like(self, text: str) -> str:
        return CommandText(text) if OURS in text else text
