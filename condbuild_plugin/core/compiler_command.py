"""The grammar of a compiler's command line: which word is what, for GCC, its relatives and their linkers.

A new option that takes a path goes into one of the tables here. One that is in no table is taken to name a
file that the command reads, if its value is the name of a file at all.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import pairwise, takewhile


class Role(Enum):
    """What an operand is to the command."""

    INCLUDE_FOLDER = auto()
    LIBRARY_FOLDER = auto()
    #: A folder in which the linked program will look for libraries.
    RUN_PATH = auto()
    FORCED_INCLUDE = auto()
    #: `@file`, which holds further words.
    RESPONSE_FILE = auto()
    #: A linker script or the like, which is also looked for in the library folders.
    SCRIPT = auto()
    #: `-l:name`, which is looked for there alone.
    LIBRARY_FILE = auto()
    OUTPUT = auto()
    #: A further file that the command writes.
    SIDE_FILE = auto()
    MACRO = auto()
    #: The name of a symbol, a language or a library, or a path on the machine that will run the program.
    NAME = auto()
    #: It may be a file that the command reads, or no path at all.
    OTHER = auto()


@dataclass(frozen=True)
class Operand:
    """A word that stands alone, or the value of an option."""

    role: Role
    text: str
    #: What precedes it in its word, such as `-I` or `-Wl,-Map=`.
    prefix: str = ""
    #: The quotes that a script has put around it for the shell.
    quote: str = ""
    #: Whether its option is the word before, as in `-I inc` and `-Wl,-L -Wl,lib`.
    follows_option: bool = False
    #: The option as the tables have it, such as `-Map`. Empty if there is none.
    option: str = ""

    def word_with(self, text: str) -> str:
        """Its word, with another value."""
        return f"{self.prefix}{self.quote}{text}{self.quote}"


def _table(options: dict[Role, str]) -> dict[str, Role]:
    return {name: role for role, names in options.items() for name in names.split()}


#: The options whose value may be the next word. `--name` stands here as `-name`.
_OF_COMPILER = _table(
    {
        Role.INCLUDE_FOLDER: "-I -F -iquote -isystem -idirafter -include-directory -include-dir"
        " -embed-dir /I",
        Role.LIBRARY_FOLDER: "-L /LIBPATH:",
        Role.FORCED_INCLUDE: "-include -imacros /FI",
        Role.RESPONSE_FILE: "@",
        Role.SCRIPT: "-T -specs",
        Role.LIBRARY_FILE: "-l:",
        Role.OUTPUT: "-o -output /Fo /OUT: > >> 2> 2>>",
        Role.SIDE_FILE: "-MF -MJ -serialize-diagnostics -aux-info -emit-tsd /PDB: /IMPLIB: /MAP: /ILK:",
        Role.MACRO: "-D -U /D /U",
        Role.NAME: "-MT -MQ -x -target -framework -arch -install_name -u -e -z -l -dumpbase",
    }
)
#: The same after `-Wl,` and `-Xlinker`.
_OF_LINKER = _table(
    {
        Role.LIBRARY_FOLDER: "-L -library-path",
        Role.RUN_PATH: "-rpath -R",
        Role.RESPONSE_FILE: "@",
        Role.SCRIPT: "-T -script -dT -default-script -version-script -dynamic-list",
        Role.OUTPUT: "-o -output",
        Role.SIDE_FILE: "-Map -map -out-implib -output-def -dependency-file -dependency_info -pdb -base-file"
        " -object_path_lto -why-extract -reproduce -print-symbol-counts -print-archive-stats",
        Role.NAME: "-soname -h -install_name -exclude-libs -dynamic-linker -I -u -e -z -l -wrap -defsym",
    }
)
#: Options that write a report to the file after their `=` or `,`, and take no next word.
_REPORTS = re.compile(
    r"-Wp,-MM?D,|-Wa,(?:.*,)?(?:-a[a-z]*=|--?MD[=,])|-Wl,(?:.*,)?--(?:stats|time-trace[\w-]*)="
    r"|-f(?:opt-info|dump-|time-trace|optimization-record-file|proc-stat-report|deps-file|module-output"
    r"|profile-(?:instr-)?generate|profile-note)[\w-]*="
)

# Elsewhere, a word that starts with a slash is a path and no option of Microsoft's tools.
_SLASH = "/" if os.name == "nt" else "(?!)"
#: The options that a value may follow with nothing between.
_ATTACHING = (
    r"-[BIFLT]|-i(?:quote|system|dirafter|nclude|macros|sysroot|framework|prefix)|-M[FJ]|-l:"
    rf"|(?:-Wl,)?@|-Wa,-I,?|-Wl,-[LT],?|{_SLASH}(?:[A-Z]+:|FI|Fo|I)"
)
_PREFIX = rf"(?P<prefix>{_ATTACHING}|-[\w,+-]+[=,])?"
_OPERAND = re.compile(_PREFIX + r"(?P<quote>)(?P<text>[^-].*)", re.DOTALL)
_OPERAND_FOR_SHELL = re.compile(_PREFIX + r"""(?P<quote>["']?)(?P<text>[^-"'][^"']*)(?P=quote)""")
_BARE_OPTION = re.compile(_ATTACHING)
_MACRO = re.compile(rf"""(["']?(?:-|{_SLASH})[DU])(.*)""", re.DOTALL)
#: In `-Wl,--whole-archive,libx.a,--no-whole-archive`: some options, and the value or file that ends them.
_LINKER_GROUP = re.compile(r"(?:,-[^,=]*(?=,|$))*,(?!-[^,=]*(?:,|$))[^,]*|(?:,-[^,=]*)+$")
_COMPILER = re.compile(
    r"(^|[-/\\])(gcc|g\+\+|cc|c\+\+|cpp|clang|clang\+\+|zig|emcc|em\+\+|windres)(-[\w.]+)?(\.exe)?$"
)
_PREFIX_MAP = re.compile(r"-f(?:debug|file)-prefix-map=(.*)=([^=]*)")
_NAMES_OUTPUT_NEXT = frozenset({"-o", "-MF", "-MT", "-MQ", "-MJ", "--serialize-diagnostics"})
_SHAPES_OUTPUT = re.compile(r"-(c|S|P|C|CC|M|MM|MM?D|MP|MG|M[FTQJ].+|o(?!bj).+|-?save-temps.*|Wp,-MM?D,.*)")
_TO_LINKER = "-Wl,"

#: The words at which a shell ends one command and starts another.
OPERATORS = ("&&", "||", ";", "|")


def operands(words: Iterable[str]) -> Iterator[Operand]:
    """All the operands among a command's words."""
    for previous, word in pairwise(["", *_with_linker_words_apart(words)]):
        if found := operand(word, previous):
            yield found


def values(words: Iterable[str], role: Role) -> list[str]:
    """For example, the include folders of a command."""
    return [each.text for each in operands(words) if each.role is role]


@lru_cache(maxsize=4096)
def operand(word: str, previous: str = "", *, is_for_shell: bool = False) -> Operand | None:
    """What one word holds, which `linker_groups` does not part. None for an option without a value.

    A word that `is_for_shell` still has its quotes. It gives None too, unless they enclose its whole value.
    """
    awaited = awaited_by(previous)
    if macro := _MACRO.fullmatch(word):
        return Operand(Role.MACRO, macro[2], macro[1]) if macro[2] else None
    if awaited in (Role.MACRO, Role.NAME) and not word.startswith("-"):
        return Operand(awaited, word, follows_option=True)
    match = (_OPERAND_FOR_SHELL if is_for_shell else _OPERAND).fullmatch(word)
    if match is None or _BARE_OPTION.fullmatch(word) or word in _OF_COMPILER:
        return None
    prefix = match["prefix"] or ""
    if awaited and prefix in ("", _TO_LINKER):
        return Operand(awaited, match["text"], prefix, match["quote"], True, _name_of(previous))
    role = Role.SIDE_FILE if _REPORTS.fullmatch(prefix) else _role_of(prefix)
    return Operand(role or Role.OTHER, match["text"], prefix, match["quote"], option=_name_of(prefix))


def options(role: Role) -> list[str]:
    """The compiler's own options whose value has a role."""
    return [name for name, its_role in _OF_COMPILER.items() if its_role is role]


def awaited_by(word: str) -> Role | None:
    """The role of the next word, if this one is a known option that still lacks its value."""
    return None if word.endswith("=") else _role_of(word)


def linker_groups(word: str) -> list[str]:
    """`-Wl,-T,a.ld,-Map=a.map` as words with one value each. Any other word stays whole."""
    if not word.startswith(_TO_LINKER):
        return [word]
    return [f"-Wl{group}" for group in _LINKER_GROUP.findall(word[3:])] or [word]


def to_linker(*words: str) -> str:
    """The word that makes a compiler hand these to its linker."""
    return _TO_LINKER + ",".join(words)


def is_compiler(program: str) -> bool:
    """Whether a program is GCC or takes its options."""
    return bool(_COMPILER.search(program))


def programs(words: Sequence[str]) -> list[str]:
    """The first words, as far as they may name programs: in `env A=1 ccache gcc -c`, all but two."""
    found = []
    for word in takewhile(lambda word: not word.startswith("-"), words):
        if "=" not in word:
            found.append(word)
            if is_compiler(word):
                break
    return found


def first_command(words: Iterable[str]) -> list[str]:
    return list(takewhile(lambda word: word not in OPERATORS, words))


def without_outputs(words: Iterable[str]) -> Iterator[str]:
    """A command's words, but none that writes a file or changes the form of the preprocessor's output."""
    rest = iter(words)
    for word in rest:
        if word in _NAMES_OUTPUT_NEXT:
            next(rest, None)
        elif not _SHAPES_OUTPUT.fullmatch(word):
            yield word


def for_linker(words: Iterable[str]) -> list[str]:
    """What a command hands to its linker, as words that start with `-Wl,`."""
    return [word for word in _with_linker_words_apart(words) if word.startswith(_TO_LINKER)]


def target(words: Iterable[str]) -> str | None:
    """The triple that clang or zig is told to build for."""
    triple = None
    for previous, word in pairwise(["", *words]):
        if previous == "-target" or word.startswith("--target="):
            triple = word.removeprefix("--target=")
    return triple


def libraries(words: Iterable[str]) -> list[str]:
    """The names that follow `-l`, each once."""
    return list(dict.fromkeys(word[2:] for word in words if re.fullmatch(r"-l[\w+.-]+", word)))


def is_one_plain_command(words: Iterable[str]) -> bool:
    """Whether a shell would start no second command, and write no file itself."""
    return not any(word in OPERATORS or re.match(r"\d?>", word) or word.endswith(";") for word in words)


def adds_system_folder(word: str) -> bool:
    return word.startswith(("-isystem", "-idirafter"))


def only_compiles(words: Iterable[str]) -> bool:
    return "-c" in words


def output(words: Iterable[str]) -> str | None:
    """What follows `-o`."""
    return next((name for option, name in pairwise(words) if option == "-o"), None)


def is_debug_option(word: str) -> bool:
    """`-g0` is one too."""
    return word.startswith("-g") and not word.startswith("-gcc")


def debugs(words: Iterable[str]) -> bool:
    """Whether a command may write debug information."""
    return any(is_debug_option(word) and word != "-g0" for word in words)


def splits_debug_information(words: Iterable[str]) -> bool:
    """Whether that goes into a `.dwo` file, which the object names."""
    return any(word in ("-gsplit-dwarf", "-gsplit-dwarf=split") for word in words)


def prefix_maps(words: Iterable[str]) -> list[tuple[str, str]]:
    """The folders that a command renames in debug information, each with its new name."""
    return [(match[1], match[2]) for match in map(_PREFIX_MAP.fullmatch, words) if match]


def prefix_map(folder: str, name: str) -> str:
    return f"-fdebug-prefix-map={folder}={name}"


def _role_of(option: str) -> Role | None:
    return (_OF_LINKER if option.startswith(_TO_LINKER) else _OF_COMPILER).get(_name_of(option))


def _name_of(option: str) -> str:
    """Of `-Wl,--gc-sections,-Map=`, the last part counts."""
    name = option.rstrip("=,")
    if name.startswith((_TO_LINKER, "-Wa,", "-Wp,")):
        name = name.rpartition(",")[2]
    return name[1:] if name.startswith("--") else name


def _with_linker_words_apart(words: Iterable[str]) -> Iterator[str]:
    rest = iter(words)
    for word in rest:
        if word == "-Xlinker":
            yield to_linker(next(rest, ""))
        elif word != "-Xclang":
            yield from linker_groups(word)
