"""Makes a project from a seed, and edits it. What would not build in place is taken back."""

from copy import deepcopy
from posixpath import basename, dirname, join, relpath

from .features import some_features
from .model import (
    COMMON,
    GENERATED,
    MODULE,
    MODULE_OUT,
    PLAIN,
    SSL,
    TWIN,
    VARIANTS,
    Code,
    Delivery,
    Include,
    Project,
    Recipe,
    Script,
    Target,
)

# A header includes only names that come later here, so there are no cycles.
HEADERS = ["api.h", "config.h", "part.c", "data.tab", "ops.def", "table"]
FOLDERS = ["", "src", "src/deep", "lib", "inc", GENERATED, COMMON]
METHODS = ["Textfile", "Textfile", "Substfile", "function", "shell", "shell"]
SOME_VARIANTS = [VARIANTS, VARIANTS, (SSL,), (PLAIN,)]


def new_project(seed, style, random):
    project = Project(seed, style, duplicate=random.random() < 0.6, all_features=some_features(random))
    folders = ["", *(folder for folder in ("src", "src/deep", "lib") if random.random() < 0.4)]
    for folder in folders:
        project.scripts[folder] = _script(random)
    _add_targets(project, random)
    names = random.sample(HEADERS, random.randint(2, 3))
    for name in names:
        for folder in random.sample(FOLDERS, random.randint(1, 4)):
            project.code[join(folder, name)] = _code(project, random, folder)
    for path in list(project.code):
        for _ in range(random.randint(0, 2) if _is_header(path) else random.randint(2, 4)):
            _add_include(project, random, path)
    _add_deliveries(project, random)
    return project


def _is_header(path):
    return basename(path) in HEADERS


def _script(random):
    search = random.sample(FOLDERS, random.randint(0, 4))
    return Script(search, [random.choice(["inc", "lib", GENERATED])] if random.random() < 0.25 else [])


def _some_script(project, random):
    return random.choice([folder for folder in project.scripts if folder != MODULE_OUT])


def _recipe(project, random, variants=None):
    method = "ForHost" if random.random() < 0.04 else random.choice(METHODS)
    variants = variants or random.choice(SOME_VARIANTS)
    return Recipe(
        project.fresh_number(), variants, _some_script(project, random), method, random.random() < 0.7
    )


def _code(project, random, folder, generated=0.5, variants=None):
    code = Code(project.fresh_number(), reads_flag=random.random() < 0.2)
    if folder == GENERATED or (folder != COMMON and random.random() < generated):
        code.recipe = _recipe(project, random, variants)
        if folder == GENERATED or random.random() < 0.6:
            code.number = None
    return code


def _add_targets(project, random):
    folder = random.choice(["src", "src", ""])
    main = join(folder, "main.c")
    project.program = Target(
        random.choice(["app", "bin/app", "src/app"]), _some_script(project, random), folder, [main]
    )
    project.code[main] = Code(project.fresh_number())
    for _ in range(random.choice([0, 1, 1, 2])):
        _add_unit(project, random)
    for other in (COMMON, GENERATED, "src/deep"):
        if random.random() < 0.2:
            project.program.others.append(join(other, "other.c"))
            project.code[join(other, "other.c")] = _code(project, random, other)
    if random.random() < 0.4:
        path = random.choice(["lib/libx.a", "libs/libx.a"])
        project.libraries.append(Target(path, _some_script(project, random), "lib"))
        project.code["lib/unit_x.c"] = _code(project, random, "lib", 0.3, VARIANTS)
    if random.random() < 0.25:
        _add_module(project, random)


def _add_module(project, random):
    """A library with a variant_dir. Its headers have names of their own, or scanner and compiler would disagree."""
    project.scripts[MODULE_OUT] = script = _script(random)
    script.search = [MODULE_OUT, *script.search, "inc"]
    # Or the compiler would find a header there that the scanner finds in the module.
    script.flag_search = [folder for folder in script.flag_search if folder != "inc"]
    project.libraries.append(Target(f"{MODULE_OUT}/libmod.a", MODULE_OUT, MODULE))
    made = Recipe(project.fresh_number(), VARIANTS, MODULE_OUT, "Textfile", True)
    project.code[f"{MODULE_OUT}/made.h"] = Code(None, made)
    project.code[f"{MODULE}/own.h"] = Code(project.fresh_number())
    project.code[TWIN] = Code(project.fresh_number())
    project.code["inc/twin.h"] = Code(project.fresh_number())
    includes = [Include(name, "quotes") for name in ("own.h", "made.h", "twin.h")]
    project.code[f"{MODULE}/unit_mod.c"] = Code(project.fresh_number(), includes=includes)


def _add_unit(project, random):
    folder = project.program.folder
    path = join(folder, random.choice(["unit_a.c", "unit_b.c", "unit_c.c", "unit_d_ssl.c"]))
    if path in project.code:
        return None
    project.code[path] = _code(project, random, folder, 0.4)
    return path


def _add_include(project, random, path):
    first = HEADERS.index(basename(path)) + 1 if _is_header(path) else 0
    headers = [header for header in project.code if basename(header) in HEADERS[first:]]
    if not headers:
        return
    header, folder = random.choice(headers), dirname(path)
    # From outside, the way to a header would lead through the name of the project's folder.
    beside = (
        basename(header) if folder == COMMON else relpath(f"/top/project/{header}", f"/top/project/{folder}")
    )
    form = random.choice(["quotes"] * 5 + ["angles", "macro"])
    includes = project.code[path].includes
    for name in (random.choice([basename(header)] * 3 + [header, beside]), beside):
        includes.append(Include(name, form))
        if project.is_sound():
            return
        includes.pop()


def _add_deliveries(project, random):
    def add(builder, path, sources, **options):
        project.deliveries.append(Delivery(builder, path, sources, _some_script(project, random), **options))

    headers = [p for p, code in project.code.items() if _is_header(p) and all(map(code.exists, VARIANTS))]
    files = ["notes.txt", *(path for path in headers if dirname(path) != COMMON)]
    if random.random() < 0.4:
        add("Command", "copies/joined.txt", random.sample(["notes.txt", *headers], min(2, len(files))))
    staged = random.random() < 0.5
    if staged:
        add("Install", "stage/share", [random.choice(files)])
        if random.random() < 0.5:
            add("Install", "stage/bin", [random.choice(project.targets).path])
        if random.random() < 0.3:
            add("Install", "stage/doc", ["docs"])
        if random.random() < 0.3:
            add("Install", "stage/ssl", [random.choice(files)], variants=(SSL,))
    for builder in ("Zip", "Tar"):
        if random.random() < 0.3:
            path = random.choice(["all", "dist/all", "dist/${CONDBUILD_VARIANT}"]) + "." + builder.lower()
            if staged and random.random() < 0.7:
                add(
                    builder,
                    path,
                    ["stage"],
                    root=random.choice([None, "stage"]) if builder == "Zip" else None,
                )
            else:
                add(builder, path, [random.choice(files), random.choice(["docs", project.program.path])])


# Each edit changes the project and returns the path that it concerns, or returns None if it cannot be made.


def _pick(project, random, test):
    paths = [
        path
        for path, code in project.code.items()
        if dirname(path) not in (MODULE, MODULE_OUT) and basename(path) != basename(TWIN) and test(path, code)
    ]
    return random.choice(paths) if paths else None


def _renumber(project, code):
    if code.number is not None:
        code.number = project.fresh_number()
    if code.recipe:
        code.recipe.number = project.fresh_number()


def change(project, random, path=None):
    path = path or random.choice(list(project.code))
    _renumber(project, project.code[path])
    return path


def change_data(project, random):
    project.notes, project.tool = project.fresh_number(), project.fresh_number()
    return "notes.txt, and the generator's header if there is one"


def add_header(project, random):
    name, folder = (
        basename(_pick(project, random, lambda p, _: _is_header(p)) or "api.h"),
        random.choice(FOLDERS),
    )
    if join(folder, name) in project.code:
        return None
    project.code[join(folder, name)] = _code(project, random, folder)
    return join(folder, name)


def add_source(project, random):
    if path := _add_unit(project, random):
        _add_include(project, random, path)
    return path


def delete(project, random):
    delivered = {source for delivery in project.deliveries for source in delivery.sources}
    units = project.units(project.program)
    if path := _pick(project, random, lambda p, _: p in units or (_is_header(p) and p not in delivered)):
        del project.code[path]
    return path


def check_in(project, random, path=None):
    path = path or _pick(project, random, lambda _, code: code.recipe)
    if not path or dirname(path) in (GENERATED, MODULE_OUT):
        return None
    project.code[path].number, project.code[path].recipe = project.fresh_number(), None
    return path


def start_generating(project, random):
    def can(path, code):
        return not code.recipe and dirname(path) != COMMON and basename(path) != "main.c"

    if path := _pick(project, random, can):
        project.code[path].recipe = _recipe(project, random)
        if random.random() < 0.6:
            project.code[path].number = None
    return path


def generate_for_other_variants(project, random):
    if path := _pick(project, random, lambda _, code: code.recipe):
        recipe = project.code[path].recipe
        recipe.variants = random.choice([some for some in SOME_VARIANTS if some != recipe.variants])
    return path


def add_or_delete_twin(project, random):
    if MODULE_OUT not in project.scripts:
        return None
    if not project.code.pop(TWIN, None):
        project.code[TWIN] = Code(project.fresh_number())
    return TWIN


def edit_feature(project, random):
    if not project.features:
        return None
    return random.choice(project.features).edit(random, project.fresh_number())


EDITS = [
    *[edit_feature] * 6,
    *[add_or_delete_twin] * 4,
    *[change, delete, check_in] * 2,
    change_data,
    add_header,
    add_source,
    start_generating,
    generate_for_other_variants,
]


def edited(project, random, edit):
    """The project after `edit`, and what was done; None if the edit does not fit."""
    after = deepcopy(project)
    path = edit(after, random)
    if path is None or not after.is_sound():
        return None
    # SCons does not rebuild for a file that its scanner misses, so the user saves the source too.
    before = _unscanned_text(project)
    stale = {key[0] for key, text in _unscanned_text(after).items() if before.get(key, text) != text}
    for source in sorted(stale):
        _renumber(after, after.code[source])
    return after, path + "".join(f", and change {source}" for source in sorted(stale))


def _unscanned_text(project):
    def text(path):
        recipe = project.code[path].recipe
        return path, project.code[path], recipe and recipe.method == "ForHost" and project.tool

    return {
        (source, variant): [text(path) for path in project.unscanned(target, source, variant)]
        for target, source, variant in project.compilations()
    }
