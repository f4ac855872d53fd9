"""What a generated project is, and where its `#include` lines lead. Paths are relative to its top folder."""

from dataclasses import dataclass, field
from posixpath import dirname, join, normpath

PLAIN, SSL = VARIANTS = ("linux-amd64", "linux-amd64+ssl")
COMMON = "../common"
# The one folder on a search path that has no checked-in file, so it may not exist yet.
GENERATED = "gen"
# The script in MODULE is read with variant_dir=MODULE_OUT.
MODULE, MODULE_OUT = "mod", "out"
# The module's header that hides one of the same name in `inc`, while it exists.
TWIN = f"{MODULE}/twin.h"
# How the scripts are written: they call env.Matrix, only load the tool, or never mention condbuild.
MATRIX, TOOL, UNEDITED = STYLES = ("matrix", "tool", "unedited")


class Unsound(Exception):
    """The project would not build in place, or not always in the same way."""


@dataclass
class Include:
    name: str
    form: str  # "quotes", "angles" or "macro"


@dataclass
class Recipe:
    """How a file is generated, and by which script."""

    number: int
    variants: tuple
    script: str
    method: str
    names_variant: bool
    # What the shell does once it has written half of the file, if the recipe is broken.
    failure: str | None = None


@dataclass
class Code:
    """A source or a header: checked in, generated, or both. It prints its number, which an edit changes."""

    number: int | None
    recipe: Recipe | None = None
    includes: list = field(default_factory=list)
    reads_flag: bool = False

    def is_generated(self, variant):
        return bool(self.recipe) and variant in self.recipe.variants

    def exists(self, variant):
        return self.number is not None or self.is_generated(variant)


@dataclass
class Script:
    search: list  # CPPPATH
    flag_search: list  # -I in CCFLAGS, which SCons's scanner does not read


@dataclass
class Target:
    """A program or a static library. It is built from every `unit*.c` in its folder, and from `others`."""

    path: str
    script: str
    folder: str
    others: list = field(default_factory=list)


@dataclass
class Delivery:
    """A call of Install, Zip, Tar or Command that takes files as they are."""

    builder: str
    path: str
    sources: list
    script: str
    variants: tuple = VARIANTS
    root: str | None = None


@dataclass
class Project:
    seed: int
    style: str
    scripts: dict = field(default_factory=dict)
    code: dict = field(default_factory=dict)
    program: Target | None = None
    libraries: list = field(default_factory=list)
    deliveries: list = field(default_factory=list)
    duplicate: bool = False
    all_features: list = field(default_factory=list)
    # The numbers in the data file and in the generator's header.
    notes: int = 0
    tool: int = 0
    last_number: int = 0

    def fresh_number(self):
        self.last_number += 1
        return self.last_number

    @property
    def targets(self):
        return [self.program, *self.libraries]

    @property
    def features(self):
        """Those that the scripts can have in their present style."""
        return [each for each in self.all_features if self.style != MATRIX or not each.needs_a_copy]

    def feature(self, kind):
        return next((each for each in self.all_features if isinstance(each, kind)), None)

    def units(self, target):
        return sorted(path for path in self.code if path.startswith(join(target.folder, "unit")))

    def sources(self, target):
        return self.units(target) + target.others

    def generated(self, variant):
        """The outputs that could be mistaken for the project's own files, if they were left in it."""
        installed = {
            join(delivery.path, source.rpartition("/")[2])
            for delivery in self.deliveries
            if delivery.builder == "Install" and variant in delivery.variants
            for source in delivery.sources
            if source != "docs"
        }
        code = {path for path, code in self.code.items() if code.is_generated(variant)}
        return installed.union(code, *(feature.generated() for feature in self.features))

    def find(self, include, includer, folders, variant):
        """The file that `include` names, or None."""
        beside = [] if include.form == "angles" else [dirname(includer)]
        for folder in beside + folders:
            path = normpath(join(folder, include.name))
            if path in self.code and self.code[path].exists(variant):
                if include.name.startswith("..") and folder == GENERATED and folder not in beside:
                    raise Unsound(f"{include.name} is found only once {folder} has been made")
                return path
        return None

    def included(self, target, source, variant):
        """The files that the compiler reads for `source`, each with whether SCons's scanner is sure to see it."""
        script = self.scripts[target.script]

        def follow(path, scanned):
            for include in self.code[path].includes:
                found = self.find(include, path, script.flag_search + script.search, variant)
                if found is None:
                    raise Unsound(f"{path} does not find {include.name}")
                seen = scanned and include.form != "macro"
                seen = seen and found == self.find(include, path, script.search, variant)
                yield found, seen
                yield from follow(found, seen)

        return list(follow(source, True)) if self.code[source].exists(variant) else []

    def unscanned(self, target, source, variant):
        return [path for path, seen in self.included(target, source, variant) if not seen]

    def reads_above(self, variant):
        """Whether the variant's build is sure to read a file above the project."""
        paths = [path for each in self.deliveries if variant in each.variants for path in each.sources]
        for target in self.targets:
            for source in self.sources(target):
                # The ssl variant's source is only sometimes named, and so built, in the other.
                is_named = variant == SSL or not source.endswith("_d_ssl.c")
                # A glob misses a generated source whose builder comes later.
                if is_named and self.code[source].number is not None:
                    paths += [source, *(path for path, _ in self.included(target, source, variant))]
        return any(dirname(path) == COMMON for path in paths)

    def looks_above(self):
        """Whether any variant reads a file above the project, or has a folder there to search."""
        searches = any(COMMON in script.search for script in self.scripts.values())
        read = (path for compilation in self.compilations() for path, _ in self.included(*compilation))
        # SCons scans the C files that any command is given.
        is_given_code = any(path in self.code for each in self.deliveries for path in each.sources)
        names_common = any("common/" in each.name for code in self.code.values() for each in code.includes)
        if is_given_code and names_common:
            return True
        return searches or any(map(self.reads_above, VARIANTS)) or COMMON in map(dirname, read)

    def compilations(self):
        return [
            (t, source, variant) for t in self.targets for source in self.sources(t) for variant in VARIANTS
        ]

    def is_sound(self):
        try:
            for compilation in self.compilations():
                self.unscanned(*compilation)
        except Unsound:
            return False
        needed = [(source, delivery.variants) for delivery in self.deliveries for source in delivery.sources]
        # The program calls the units of the libraries by name.
        needed += [(unit, VARIANTS) for library in self.libraries for unit in self.units(library)]
        return all(
            self.code[path].exists(variant)
            for path, variants in needed
            if path in self.code
            for variant in variants
        )
