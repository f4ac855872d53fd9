"""Which compiles write files into the folder that they run in, for later compiles to read.

In the project's own folder, all variants would share those. So such a variant's compilers run in its tree.
"""

from __future__ import annotations

from ..internals import Node, targets

_FLAGS = ("CXX", "CCFLAGS", "CFLAGS", "CXXFLAGS", "SHCCFLAGS", "SHCXXFLAGS", "_CONDBUILD_CCFLAGS")
#: GCC's `gcm.cache`, and the preprocessor's and the assembler's files. SCons knows nothing of those.
_OPTIONS = ("-fmodules", "-save-temps")


class ModuleFiles:
    def __init__(self) -> None:
        self._by_environment: dict[int, bool] = {}

    def are_written_for(self, target: Node) -> bool:
        """For Fortran, SCons has declared the `.mod` files as further targets."""
        env = targets.env_of(target)
        if env is None or len(targets.made_with(target)) > 1:
            return env is not None
        if id(env) not in self._by_environment:
            flags = " ".join(str(env.get(name, "")) for name in _FLAGS)
            self._by_environment[id(env)] = any(option in flags for option in _OPTIONS)
        return self._by_environment[id(env)]
