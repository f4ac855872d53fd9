"""What a source of libraries is, as plugins give it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..core.arguments import require
from ..core.errors import CondbuildError
from ..core.variant import Variant

if TYPE_CHECKING:
    from ..project.settings import Settings


@dataclass(frozen=True, kw_only=True)
class LibraryOrder:
    """All that one variant wants of one source."""

    #: Each library's name, with what its table has under the source's key.
    wanted: Mapping[str, str]
    variant: Variant
    #: The folder of the settings.
    root: str
    #: True under `condbuild libraries --update`: look for newer versions.
    update: bool
    #: Shows a line of progress.
    say: Callable[[str], None]
    # The rest is for the built-in sources.
    settings: Settings = field(repr=False)
    may_write_lock: bool
    #: Asks the compiler which GCC's libstdc++ and libgcc it takes: the major version, or 0.
    gcc_version: Callable[[], int]


@dataclass(frozen=True, kw_only=True)
class LibraryFolder:
    """An absolute path with `include/`, `lib/` or both, and the version of each wanted library in it."""

    path: str
    versions: Mapping[str, str]
    #: True if another version of a library would have another path. Otherwise each build looks at the files.
    is_fixed: bool = False

    def __post_init__(self) -> None:
        require(str, path=self.path)
        require(Mapping, versions=self.versions)


class LibrarySource:
    """Serves the libraries whose table has `key`, as `{ debian = "zlib1g-dev" }` has "debian"."""

    key: str

    def lacks(self, variant: Variant) -> str | None:
        """Why it has nothing for this variant, or None if it may have. The library's next source is tried."""
        return None

    def get(self, order: LibraryOrder) -> Sequence[LibraryFolder]:
        """Get the libraries, or raise `CondbuildError`. Every build calls this, so keep what it has got."""
        raise NotImplementedError


class NotForVariantError(CondbuildError):
    """A library is not there for this variant, though it may be for others."""
