"""The `launcher` setting: ccache, sccache or distcc in front of each compile."""

from __future__ import annotations

import os

from ...core.errors import CondbuildError
from ...toolchains.programs import locate
from ..state import Binding

_SETTINGS = ("CCACHE_", "SCCACHE_", "DISTCC_", "HOME", "XDG_", "TMPDIR", "LOCALAPPDATA", "APPDATA")


def command(binding: Binding) -> list[str]:
    setup = binding.setup
    launcher = setup.project.settings.launcher if setup.request.launcher is None else setup.request.launcher
    if not launcher:
        return []
    program = locate(launcher[0], setup.project.root)
    if program is None:
        raise CondbuildError(
            f"the launcher {launcher[0]!r} is not installed",
            hint="install it, or build without it by passing launcher= with no value",
        )
    if binding.found_toolchain and (why := binding.found_toolchain.refuses_launcher(program)):
        binding.run.once(why)
        return []
    return [program, *launcher[1:]]


def environment() -> dict[str, str]:
    """The launchers' own settings, which SCons would not pass on."""
    return {name: value for name, value in os.environ.items() if name.startswith(_SETTINGS)}
