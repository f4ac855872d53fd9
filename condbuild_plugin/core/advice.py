"""What `check` asks a dialect: the habits of its language, and hints in that language's terms."""

from __future__ import annotations

from collections.abc import Collection, Sequence


class Advice:
    """The answers for C. Files are given by their paths."""

    #: What to do about a platform for which no file of a family is selected.
    gap_hint = "add a file for each, or a _default one"
    #: An ending before which the dialect reads every suffix that it has.
    suffix_ending = ".c"
    #: The kind of file that stands in for any other kind on the remaining platforms, if there is one.
    portable_kind: str | None = None
    #: Whether `tags=`, flags and plugins can make a tag true.
    takes_tags = True
    #: The flags that need no declaring.
    own_flags: Collection[str] = ()
    #: Whether projects use tags of their own without declaring them.
    has_undeclared_tags = False
    #: Whether projects keep files for pairs of an OS and an architecture that have no port.
    keeps_unported_files = False
    #: Whether `can_do_without` is worth asking.
    reads_declarations = False

    def excluding(self, tag: str) -> str:
        """The line that keeps a file out where a tag is true."""
        return f"// condbuild: not {tag}"

    def tag_hint(self, tag: str, known: Collection[str], meant: str | None) -> str | None:
        """The way out for an unknown tag that is certainly wrong here. `meant` is a known one like it."""
        return None

    def missing_suffix(self, word: str, meant: str, *, has_siblings: bool) -> tuple[str, str] | None:
        """For a name that ends in a platform which is no suffix here: the language, and the way out."""
        return None

    def are_synonyms(self, a: str, b: str) -> bool:
        """Whether two file names for one platform are the same file twice, not two parts of the code."""
        return False

    def add_up(self, a: str, b: str) -> bool:
        """Whether two files are known to define different things."""
        return False

    def can_do_without(self, family: Sequence[str], rest: Sequence[str]) -> bool:
        """Whether the rest of a folder's files are known to need nothing from a family."""
        return False
