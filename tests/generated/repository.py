"""Puts a project under git. The same files give the same commit, so two checkouts get the same answers."""

import os
import subprocess

from .files import write

#: For builds too, so that a script's git does not depend on this machine's settings.
GIT_ENVIRONMENT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_ALLOW_PROTOCOL": "file",
    **{
        f"GIT_{role}_{key}": value
        for role in ("AUTHOR", "COMMITTER")
        for key, value in {"NAME": "A", "EMAIL": "a@example.invalid", "DATE": "2020-01-01T00:00Z"}.items()
    },
}
_COMMITTED_WORK = {"work.txt": "work 0\n"}


class Repository:
    def __init__(self, top, git, origins):
        """Make it in `top`, which does not exist yet. `git` is the feature, and `origins` a folder for remotes."""
        self.top, self.uncommitted, self.committed = top, git.files().keys(), {}
        first = {"top": top, "subfolder": top.parent, "worktree": top.parent / "first"}[git.layout]
        first.mkdir(parents=True)
        _git(first, "init", "-q", "--template=", "-b", "main")
        _git(first, "commit", "-q", "--allow-empty", "-m", "All")
        if git.layout == "worktree":
            _git(first, "worktree", "add", "-q", top)
        write(top, _COMMITTED_WORK | {".gitignore": "/build\n"})
        _git(top, "add", ".")
        if git.has_submodule:
            _git(top, "submodule", "-q", "add", _origin(origins / "dep"), "dep")

    def commit(self, files):
        """Make the checked-in `files`, which are on the disk, the one commit."""
        files = {p: text for p, text in files.items() if p not in self.uncommitted and not p.startswith("..")}
        if files == self.committed:
            return
        if gone := self.committed.keys() - files.keys():
            _git(self.top, "update-index", "--force-remove", *gone)
        _git(self.top, "update-index", "--add", *files)
        _git(self.top, "commit", "-q", "--amend", "-m", "All")
        _git(self.top, "tag", "-f", "v1")
        self.committed = files


def _origin(folder):
    """A repository with a later commit, which has the tag `fixed`."""
    if not folder.exists():
        write(folder, _COMMITTED_WORK)
        _git(folder, "init", "-q", "--template=", "-b", "main")
        _git(folder, "add", ".")
        _git(folder, "commit", "-q", "-m", "First")
        write(folder, {"work.txt": "fixed\n"})
        _git(folder, "commit", "-q", "-a", "-m", "Fix")
        _git(folder, "tag", "fixed")
        _git(folder, "reset", "-q", "--hard", "HEAD~")
    return folder


def _git(folder, *arguments):
    command = ["git", "-c", "maintenance.auto=false", *arguments]
    subprocess.run(
        command, cwd=folder, env=os.environ | GIT_ENVIRONMENT, check=True, stdout=subprocess.DEVNULL
    )
