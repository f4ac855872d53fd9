"""V's words for systems, architectures and backends, as conditions on our variants."""

from __future__ import annotations

from ...core import platforms
from ...core.condition import FALSE, And, Condition, FlagOn, Not, Or, Tag

#: Tags that only this dialect holds true. `js` and `wasm` alone are an OS and an architecture.
BACKENDS = {name: Tag(f"{name}_backend") for name in platforms.V_BACKENDS}

#: The systems on which V ranks `_OS` over `_bsd` over `_nix`.
BSD = platforms.BSD | {"darwin"}

_SYSTEMS = (
    *("windows", "linux", "darwin", "ios", "freebsd", "openbsd", "netbsd", "dragonfly"),
    *("solaris", "qnx", "serenity", "plan9", "vinix", "haiku", "android", "termux"),
)
_BY_NAME: dict[str, Condition] = {**{name: Tag(name) for name in _SYSTEMS}, "macos": Tag("darwin")}

#: Before `.v` and `.c.v`. Where one ends with another, the longer comes first.
SUFFIXES: dict[str, Condition] = {
    "android_outside_termux": Tag("android"),
    "wasm32_emscripten": Tag("js"),
    **_BY_NAME,
    "android": Or((Tag("android"), Tag("termux"))),
    "nix": Tag("nix"),
    "bsd": Tag("bsd"),
}
#: The compiler reads these before `.c.v` only.
C_ONLY = frozenset(
    {"solaris", "qnx", "serenity", "plan9", "vinix", "haiku", "android", "termux", "android_outside_termux"}
)

#: Before `_test.v`, where `v test` has a list of its own.
TEST_SUFFIXES: dict[str, Condition] = {
    **{word: condition for word, condition in SUFFIXES.items() if word not in ("haiku", "wasm32_emscripten")},
    "android": Tag("android"),
    "mac": Tag("darwin"),
}

#: In a name with two dots, where V takes the values of its `-os` option, and so reads `nix` as Linux.
OS_OPTIONS: dict[str, Condition] = {
    **_BY_NAME,
    "nix": Tag("linux"),
    "mac": Tag("darwin"),
    "browser": And((Tag("js"), BACKENDS["wasm"])),
    "wasi": And((Tag("wasip1"), BACKENDS["wasm"])),
    "raw": Tag("none"),
    "js": FALSE,
    "wasm32": FALSE,
}

_ARCH_SPELLINGS = {
    "amd64": ("amd64", "x86_64", "x64", "x86"),
    "arm64": ("arm64", "aarch64"),
    "arm": ("arm32", "aarch32", "arm"),
    "riscv64": ("rv64", "riscv64", "risc-v64", "riscv", "risc-v"),
    "riscv": ("rv32", "riscv32"),
    "386": ("i386", "x86_32", "x32", "IA-32", "ia-32", "ia32"),
    "loong64": ("loongarch64",),
    "ppc": ("ppc", "ppc32", "powerpc"),
    "wasm": ("wasm32",),
    **{arch: (arch,) for arch in ("s390x", "ppc64le", "ppc64", "sparc64")},
}
#: From the ARCH of `x.ARCH.v` to our name for it.
ARCHES = {spelling: arch for arch, spellings in _ARCH_SPELLINGS.items() for spelling in spellings}

#: V's other architectures. Only its JavaScript backend has them.
JS_ARCHES = frozenset({"js_node", "js_browser", "js_freestanding"})

_EMSCRIPTEN = And((Tag("js"), Not(BACKENDS["js"]), Not(BACKENDS["wasm"])))
#: V defines these by itself for a target. They are platform words, which no flag of ours may be.
TARGET_FLAGS: dict[str, Condition] = {
    **{name: condition for name, condition in _BY_NAME.items() if name != "darwin"},
    "js": And((Tag("js"), BACKENDS["js"])),
    "wasi": OS_OPTIONS["wasi"],
    "musl": Tag("musl"),
    "wasm": BACKENDS["wasm"],
}
#: It defines these too, but a project may also pass them.
_ALSO_DEFINED: dict[str, Condition] = {
    "emscripten": _EMSCRIPTEN,
    "wasm32_emscripten": _EMSCRIPTEN,
    "wasm32_wasi": And((Tag("wasip1"), Not(BACKENDS["wasm"]))),
    "browser": OS_OPTIONS["browser"],
    "raw": OS_OPTIONS["raw"],
    "cross": BACKENDS["js"],
    "no_backtrace": BACKENDS["js"],
}
TARGET_FLAGS |= {name: Or((condition, FlagOn(name))) for name, condition in _ALSO_DEFINED.items()}
