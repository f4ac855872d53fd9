"""The default dialect: the conventions of Go, V and Inko, for C and every other kind of file."""

from __future__ import annotations

from ...core.dialect import Context, Dialect, Head, Header, Naming
from ...hookspecs import hookimpl


@hookimpl(trylast=True)
def condbuild_dialects() -> list[Dialect]:
    return [DefaultDialect()]


class DefaultDialect(Dialect):
    """Its modules are imported at the first file, since a list of Go files needs neither."""

    name = "default"
    reads_comments = True

    def read_name(self, name: str, context: Context) -> Naming:
        from .names import name_reader

        return name_reader(context).read(name)

    def read_header(self, name: str, head: Head) -> Header:
        from .header import read_header

        return read_header(name, head)
