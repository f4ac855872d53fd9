"""ELF, the format of Linux, Android and the BSDs. Only segments are read, as the loader does."""

from __future__ import annotations

import io
from pathlib import Path

from elftools.elf.dynamic import DynamicSegment
from elftools.elf.elffile import ELFFile
from elftools.elf.segments import InterpSegment

from .binary import Binary, Format

_DF_1_PIE = 0x8000000


def read(path: Path) -> Binary | None:
    texts: dict[str, list[str]] = {"needed": [], "soname": [], "rpath": [], "runpath": []}
    interpreter, is_pie = None, False
    with path.open("rb") as file:
        image = ELFFile(file)
        if image["e_type"] not in ("ET_EXEC", "ET_DYN"):
            return None
        for segment in image.iter_segments():
            if isinstance(segment, InterpSegment):
                interpreter = segment.get_interp_name()
            elif isinstance(segment, DynamicSegment):
                for tag in segment.iter_tags():
                    kind = str(tag["d_tag"]).removeprefix("DT_").lower()
                    if kind in texts:
                        texts[kind].append(getattr(tag, kind))
                    elif kind == "flags_1":
                        is_pie = bool(tag["d_val"] & _DF_1_PIE)
    # The C library can be run too, so it has both a soname and an interpreter.
    is_program = image["e_type"] == "ET_EXEC" or is_pie or bool(interpreter and not texts["soname"])
    return Binary(
        file_format=Format.ELF,
        machines=frozenset({f"{image['e_machine']} {image.elfclass} {image['e_ident']['EI_DATA']}"}),
        is_program=is_program,
        libraries=tuple(texts["needed"]),
        own_name=next(iter(texts["soname"]), None),
        run_paths=tuple(each for text in texts["runpath"] or texts["rpath"] for each in text.split(":")),
        passes_run_paths_on=not texts["runpath"],
        interpreter=interpreter,
    )


def without_run_paths(data: bytes) -> bytes:
    """A library with its run paths taken out of the dynamic table. Nothing else moves."""
    image = ELFFile(io.BytesIO(data))
    size = image.elfclass // 4
    for segment in image.iter_segments():
        if isinstance(segment, DynamicSegment):
            start, tags = segment["p_offset"], [tag["d_tag"] for tag in segment.iter_tags()]
            places = [start + i * size for i, tag in enumerate(tags) if tag not in ("DT_RPATH", "DT_RUNPATH")]
            table = b"".join(data[place : place + size] for place in places).ljust(len(tags) * size, b"\0")
            return data[:start] + table + data[start + len(table) :]
    return data
