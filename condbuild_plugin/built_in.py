"""The one list of the built-in plugins. Each is a module with the hooks that any plugin may have."""

_TOOLCHAINS = tuple(
    f"toolchains.{name}" for name in ("configured", "host", "gcc", "zig", "clang", "emscripten", "bare_metal")
)

#: For each hook, the modules that implement it. They are imported when the hook is first called, so that
#: `condbuild list` does not pay for toolchains and checks. Those that are `trylast` are asked in this order.
PLUGINS = {
    "condbuild_dialects": ("dialects.default", "dialects.go", "dialects.v", "dialects.inko"),
    "condbuild_toolchain": _TOOLCHAINS,
    "condbuild_toolchain_hints": _TOOLCHAINS,
    "condbuild_runner": (*_TOOLCHAINS, "toolchains.runners"),
    "condbuild_library_sources": ("libraries.conda", "libraries.debian", "libraries.folder"),
    "condbuild_checks": ("analysis.checks", "dialects.go.checks", "dialects.inko.checks"),
}
