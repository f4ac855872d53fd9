"""The default dialect: the conventions of Go, V and Inko, for C and every other kind of file."""

from __future__ import annotations

from .base import Context, Dialect, Head, Header, Naming
from .default_header import read_header
from .default_names import name_reader


class DefaultDialect(Dialect):
    name = "default"

    def read_name(self, name: str, context: Context) -> Naming:
        return name_reader(context).read(name)

    def read_header(self, name: str, head: Head) -> Header:
        return read_header(name, head)
