"""Makes a `.git` folder that borrows another's objects, as `git clone --shared` does, and has its state."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from ....core.trace import suppress
from ....project import commands_record, git
from ....project.build_folders import OURS
from .layout import Repository, config_lines, quoted, read

#: Of the folders in `.git`, only these are taken. So there are no hooks, and nothing that can be large.
#: Git LFS finds its files beside the borrowed objects.
_FOLDERS = ("info", "reftable")
_COMMON_FILES = ("packed-refs", "shallow", "logs/refs/stash")
#: These tie a repository to its place, or to a process.
_NOT_TAKEN = ("commondir", "gitdir", "locked", "gc.pid", "config", "config.worktree")
_CORE = {
    "bare": "false",
    # A copied file has the size and the time that the index knows, but not the inode.
    "checkstat": "minimal",
    "trustctime": "false",
    "fsmonitor": "false",
    # Git would look again at the files that it has been told to overlook.
    "sparsecheckout": "false",
}
#: A git that went on in the background would write into a folder that is being removed.
_NO_UPKEEP = "[gc]\n\tauto = 0\n[maintenance]\n\tauto = false\n"
#: More refs than this go into one file.
_MOST_LOOSE_REFS = 100
_OBJECT_NAME = re.compile(rb"[0-9a-f]{40,64}\s*")


def make_empty(own: Path) -> None:
    for name in ("objects/info", "objects/pack", "refs/heads", "refs/tags", "hooks", "info"):
        (own / name).mkdir(parents=True, exist_ok=True)
    (own / "HEAD").write_bytes(b"ref: refs/heads/main\n")


def make(real: Repository, own: Path, work_tree: Path) -> None:
    make_empty(own)
    append(own / "objects/info/alternates", f"{(real.common / 'objects').as_posix()}\n")
    _write_config(real, own, work_tree)
    for source, name in _state(real):
        _copy(source, own / name)
    _copy_refs(real, own)
    with suppress(FileNotFoundError):
        # Git reads the files that are about as new as the index, where whole seconds would hide an edit.
        written = (real.private / "index").stat().st_mtime - 2
        os.utime(own / "index", (written, written))
    append(own / "info/exclude", f"\n{OURS}*\n{commands_record.NAME}\n{commands_record.DATABASE}\n")
    if real.private != real.common and (own / "reftable").exists():
        _take_head(real, own)
    if os.path.isdir(annexed := real.common / "annex/objects"):
        # The files of git-annex are links that lead here.
        with suppress(OSError):
            (own / "annex").mkdir()
            (own / "annex/objects").symlink_to(annexed, target_is_directory=True)


def ignore(own: Path, names: Iterable[str]) -> None:
    """`names` are paths from the top of the work tree, with `/`."""
    patterns = (re.sub(r"[\\*?\[ ]", r"\\\g<0>", name).replace("\n", "?") for name in names)
    append(own / "info/exclude", "".join(f"/{pattern}\n" for pattern in patterns))


def append(path: Path, text: str) -> None:
    with path.open("ab") as file:
        file.write(os.fsencode(text))


def _write_config(real: Repository, own: Path, work_tree: Path) -> None:
    core = {**_CORE, "worktree": quoted(Path(os.path.relpath(work_tree, own)).as_posix())}
    for source in (real.common / "config", real.private / "config.worktree"):
        lines = (line for line in config_lines(source) if line.section != "core" or line.key not in core)
        if text := "\n".join(line.text for line in lines):
            append(own / source.name, text + "\n")
    settings = "".join(f"\t{key} = {value}\n" for key, value in core.items())
    append(own / "config", f"[core]\n{settings}{_NO_UPKEEP}")


def _state(real: Repository) -> Iterator[tuple[str, str]]:
    """The files to copy but for loose refs, each with its name in `.git`."""
    names = dict.fromkeys((*_COMMON_FILES, *_files(real.common, *_FOLDERS)), real.common)
    private = [name for name in os.listdir(real.private) if name not in _NOT_TAKEN]
    names |= dict.fromkeys((*private, "logs/HEAD", "info/sparse-checkout"), real.private)
    for name, folder in names.items():
        if not name.endswith(".lock") and os.path.isfile(source := os.path.join(folder, name)):
            yield source, name


def _files(top: Path, *folders: str) -> Iterator[str]:
    for folder in folders:
        for parent, _, names in os.walk(top / folder):
            inside = Path(parent).relative_to(top).as_posix()
            yield from (f"{inside}/{name}" for name in names if not name.endswith(".lock"))


def _copy(source: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):  # git is at work in the project
        shutil.copyfile(source, path)


def _copy_refs(real: Repository, own: Path) -> None:
    loose: dict[str, bytes] = {}
    for folder in dict.fromkeys((real.common, real.private)):
        for name in _files(folder, "refs"):
            with suppress(FileNotFoundError), open(f"{folder}/{name}", "rb", buffering=0) as file:
                loose[name] = file.read()
    if len(loose) > _MOST_LOOSE_REFS:
        # A script may read the file of the current branch.
        current = read(own / "HEAD").removeprefix("ref:").strip()
        plain = [name for name, text in loose.items() if name != current and _OBJECT_NAME.fullmatch(text)]
        _pack(own / "packed-refs", {os.fsencode(name): loose.pop(name).strip() for name in plain})
    for name, text in loose.items():
        # With reftable, `refs/heads` is a file that keeps older versions of git out.
        if not (own / name).is_dir():
            (own / name).parent.mkdir(parents=True, exist_ok=True)
            (own / name).write_bytes(text)


def _pack(path: Path, refs: dict[bytes, bytes]) -> None:
    """Without its heading, the file need not be sorted, nor say what the tags point to."""
    for line in os.fsencode(read(path)).splitlines():
        if not line.startswith((b"#", b"^")):
            value, _, name = line.partition(b" ")
            refs.setdefault(name, value)
    path.write_bytes(b"".join(b"%s %s\n" % (value, name) for name, value in refs.items()))


def _take_head(real: Repository, own: Path) -> None:
    """With reftable, HEAD is among the refs, and those that were copied have the main checkout's."""
    if branch := git.run(str(real.top), ["symbolic-ref", "HEAD"]):
        git.run(str(own), ["--git-dir=.", "symbolic-ref", "HEAD", branch.strip()])
    elif commit := git.run(str(real.top), ["rev-parse", "HEAD"]):
        git.run(str(own), ["--git-dir=.", "update-ref", "--no-deref", "HEAD", commit.strip()])
