"""Finds the word that somebody probably meant."""

from __future__ import annotations

from collections.abc import Iterable

_LISTED = 12


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word most like `word`, for a word that is certainly wrong."""
    import difflib

    by_folded = {candidate.lower(): candidate for candidate in sorted(known)}
    matches = difflib.get_close_matches(word[:100].lower(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """A known word that differs only by case or one slip, for a word that may be meant as it is."""
    folded = word.lower()
    candidates = sorted(known)
    for candidate in candidates:
        if candidate.lower() == folded:
            return candidate
    return next((candidate for candidate in candidates if _is_slip_for(folded, candidate)), None)


def is_mistyped(word: str, known: Iterable[str]) -> bool:
    """Whether a word is a slip for a known one and hardly English: windwos, but not window or macros."""
    meant = near_miss(word, known)
    if meant is None:
        return False
    has_its_ends = (word[0], word[-1]) == (meant[0], meant[-1])
    return sorted(word) == sorted(meant) or (has_its_ends and (len(word) < len(meant) or len(meant) > 6))


def resembling(word: str, known: Iterable[str]) -> str | None:
    """A known word that is more like `word` than chance would have it: amd63, windwso."""
    import difflib

    matches = difflib.get_close_matches(word[:100].lower(), sorted(known), n=1, cutoff=0.8)
    return matches[0] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint for an unknown word: the nearest known one, or else the choices."""
    choices = sorted(known)
    if match := nearest(word, choices):
        return f"did you mean {match!r}?"
    more = ", ..." if len(choices) > 4 * _LISTED else ""
    return "choose from " + ", ".join(choices[: _LISTED if more else None]) + more


def every_choice(word: str, known: Iterable[str]) -> str:
    """A hint for a wrong value where the right ones are few: all of them, after the nearest one."""
    choices = list(known) if isinstance(known, tuple) else sorted(known)
    match = nearest(word, choices)
    return (f"did you mean {match!r}? Choose" if match else "choose") + " from " + ", ".join(choices)


def _is_slip_for(word: str, known: str) -> bool:
    if len(known) < 4 or not _one_slip(word, known):
        return False
    # Short words and numbered ones are one slip from each other by design: musl and must, go1.9 and go1.8.
    # They are not made by swapping, as unxi and amd46 are.
    return sorted(word) == sorted(known) or (len(known) > 4 and _letters(known) != _letters(word))


def _letters(word: str) -> str:
    return "".join(c for c in word if not c.isdigit())


def _one_slip(a: str, b: str) -> bool:
    """Whether one character was added, dropped or changed, or two were swapped."""
    if abs(len(a) - len(b)) > 1:
        return False
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[same:], b[same:]
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
