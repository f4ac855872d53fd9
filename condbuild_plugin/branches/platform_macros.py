"""The macros by which compilers tell their target and themselves."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ..core import platforms
from ..core.variant import Variant


class _Home(NamedTuple):
    """Where a macro can be defined. An empty set allows any system, or any architecture."""

    systems: frozenset[str]
    arches: frozenset[str]
    #: Whether every compiler defines it there.
    always: bool


def _homes(*rows: tuple[str, str, str, str]) -> dict[str, _Home]:
    return {
        name: _Home(frozenset(systems.split()), frozenset(arches.split()), name in always.split())
        for systems, arches, always, sometimes in rows
        for name in f"{always} {sometimes}".split()
    }


# Systems, architectures, the macros that are always defined there, and those that may be.
_HOMES = _homes(
    ("windows", "", "_WIN32", "WIN32 _MSC_VER __MINGW32__ __MINGW64__ __WIN32 __WIN32__ __WINNT__ __WIN64__"),
    ("windows", "amd64 arm64", "_WIN64", "WIN64"),
    ("windows", "amd64", "", "_M_X64 _M_AMD64"),
    ("windows", "386", "", "_M_IX86"),
    ("windows", "arm64", "", "_M_ARM64"),
    ("linux android termux", "", "__linux__", "__linux __gnu_linux__"),
    ("android termux", "", "__ANDROID__", "__ANDROID_API__"),
    ("darwin ios", "", "__APPLE__", "__APPLE_CC__"),
    ("darwin ios hurd", "", "__MACH__", ""),
    ("freebsd", "", "__FreeBSD__", ""),
    ("netbsd", "", "__NetBSD__", ""),
    ("openbsd", "", "__OpenBSD__", ""),
    ("dragonfly", "", "__DragonFly__", ""),
    ("solaris illumos", "", "__sun", "__sun__ __illumos__"),
    ("aix", "", "_AIX", ""),
    ("wasip1", "", "__wasi__", ""),
    ("js", "", "", "__EMSCRIPTEN__"),
    ("", "amd64 amd64p32", "__x86_64__", "__x86_64 __amd64 __amd64__"),
    ("", "386", "__i386__", "__i386"),
    ("", "arm64 arm64be", "__aarch64__", "__arm64 __arm64__"),
    ("", "arm armbe", "__arm__", "__thumb__"),
    ("", "riscv riscv64", "__riscv", ""),
    ("", "ppc ppc64 ppc64le", "", "__powerpc__ __powerpc64__ __PPC__ __PPC64__ __ppc__ __ppc64__"),
    ("", "mips mipsle mips64 mips64le mips64p32 mips64p32le", "", "__mips __mips__ __mips64"),
    ("", "s390 s390x", "", "__s390__ __s390x__"),
    ("", "sparc sparc64", "", "__sparc __sparc__"),
    ("", "loong64", "__loongarch__", "__loongarch64"),
    ("", "wasm", "__wasm__", "__wasm __wasm32__"),
)
# Headers or build scripts define these, too.
_NOT_ONLY_COMPILERS = frozenset(
    {"WIN32", "WIN64", "_M_X64", "_M_AMD64", "_M_IX86", "_M_ARM64", "__ANDROID_API__"}
)
# These belong to a compiler, to a system that is no platform here, or to one that only some count as Unix.
_OTHERS = frozenset(
    """
    __GNUC__ __GNUG__ __clang__ __llvm__ __cplusplus __OBJC__ __ASSEMBLER__ __INTEL_COMPILER __BORLANDC__
    __TURBOC__ __WATCOMC__ __TINYC__ __SUNPRO_C __IBMC__ __xlC__ __MWERKS__ __unix __unix__ __ELF__ __LP64__
    _LP64 __CYGWIN__ __MSYS__ __PASE__ __OS400__ __hpux __sgi __VMS __BEOS__ __MSDOS__ __OS2__ __DJGPP__
    __Fuchsia__ __minix __FreeBSD_kernel__ _WIN32_WCE _M_ARM __ia64__ __alpha__ __hppa__ __m68k__ __sh__
    __MVS__ __HAIKU__ __GNU__ __gnu_hurd__ __QNX__ __QNXNTO__ __arc__ __xtensa__ __AVR__
    """.split()  # noqa: SIM905
)
# These are not Windows, and yet their compilers or their <windows.h> define some of its macros.
_LIKE_WINDOWS = frozenset({"__CYGWIN__", "__CYGWIN32__", "__MSYS__", "__WINE__"})
#: Real macros that are one slip away from a well-known one, or from a likely flag's.
LOOKALIKES = frozenset(
    """
    __WIN64 _WIN16 __arm __ARM__ __LINUX__ __ARM64__ __i486__ __i586__ __i686__ __I86__ __386__ __sparcv9
    _ARM_ __ppc __wasm64__ __riscv__ __APPLE_CPP__ __MACOS__ __powerpc _ARM64_ _AMD64_ __WINDOWS__ __NT__
    __arch64__ NDEBUG _DEBUG DEBUG UNICODE _UNICODE _OPENMP
    """.split()  # noqa: SIM905
)
#: The macros that people test for a platform, and so may misspell.
WELL_KNOWN = frozenset({name for name, home in _HOMES.items() if home.always} | {"_MSC_VER", "__MINGW32__"})
KNOWN = frozenset({*_HOMES, *_OTHERS})


def has_home(name: str) -> bool:
    return name in _HOMES


def borrowed(tested: Collection[str]) -> set[str]:
    """The macros that say nothing of the platform, in code that tests these too."""
    if _LIKE_WINDOWS.isdisjoint(tested):
        return set()
    return {name for name, home in _HOMES.items() if "windows" in home.systems}


def can_be_defined(name: str, variant: Variant) -> bool:
    """False only if the macro belongs to another platform. A plugin's platform may be like any."""
    home = _HOMES.get(name)
    if home is None:
        return True
    is_other_system = home.systems and variant.os in platforms.BUILT_IN.ports.keys() - home.systems
    is_other_arch = home.arches and variant.arch in platforms.BUILT_IN.arches - home.arches
    return not (is_other_system or is_other_arch)


def is_always_defined(name: str, variant: Variant) -> bool:
    home = _HOMES.get(name)
    if home is None or not home.always or (home.arches and variant.arch not in home.arches):
        return False
    # Visual Studio has names of its own for the architectures.
    return variant.os in home.systems if home.systems else variant.abi != "msvc"


def is_left_to_compiler(name: str, variant: Variant) -> bool:
    """Whether the macro is surely undefined if the variant's compiler does not define it."""
    return name in KNOWN and not (name in _NOT_ONLY_COMPILERS and can_be_defined(name, variant))
