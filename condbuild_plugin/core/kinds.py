"""Kinds of file, by extension."""

from __future__ import annotations

C = frozenset({".c", ".cc", ".cp", ".cpp", ".cxx", ".c++", ".m", ".mm"})
ASSEMBLY = frozenset({".s", ".sx", ".spp", ".asm"})
RESOURCES = frozenset({".rc"})
C_HEADERS = frozenset({".h", ".hh", ".hpp", ".hxx", ".h++", ".inc", ".inl", ".ipp", ".tcc"})
COMPILED = C | ASSEMBLY | RESOURCES
OBJECTS = (".o", ".os", ".obj")


def extension(name: str) -> str:
    """The last extension of a name, in lower case and with its dot."""
    dot = name.rfind(".")
    return name[dot:].lower() if dot > 0 else ""
