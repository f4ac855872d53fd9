"""What kind of thing a target is, by its builder."""

from __future__ import annotations

from enum import Enum


class Kind(Enum):
    """SCons's builders for C and its relatives, by their names."""

    PROGRAM = "Program"
    STATIC_LIBRARY = "StaticLibrary"
    SHARED_LIBRARY = "SharedLibrary"
    MODULE = "LoadableModule"
    OBJECT = "StaticObject"
    SHARED_OBJECT = "SharedObject"


OBJECTS = (Kind.OBJECT, Kind.SHARED_OBJECT)
LINKED = (Kind.PROGRAM, Kind.SHARED_LIBRARY, Kind.MODULE)
