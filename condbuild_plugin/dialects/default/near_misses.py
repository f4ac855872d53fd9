"""Comments that were meant as `// condbuild: CONDITION` and are not spelled so. They have no effect."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...core import grammar
from ...core.condition import atoms
from ...core.errors import CondbuildError, Note, shown
from ...core.spelling import near_miss

_ATTEMPT = re.compile(
    r"^[ \t]*+(?P<marker>[/*#;!-]*+)[ \t]*+(?P<sign>[+@]?)(?P<word>cond[ _-]?build|[co]\w{7,9})\b"
    r"(?P<separator>[ \t]*[:=;]?)(?P<rest>.*)",
    re.MULTILINE | re.IGNORECASE,
)


def near_misses(text: str, code: int) -> Iterator[Note]:
    """The notes on a file's text, whose code starts at `code`."""
    folded = text.lower()
    # One slip leaves one half whole. Most files have neither, and are not searched.
    if "cond" not in folded and "build" not in folded:
        return
    line, counted = 1, 0
    for found in _ATTEMPT.finditer(text):
        marker, sign, word, separator, rest = found.groups()
        is_comment = found.start("word") < code or marker.startswith(("//", "/*"))
        if not is_comment or sign + word + separator == "condbuild:" or not near_miss(word, ["condbuild"]):
            continue
        condition = rest.partition("*/")[0].strip()
        try:
            tags = frozenset(atom.name for atom in atoms(grammar.parse(condition)))
            # With a colon, what parses is a condition. With none, so would "condbuild example" be.
            if_known = frozenset() if ":" in separator else tags
        except CondbuildError:
            # "windows, linux" is a try at a condition too, but "Windows support for zlib" is a title.
            if not re.fullmatch(r"!?\w+(\s*[,|&]\s*!?\w+)+", condition):
                continue
            if_known = frozenset(re.findall(r"\w+", condition))
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        message = f"{shown(found[0].strip())} is ignored: it is not spelled as a constraint"
        hint = f"write {shown(f'condbuild: {condition}')}"
        yield Note("misplaced-constraint", message, hint, line, if_known)
