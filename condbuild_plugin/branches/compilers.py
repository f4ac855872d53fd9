"""Asks the variants' compilers which macros they define by themselves."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

from ..core import kinds
from ..core.variant import Variant
from ..project.selector import Selector
from ..toolchains import programs
from ..toolchains.base import GccLike, MissingToolchainError
from ..toolchains.finder import Finder
from ..toolchains.host import HOST, compiler_on_path

#: For each macro, what follows `#define`.
Defines = Mapping[str, str]
#: A command's arguments, and its environment variables.
_Question = tuple[tuple[str, ...], tuple[tuple[str, str], ...]]

_DEFINE = re.compile(r"^#define ((\w+).*?)\r?$", re.MULTILINE)
_LANGUAGES = {".c": "c", ".m": "objective-c", ".mm": "objective-c++"}


def language_of(path: str) -> str:
    extension = kinds.extension(path)
    if extension in kinds.ASSEMBLY:
        return "assembler"
    return "c++" if path.endswith(".C") else _LANGUAGES.get(extension, "c++")


class Compilers:
    def __init__(self, selector: Selector, host: Variant, forced: str | None) -> None:
        self._project, self._forced = selector.project, forced
        self._finder = Finder(selector, host)
        self._ask = cache(self._run)

    def defines(
        self, variants: Sequence[Variant], language: str, tested: Collection[str]
    ) -> list[Defines | None]:
        """None for a variant with no compiler here. Only the macros of `tested` are certain to be right.

        Most modes change none of those but by their -D, so one compiler is asked whether a mode does.
        """
        plain = self._answers([replace(variant, mode=None) for variant in variants], language)
        sample, usual = next(((v, found) for v, found in plain.items() if found), (variants[0], {}))
        modes = [replace(sample, mode=mode) for mode in {variant.mode for variant in variants}]
        added: dict[str | None, Defines] = {}
        for variant, found in self._answers(modes, language).items():
            given = defined_by(self._project.mode_ccflags(variant.mode))
            if found and all(found.get(name) == usual.get(name) or name in given for name in tested):
                added[variant.mode] = {name: found[name] for name in given if name in found}
        answers = self._answers([variant for variant in variants if variant.mode not in added], language)
        for variant in variants:
            if variant.mode in added and (found := plain[replace(variant, mode=None)]):
                answers[variant] = {**found, **added[variant.mode]}
        return list(map(answers.get, variants))

    def _answers(self, variants: Sequence[Variant], language: str) -> dict[Variant, Defines | None]:
        commands = {variant: self._command(variant, language) for variant in dict.fromkeys(variants)}
        distinct = [*filter(None, dict.fromkeys(commands.values()))]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            answers = dict(zip(distinct, pool.map(self._ask, distinct), strict=True))
        return {variant: answers[command] if command else None for variant, command in commands.items()}

    def _command(self, variant: Variant, language: str) -> _Question | None:
        on_path = compiler_on_path()
        try:
            toolchain = self._finder.toolchain(
                variant, variant.toolchain or self._forced, host_has_compiler=on_path not in (None, "cl")
            )
        except MissingToolchainError:
            return None
        is_cxx = language.endswith("++")
        if toolchain is HOST:
            toolchain = GccLike(cc=on_path)
        elif is_cxx:
            toolchain = self._finder.with_cxx(variant, toolchain, variant.toolchain or self._forced)
        program, *arguments = toolchain.command("cxx" if is_cxx else "cc")
        options = (*self._project.mode_ccflags(variant.mode), *toolchain.sysroot_flags, *toolchain.ccflags)
        words = (*arguments, *map(str, options), "-dM", "-E", "-x", "c++" if is_cxx else "c", os.devnull)
        found = programs.locate(program, self._project.root)
        return ((found, *words), tuple(toolchain.env.items())) if found else None

    def _run(self, command: _Question) -> Defines | None:
        try:
            output = subprocess.run(
                command[0],
                cwd=self._project.root,
                env=os.environ | dict(command[1]),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
            ).stdout
        except (OSError, subprocess.CalledProcessError):
            return None
        return {name: text for text, name in _DEFINE.findall(os.fsdecode(output))}


def defined_by(options: Sequence[str]) -> list[str]:
    return re.findall(r"(?<!\S)-D ?(\w+)", " ".join(map(str, options)))
