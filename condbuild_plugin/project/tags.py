"""The tags that a project knows, and the conditions that cannot mean what they say."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..core import axes
from ..core.condition import Atom, Equals
from ..core.errors import shown
from ..core.spelling import near_miss
from ..core.variant import Variant
from .selector import Selector
from .settings import AXES

# What Go and Cargo compare with.
_OTHER_AXES = frozenset({"goos", "goarch", "target_os", "target_arch", "target_env", "target_family"})
# What C compilers and CMake call a platform, in lower case and with no underscores around it.
_OTHER_NAMES = {"apple": "darwin", "win64": "windows", "mingw": "windows", "msc_ver": "msvc"}


def known(selector: Selector, variants: Iterable[Variant]) -> frozenset[str]:
    """The tags that mean something in the default dialect."""
    found = set(selector.default.vocabulary(selector.context))
    for variant in variants:
        found |= selector.extra_tags(variant)
        if variant.toolchain:
            # The other variants of that axis may be built by another process.
            found |= _toolchains(selector)
    return frozenset(found)


def _toolchains(selector: Selector) -> set[str]:
    return {"gcc", "clang", "zig", *selector.project.settings.toolchains}


def meant(tag: str, known: frozenset[str]) -> str | None:
    """The known tag that an unknown one all but certainly stands for."""
    bare = tag.strip("_")
    if bare != tag or tag.isupper():
        bare = _OTHER_NAMES.get(bare.lower(), bare)
    return near_miss(bare, known)


def toolchain_hint(selector: Selector, tag: str) -> str | None:
    """For an unknown tag that is a toolchain's name."""
    if tag not in _toolchains(selector):
        return None
    return (
        f'a toolchain is a tag only on an axis, as with toolchain = ["{tag}"] under [matrix]; '
        "a script finds the compiler's family in $CONDBUILD_COMPILER"
    )


def bad_comparison(selector: Selector, atom: Atom, wanted: bool = True) -> tuple[str, str] | None:
    """The message and the hint for a part of a condition that cannot mean what it says.

    That is a comparison with what is no flag or axis, or with a value that it does not have; or an axis that
    is not compared.
    """
    if values := selector.context.axes.get(atom.name):
        return _bad_use_of_axis(atom, values)
    if not isinstance(atom, Equals):
        return None
    return _bad_value_of_flag(selector, atom) or _no_flag(selector, atom, wanted)


def _bad_use_of_axis(atom: Atom, values: Sequence[str]) -> tuple[str, str] | None:
    name = atom.name
    if not isinstance(atom, Equals):
        hint = f"write {name} == {values[0]}, or in a file's name _{axes.suffix(name, values[0])}"
        return f"{name!r} is an axis, which is never true by itself", hint
    if atom.value not in values:
        return f"the axis {name!r} has no value {shown(atom.value)}", f"choose from {', '.join(values)}"
    return None


def _bad_value_of_flag(selector: Selector, atom: Equals) -> tuple[str, str] | None:
    name, spec = atom.name, selector.project.settings.flags.get(atom.name)
    if spec is None:
        return None
    if spec.values and atom.value not in spec.values:
        return f"the flag {name!r} has no value {shown(atom.value)}", f"choose from {', '.join(spec.values)}"
    if spec.is_boolean and atom.value != "1":
        return f"the flag {name!r} is a boolean", f"write {name!r} or 'not {name}'"
    return None


def _no_flag(selector: Selector, atom: Equals, wanted: bool) -> tuple[str, str] | None:
    name = atom.name
    message = f"{name!r} is not a flag, so it equals nothing"
    if name.lower() in {*AXES, "toolchain", *_OTHER_AXES} and name not in selector.context.flags:
        return message, f"write just {shown(atom.value if wanted else f'not {atom.value}')}"
    if name in selector.project.platforms.words:
        return message, "write the tag alone"
    return None


def may_be_a_flag(selector: Selector, comparison: Equals) -> bool:
    """Whether another build may pass what is compared, as `d=mode=fast` would for `mode == fast`."""
    words = selector.project.platforms.words
    return not (
        selector.project.settings.flags
        or comparison.name in {"os", "arch", *words, *selector.context.axes}
        or comparison.value.lower()
        in {*words, *selector.project.platforms.modes, *selector.context.toolchains}
    )
