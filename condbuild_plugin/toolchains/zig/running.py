"""Makes zig's compiles and links behave as GCC's do, where no fixed option does."""

from __future__ import annotations

import atexit
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.trace import trace
from ...project.writing import discard
from ..base import Job, Run, windows_library_files
from . import like_gcc, options

_PATIENCE_SECONDS = 3
_LINKS_STATICALLY = {"-static": True, "-Wl,-Bstatic": True, "-Wl,-Bdynamic": False}


def run_job(job: Job, run: Run, compiler: Sequence[str], target: str, environ: Mapping[str, str]) -> int:
    target = compiler_command.target(job.arguments) or target
    for difference in like_gcc.differences(job.arguments, target):
        job.hint(difference)
    status = (_link if job.links else _compile)(_respelled(job, target), run, target)
    if status:
        hints = [options.hint(option, compiler, environ) for option in job.arguments]
        if job.links and not job.is_check:
            hints += like_gcc.causes_of_failed_link(job.arguments, target)
            hints.append(options.hint_for_linker(job.arguments, compiler, environ))
        for hint in filter(None, hints):
            job.hint(hint)
    return status


def debug_database(linked: str) -> list[str]:
    """The `.pdb` beside a Windows program, if it is that one's: a link writes one identifier into both."""
    path = Path(linked).with_suffix(".pdb")
    try:
        database = path.read_bytes()
        identifiers = re.findall(rb"RSDS(.{16})", Path(linked).read_bytes(), re.DOTALL)
    except OSError:
        return []
    return [str(path)] if any(identifier in database for identifier in identifiers) else []


def _respelled(job: Job, target: str) -> Job:
    changes = like_gcc.respelled(job.arguments, target, job.environ, links=job.links)
    if job.links and "-o" in job.arguments:
        changes["-o"] = [*like_gcc.added_to_link(job.arguments, target), "-o"]
    pairs = zip(job.words, job.arguments, strict=True)
    words = [new for word, argument in pairs for new in changes.get(argument, [word])]
    if words != list(job.words):
        trace("zig is given: %s", " ".join(words))
    return replace(job, words=words)


def _compile(job: Job, run: Run, target: str) -> int:
    words = list(job.words)
    # zig adds debug information unasked, and a -g0 of ours would win over a later -g.
    if compiler_command.only_compiles(words) and not any(
        map(compiler_command.is_debug_option, job.arguments)
    ):
        words.insert(words.index("-c"), "-g0")
    # Plain assembly has no use for the macros among our flags, and zig would say so.
    if "assembler" in words:
        words.insert(words.index("assembler") + 1, "-Qunused-arguments")
    # zig prints no warnings for a compile that it has cached, so objects get a cache that does not last.
    return run(words, {"ZIG_LOCAL_CACHE_DIR": _scratch_folder()})


def _link(job: Job, run: Run, target: str) -> int:
    words = _with_mingws_libraries(job) if "-windows-gnu" in target else job.words
    # zig warns of each library folder that does not exist, which GCC passes over.
    words = [word for word in words if not _is_absent_library_folder(word, job.folder)]
    language = "C++" if "c++" in job.arguments else "C"
    with tempfile.TemporaryDirectory() as scratch, _announcing_wait(job, language, target):
        if "-windows-" in target and "-o" in words and not any("implib" in word for word in words):
            # For whatever exports a name zig writes NAME.lib, even over a file of the project's.
            words.insert(
                words.index("-o"), job.quote(f"-Wl,--out-implib,{os.path.join(scratch, 'unused.lib')}")
            )
        if "-windows-" in target and "-o" in words[:-1]:
            return _sparing_other_databases(job, run, words, scratch)
        return run(words, {})


def _sparing_other_databases(job: Job, run: Run, words: list[str], scratch: str) -> int:
    """zig writes NAME.pdb unasked. Where the project has such a file, the link is done elsewhere."""
    index = words.index("-o") + 1
    linked = Path(job.folder, re.sub(r'\\([$`"])', r"\1", words[index].strip('"')))
    database = linked.with_suffix(".pdb")
    if not database.is_file() or _is_zigs(database.read_bytes()):
        return run(words, {})
    job.hint(f"no build made {database.name}, so it is kept, and {linked.name} gets no debug database")
    elsewhere = os.path.join(scratch, linked.name)
    status = run([*words[:index], job.quote(elsewhere), *words[index + 1 :]], {})
    if not status:
        shutil.move(elsewhere, linked)
    return status


def _is_zigs(database: bytes) -> bool:
    """A debug database holds the linker's command line."""
    return database.startswith(b"Microsoft C/C++ MSF") and b"-lldmingw" in database


def _with_mingws_libraries(job: Job) -> list[str]:
    """zig knows fewer names for `-lx` than MinGW, and not `libx.dll.a`, so it is given the file."""
    folders = compiler_command.values(job.arguments, Role.LIBRARY_FOLDER)
    words, is_static = [], False
    for word, argument in zip(job.words, job.arguments, strict=True):
        is_static = _LINKS_STATICALLY.get(argument, is_static)
        names = windows_library_files(argument[2:]) if argument.startswith("-l") else []
        paths = (
            os.path.join(folder, name)
            for folder in folders
            for name in names
            if not (is_static and name.endswith((".dll", ".dll.a")))
        )
        found = next((path for path in paths if os.path.isfile(os.path.join(job.folder, path))), None)
        words.append(job.quote(found) if found else word)
    return words


def _is_absent_library_folder(word: str, folder: str) -> bool:
    match = re.fullmatch(r"-L([\w./\\+@-]+)", word)
    return match is not None and not os.path.isdir(os.path.join(folder, match[1]))


@cache
def _scratch_folder() -> str:
    folder = tempfile.mkdtemp(prefix="condbuild-zig-")
    atexit.register(discard, folder)
    return folder


@contextmanager
def _announcing_wait(job: Job, language: str, target: str) -> Iterator[None]:
    line = (
        f"waiting for zig, which builds the {language} runtime for {target} on first use"
        " and then keeps it (up to two minutes)"
    )
    timer = threading.Timer(_PATIENCE_SECONDS, job.say, [line])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
