"""Spells the paths in a variant's compile and link commands as a build in place would."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Sequence

from ...project.build_folders import is_below
from ..internals import Node
from .contents import Contents, is_object
from .neighbours import DEPTH
from .tree import Tree

# Elsewhere, a word that starts with a slash is a path and no option of Microsoft's tools.
_SLASH = "/" if os.name == "nt" else "(?!)"
_INCLUDE_FOLDER = rf"-I|{_SLASH}I|-F|-iquote|-isystem|-idirafter|--include-directory=|-Wa,-I,?|--embed-dir="
_LIBRARY_FOLDER = rf"-L|{_SLASH}LIBPATH:|-Wl,-L,?"
_FILE = rf"-include|-imacros|-T|@|{_SLASH}(?:FI|Fo|[A-Z]+:)|-[\w,+-]+[=,]"
_WORD = re.compile(
    rf"(?P<option>(?P<include>{_INCLUDE_FOLDER})|(?P<library>{_LIBRARY_FOLDER})|{_FILE})?"
    r"""(?P<quote>["']?)(?P<path>[^-"'][^"']*)(?P=quote)"""
)
#: The linker's options that take a library's name, and not its path.
_NAMING = re.compile(r"-Wl,(?:-[^,]*,)*(?:--?soname|-h|-install_name|--?exclude-libs)")
#: A macro, or one of those.
_NO_PATH = re.compile(rf"""["']?(?:(?:-|{_SLASH})[DU]|{_NAMING.pattern}[=,])""")
#: What follows one of these is no file that the command reads.
_NO_INPUT = frozenset(("-D", "-U", "-MT", "-MQ", "-x", "-target", "-framework", "-arch", "-install_name"))
_COMPILER = re.compile(
    r"(^|[-/\\])(gcc|g\+\+|cc|c\+\+|cpp|clang|clang\+\+|zig|emcc|em\+\+|windres)(-[\w.]+)?(\.exe)?$"
)
#: In `-Wl,--whole-archive,libx.a,--no-whole-archive`: some options, and the value or file that ends them.
_LINKER_GROUP = re.compile(r"(?:,-[^,=]*(?=,|$))*,(?!-[^,=]*(?:,|$))[^,]*|(?:,-[^,=]*)+$")
#: The options that name a further file to write.
_WRITTEN = re.compile(r"(?:^-MF|[,-](?:Map|out-implib|output-def|dependency-file)[=,]|^-Wp,-MM?D,)$")
_RUN_PATH = re.compile(r"-Wl,-(?:rpath|R)[,=]")
_PREFIX_MAP = re.compile(r"-f(?:debug|file)-prefix-map=(.*)=([^=]*)")


def is_compiler(word: str) -> bool:
    """Whether a program is GCC or takes its options."""
    return bool(_COMPILER.search(word))


def debug_prefix_map(words: Sequence[str], folder: str, real: str) -> list[str]:
    """What makes a command's debug information name `real`, and not the `folder` that it runs in."""
    debugs = any(word.startswith("-g") and word != "-g0" for word in words)
    if not (debugs and any(map(is_compiler, words[:3]))):
        return []
    named = real
    for match in filter(None, map(_PREFIX_MAP.fullmatch, words)):
        if is_below(match[1], folder):  # the script has seen to it
            return []
        if real.startswith(match[1]):
            named = match[2] + real[len(match[1]) :]
    return [f"-fdebug-prefix-map={folder}={named}"]


class Spelling:
    """Takes the words of one command in turn, as SCons wrote them for the project's top folder.

    Inputs get their paths in the checkout, so that messages and `__FILE__` name the real source. Outputs keep
    theirs, which in the tree lead through a link to the variant's folder.
    """

    def __init__(
        self,
        contents: Contents,
        tree: Tree | None,
        outputs: Iterable[Node],
        *,
        is_made: bool,
        neighbours: Collection[str] = (),
    ) -> None:
        """`tree` is where the command runs, if not in the project.

        Only if it `is_made` is the disk asked about it.
        """
        self._contents, self._tree, self._top = contents, tree, contents.top
        self._outputs = {node.abspath for node in outputs}
        self._is_made = is_made
        self._is_cut_off = bool(tree and is_made and not tree.has_links)
        self._neighbours = {*neighbours, *(tree.filled if tree else ())}
        self._previous = ""
        self._folders: set[tuple[str, str]] = set()

    def __call__(self, word: str) -> list[str]:
        """What stands in a word's place: mostly itself, or nothing for a folder that is searched already."""
        if word.startswith("-Wl,") and len(groups := _LINKER_GROUP.findall(word[3:])) > 1:
            apart = [f"-Wl{group}" for group in groups]
            spelled = [text for each in apart for text in self(each)]
            return [word] if spelled == apart else spelled
        previous, self._previous = self._previous, word
        is_name = previous in _NO_INPUT or _NO_PATH.match(word) or _NAMING.fullmatch(previous)
        match = None if is_name else _WORD.fullmatch(word)
        if match is None or re.fullmatch(f"{_INCLUDE_FOLDER}|{_LIBRARY_FOLDER}|-include|-imacros|-T", word):
            return [word]
        option, quote, given = match["option"] or "", match["quote"], match["path"]
        path = os.path.normpath(os.path.join(self._top, given))
        if _RUN_PATH.fullmatch(option) and "$" not in given:
            spelled = self._run_path(given, path)
        elif _WRITTEN.search(option or previous) and (own := self._own_side_file(path)):
            spelled = [own]
        elif match["include"] or re.fullmatch(_INCLUDE_FOLDER, previous):
            spelled = self._searched(option, self._include_folder(given, path))
        elif match["library"] or re.fullmatch(_LIBRARY_FOLDER, previous):
            spelled = self._searched(option, self._library_folder(given, path))
        else:
            spelled = [self.file(given, path)]
        # A further folder needs the option again.
        options = [option, *[option or previous] * len(spelled)]
        return [f"{each}{quote}{name}{quote}" for each, name in zip(options, spelled, strict=False)]

    def file(self, given: str, path: str) -> str:
        """How to spell a word that may name a file, at an absolute `path`."""
        contents, tree = self._contents, self._tree
        original = contents.in_place(path)
        if original != path:
            if path in self._outputs or os.path.isdir(path):
                return self._real(given, path)
            if tree and any(each.is_readable(path) for each in contents.builds):
                return self._in_checkout(original) or self._real(given, path)
            # A script has joined a source's name to the path of a folder, as in Dir(".").abspath +
            # "/link.ld".
            is_source = not contents.target_at(original) and not self._is_beside_output(path)
            if is_source and not os.path.lexists(path) and os.path.isfile(original):
                return self._in_checkout(original) or original
            return self._real(given, path)
        if target := contents.target_at(path):
            if tree is None or is_object(target) or target in self._outputs:
                # A word without a suffix may be anything, such as the name of a symbol.
                return self._real(self._relative(target), target) if os.path.splitext(given)[1] else given
        elif path in self._outputs or (self._is_beside_output(path) and not os.path.isfile(path)):
            return path if tree else given
        if tree and os.path.isabs(given) and (target or os.path.isfile(path)):
            return self._in_checkout(path) or given
        return self._real(given, path)

    def debug_options(self, words: Sequence[str], source: Node | None) -> list[str]:
        """What makes debug information name the project's folder, and not the tree.

        A generated source is in the tree alone, so its object keeps that.
        """
        if not self._tree or (source and self._contents.in_place(source.abspath) != source.abspath):
            return []
        return debug_prefix_map(words, self._tree.root, self._top)

    def _own_side_file(self, path: str) -> str | None:
        """Where to write a file that `ParseDepends` reads, or that in the tree is a link to the project's."""
        contents = self._contents
        is_link = self._tree and is_below(path, self._top) and os.path.isfile(path)
        if not (is_link or path in contents.files.dependency_files) or path in self._outputs:
            return None
        own = None if contents.is_in_build_folder(path) else contents.files.layout.own_path(path)
        if own and self._is_made:
            os.makedirs(os.path.dirname(own), exist_ok=True)
        return own and self._real(self._relative(own), own)

    def _is_beside_output(self, path: str) -> bool:
        """Whether a path is made from an output's, as `${TARGET}.d` and `${TARGET.base}.map` are."""
        return any(path.startswith(os.path.splitext(output)[0] + ".") for output in self._outputs)

    def _searched(self, option: str, folders: list[str]) -> list[str]:
        """SCons names a folder of CPPPATH twice, in the variant's folder and in the project.

        Once is enough.
        """
        new = [folder for folder in folders if not option or (option, folder) not in self._folders]
        self._folders.update((option, folder) for folder in folders)
        return new

    def _include_folder(self, given: str, path: str) -> list[str]:
        original = self._contents.in_place(path)
        if self._tree and original in self._tree.neighbours.above:
            return [os.path.relpath(original, self._top), original]
        if original != path or (self._tree and os.path.isabs(given)):
            return [self._in_checkout(original) or self._relative(original)]
        return [self._real(given, path)]

    def _library_folder(self, given: str, path: str) -> list[str]:
        if self._tree:
            return self._include_folder(given, path)
        own = self._contents.files.layout.own_path(path)
        if own and self._contents.in_place(path) == path and self._contents.has_own_in(path):
            return [self._relative(own), given]
        return [given]

    def _run_path(self, given: str, path: str) -> list[str]:
        """A program must find the variant's shared libraries as well as the project's."""
        contents = self._contents
        original = contents.in_place(path)
        if original != path:
            return (
                [given, original]
                if os.path.isdir(original) and not contents.has_own_in(original)
                else [given]
            )
        own = contents.files.layout.own_path(path)
        if own is None or not contents.has_own_in(path):
            return [given]
        return [own if os.path.isabs(given) else self._relative(own), given]

    def _in_checkout(self, path: str) -> str | None:
        covered = is_below(path, self._top) or (
            self._tree and self._tree.neighbours.holding(path) in self._neighbours
        )
        if not covered or (self._is_cut_off and self._contents.is_in_build_folder(path)):
            return None
        relative = os.path.relpath(path, self._top)
        return os.path.join(".", relative) if relative.startswith(("-", "@")) else relative

    def _relative(self, path: str) -> str:
        return os.path.relpath(path, self._top) if is_below(path, self._top) else path

    def _real(self, given: str, path: str) -> str:
        """A path as it was given, unless that would lead nowhere from the tree."""
        if self._tree is None or os.path.isabs(given):
            return given
        is_lost = self._is_cut_off and self._contents.is_in_build_folder(path)
        return path if is_lost or os.path.normpath(given).split(os.sep).count("..") > DEPTH else given
