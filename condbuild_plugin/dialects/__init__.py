"""The file conventions. This package is the built-in plugin that offers them."""

from __future__ import annotations

from ..hookspecs import hookimpl
from .base import Dialect
from .default import DefaultDialect
from .go import GoDialect
from .inko import InkoDialect
from .v import VDialect


@hookimpl(trylast=True)
def condbuild_dialects() -> list[Dialect]:
    return [DefaultDialect(), GoDialect(), VDialect(), InkoDialect()]
