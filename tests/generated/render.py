"""Writes out a project: its C files and its scripts."""

from posixpath import basename, dirname, join, relpath
from random import Random
from textwrap import indent

from .features import Assets
from .model import MATRIX, MODULE, MODULE_OUT, PLAIN, SSL, TOOL, UNEDITED, VARIANTS

CONDITIONS = {(SSL,): "ssl", (PLAIN,): "not ssl"}
START = """\
DefaultEnvironment(tools=[])
env = Environment(tools={tools})
def build(env):
{body}
"""
ENDINGS = {
    MATRIX: """\
env.Tool("condbuild")
if ARGUMENTS.get("inplace"):
    build(env)
else:
    env.Matrix({matrix}, flags={flags})
""",
    TOOL: """\
env.Tool("condbuild")
build(env)
""",
    UNEDITED: """\
env["KIND"] = ARGUMENTS["kind"]
env["SSL"] = env["KIND"].endswith("ssl")
if env["SSL"]:
    env.Append(CPPDEFINES=["SSL"])
build(env)
""",
}
SETTINGS = f"""\
[matrix]
flags = [[], ["ssl"]]

[arguments]
"not ssl" = ["kind={PLAIN}"]
"ssl" = ["kind={SSL}"]
"""
# With stop=kill or stop=fail, the build ends once the program is linked.
STOP = """\
if ARGUMENTS.get("stop"):
    env.Command("#stopped", made[{program!r}], {{"kill": "kill -9 $$PPID", "fail": "false"}}[ARGUMENTS["stop"]])
"""
FILL = """\
def fill(target, source, env):
    with open(str(source[0])) as template, open(str(target[0]), "w") as out:
        out.write(template.read().replace("@V@", env["CONDBUILD_VARIANT"]))
"""
GENERATOR = """\
#include "mark.h"
int getchar(void), putchar(int), printf(const char *, ...);
int main(void) { for (int c; (c = getchar()) >= 0;) c == '%' ? printf("%d", MARK) : putchar(c); return 0; }
"""


def checked_in(project):
    """`{path: text}` of a clean checkout."""
    files = {
        join(folder, "README"): "Keeps the folder.\n" for folder in ("src/deep", "lib", "inc", "../common")
    }
    files |= {"notes.txt": f"notes {project.notes}\n", "docs/a.txt": "a\n", "docs/more/b.txt": "b\n"}
    for path, code in project.code.items():
        if code.number is not None:
            files[path] = _c_text(project, path, f"checked-in {path} {code.number}", is_checked_in=True)
    for feature in project.all_features:
        files |= feature.files()
    scripts = _Scripts(project).files
    if project.style == UNEDITED:
        scripts = {path: text.replace("CONDBUILD_VARIANT", "KIND") for path, text in scripts.items()}
        files["condbuild.toml"] = SETTINGS
    return files | scripts


def _c_text(project, path, label, is_checked_in=False):
    """A header is statements, included inside a function, so the program prints every file that went into it."""
    code, name = project.code[path], basename(path)
    lines = [f'puts("{label}");']
    if code.reads_flag:
        lines += ["#ifdef SSL", 'puts("with ssl");', "#endif"]
    for include in code.includes:
        lines += {
            "quotes": [f'#include "{include.name}"'],
            "angles": [f"#include <{include.name}>"],
            "macro": ["#undef NEXT", f'#define NEXT "{include.name}"', "#include NEXT"],
        }[include.form]
    if any(path in project.sources(target) for target in project.targets):
        # A duplicated source is compiled under the name of its copy, which is an output.
        if is_checked_in and not (project.duplicate and dirname(path) == MODULE):
            lines.insert(0, 'puts("__FILE__ " __FILE__);')
        if name == "main.c":
            units = [basename(unit)[:-2] for library in project.libraries for unit in project.units(library)]
            head = "int main(void)"
            headers = [header for feature in project.features for header in feature.headers()]
            lines += [f'#include "{_relative(header, dirname(path))}"' for header in headers]
            lines += [*(f"void {unit}(void); {unit}();" for unit in units), "return 0;"]
        elif path in project.sources(project.program):
            head = "__attribute__((constructor)) static void announce(void)"
        else:
            head = f"void {name[:-2]}(void)"
        lines = ["int puts(const char *);", head + " {", *lines, "}"]
    return "\n".join(lines) + "\n"


def _relative(path, folder):
    return relpath(f"/top/project/{path}", f"/top/project/{folder}")


class _Scripts:
    """The scripts, and the files that only they name.

    Each statement draws its place and its spellings from its own seed, so an edit leaves the others alone.
    """

    def __init__(self, project):
        self.project, self.files = project, {}
        self.declared = set()
        random = self._random("SConstruct")
        features = "".join(feature.script() for feature in project.features)
        body = "made = {}\n" + features + self._script("") + STOP.format(program=project.program.path)
        matrix = "build"
        if random.random() < 0.5:
            self.files["SConscript"] = 'Import("env")\n' + body
            body, matrix = (
                'SConscript("SConscript", exports={"env": env})',
                random.choice(["build", '"SConscript"']),
            )
        archivers = {delivery.builder.lower() for delivery in project.deliveries} & {"zip", "tar"}
        if project.feature(Assets):
            archivers.add("zip")
        self.files["SConstruct"] = (START + ENDINGS[project.style]).format(
            tools=["gcc", "gnulink", "ar", "textfile", *sorted(archivers)],
            body=indent(body, "    "),
            matrix=matrix,
            flags=random.sample([[], ["ssl"]], 2),
        )

    def _random(self, key):
        return Random(f"{self.project.seed} {key}")

    def _condition(self, variants):
        if self.project.style == UNEDITED:
            return CONDITIONS[variants].replace("ssl", 'env["SSL"]')
        return f"env.Match({CONDITIONS[variants]!r})"

    def _when(self, variants, value):
        if self.project.style == UNEDITED:
            return f"({value} if {self._condition(variants)} else [])"
        return f"env.When({CONDITIONS[variants]!r}, {value})"

    def _units(self, call):
        if self.project.style == UNEDITED:
            # What condbuild does for a name such as unit_d_ssl.c, plain SCons must be told.
            return f'[node for node in {call} if env["SSL"] or "_d_ssl" not in node.name]'
        return call

    def _script(self, folder):
        project = self.project
        statements = [
            *((f"read {f}", self._read, f) for f in project.scripts if f and self._parent(f) == folder),
            *(
                (p, self._generate, p)
                for p, c in project.code.items()
                if c.recipe and c.recipe.script == folder
            ),
            *((t.path, self._link, t) for t in project.targets if t.script == folder),
            *((d.path, self._deliver, d) for d in project.deliveries if d.script == folder),
        ]
        script, random = project.scripts[folder], self._random(f"script {folder}")
        search = ", ".join(self._name(path, folder, random, "Dir") for path in script.search)
        flags = [f"-I{path}" for path in script.flag_search]
        text = f"base = env\nenv = base.Clone(CPPPATH=[{search}])\nenv.Append(CCFLAGS={flags})\n"
        if random.random() < 0.15:
            options = "" if project.style == UNEDITED else ", filter=False"
            text += f"env.Glob({_relative('*/*.c', folder)!r}{options})\n"
        for key, write, subject in sorted(statements, key=lambda s: self._random(f"place {s[0]}").random()):
            text += write(subject, folder, self._random(key)) + "\n"
        return FILL + text if ", fill)" in text else text

    def _parent(self, folder):
        return dirname(folder) if dirname(folder) in self.project.scripts else ""

    def _name(self, path, folder, random, kind="File", nodes_only=False):
        """One of the ways to name `path` in the script of `folder`."""
        if folder == MODULE_OUT and dirname(path) in (MODULE, MODULE_OUT):
            text = repr(basename(path))
        elif "$" in path:
            # A relative name starts in the variant's folder, whatever it holds.
            text = repr("#" + path)
        else:
            text = repr(random.choice([_relative(path, folder), "#" + path]))
        # The global File and Dir do not expand variables.
        nodes = [f"env.{kind}({text})"] + ([] if "$" in path else [f"{kind}({text})"])
        return random.choice(nodes if nodes_only else [*nodes, text, text, text])

    def _source(self, path, folder, random, nodes_only=False):
        by_node = random.random() < 0.5
        name = self._name(path, folder, random, "Dir" if path in ("docs", "stage") else "File", nodes_only)
        return f"made[{path!r}]" if by_node and path in self.declared else name

    def _declare(self, path, call, variants=VARIANTS):
        if variants != VARIANTS:
            return f"if {self._condition(variants)}:\n    {call}"
        self.declared.add(path)
        return f"made[{path!r}] = {call}[0]"

    def _read(self, child, folder, random):
        source, options = child, ""
        if child == MODULE_OUT:
            source = MODULE
            options = (
                f", variant_dir={random.choice(['', '#']) + child!r}, duplicate={self.project.duplicate}"
            )
        path = join(source, "SConscript")
        self.files[path] = 'Import("env", "made")\n' + self._script(child)
        name = random.choice([_relative(path, folder), "#" + path])
        return f'SConscript({name!r}, exports={{"env": base, "made": made}}{options})'

    def _generate(self, path, folder, random):
        recipe = self.project.code[path].recipe
        label = f"generated {path} {recipe.number}" + (" for @V@" if recipe.names_variant else "")
        text = _c_text(self.project, path, label + (" by generator %" if recipe.method == "ForHost" else ""))
        # Textfile and Substfile would add a suffix to a name that has none.
        target = self._name(path, folder, random, nodes_only="." not in basename(path))
        if recipe.method == "Textfile" and not recipe.failure:
            lines = text.replace("@V@", "${CONDBUILD_VARIANT}").split("\n")
            return self._declare(path, f"env.Textfile({target}, {lines})", recipe.variants)
        template = f"templates/{path.replace('/', '-')}.in"
        self.files[template] = text
        source, before = self._name(template, folder, random), ""
        sed = "sed s/@V@/$CONDBUILD_VARIANT/"
        if recipe.failure:
            call = f'env.Command({target}, {source}, "echo half written > $TARGET; {recipe.failure}")'
        elif recipe.method == "Substfile":
            call = f'env.Substfile({target}, {source}, SUBST_DICT={{"@V@": "$CONDBUILD_VARIANT"}})'
        elif recipe.method == "function":
            call = f"env.Command({target}, {source}, fill)"
        elif recipe.method == "shell":
            # A command runs in the top folder, so it may spell out the path of a checked-in file.
            call = (
                f'env.Command({target}, {source}, "{sed} {random.choice(["$SOURCE", template])} > $TARGET")'
            )
        else:
            before = self._generator(folder)
            command = f"{sed} ${{SOURCES[1]}} | ./$SOURCE > $TARGET"
            call = f'env.Command({target}, [made["generator"], {source}], "{command}")'
        return before + self._declare(path, call, recipe.variants)

    def _generator(self, folder):
        if "generator" in self.declared:
            return ""
        self.files["tools/generator.c"] = GENERATOR
        self.files["tools/mark.h"] = f"#define MARK {self.project.tool}\n"
        source = _relative("tools/generator.c", folder)
        host = "env" if self.project.style == UNEDITED else "env.ForHost()"
        return self._declare("generator", f'{host}.Program("#tools/generator", {source!r})') + "\n"

    def _link(self, target, folder, random):
        project = self.project
        glob = random.choice([None, "env.Glob", "env.Glob", "Glob"])
        # A glob misses a generated source whose builder comes later, which a library cannot do without.
        if target is not project.program and any(project.code[unit].recipe for unit in project.units(target)):
            glob = None
        parts = []
        if glob:
            pattern = join(target.folder, "unit*.c")
            spellings = ["unit*.c"] if folder == MODULE_OUT else [_relative(pattern, folder), "#" + pattern]
            parts.append(self._units(f"{glob}({random.choice(spellings)!r})"))
        for path in target.others if glob else project.sources(target):
            variants = tuple(filter(project.code[path].exists, VARIANTS))
            name = f"[{self._source(path, folder, self._random(f'source {path}'))}]"
            parts.append(name if variants == VARIANTS else self._when(variants, name))
        lines = ["sources = " + " + ".join(parts)]
        if glob and target is project.program and random.random() < 0.3:
            # This works only if the file is one node, whether it is globbed or named.
            main = target.others[0]
            lines.append(f"found = {glob}({_relative(join(target.folder, 'm*.c'), folder)!r})")
            lines += [
                f"found.remove({self._name(main, folder, random, nodes_only=True)})",
                "sources += found",
            ]
        depends = list(self._depends(target, folder))
        if random.random() < 0.3 or depends:
            lines += ["sources = env.Object(sources)", *depends]
        name = self._name(target.path, folder, random)
        if target is project.program:
            call = f"env.Program({name}, {self._with_libraries(folder, random)})"
        else:
            call = f"env.StaticLibrary({name}, sources)"
        return "\n".join([*lines, self._declare(target.path, call)])

    def _depends(self, target, folder):
        """The generated files that the scanner misses. Checked-in ones are simply there."""
        project = self.project
        for variant in VARIANTS:
            missed = {
                path
                for source in project.sources(target)
                for path in project.unscanned(target, source, variant)
            }
            paths = sorted(missed & project.generated(variant))
            if names := [self._name(path, folder, self._random(f"depends {path}")) for path in paths]:
                yield f"if {self._condition((variant,))}:\n    env.Depends(sources, [{', '.join(names)}])"

    def _with_libraries(self, folder, random):
        sources, libs, libpath = "sources", [], []
        for library in self.project.libraries:
            way = random.choice(["source", "node", "name", "name"])
            if way == "name":
                libs.append(repr(basename(library.path)[3:-2]))
                libpath.append(self._name(dirname(library.path), folder, random, "Dir"))
            elif way == "node":
                libs.append(self._source(library.path, folder, random, nodes_only=True))
            else:
                sources += f" + [{self._source(library.path, folder, random)}]"
        return f"{sources}, LIBS=[{', '.join(libs)}], LIBPATH=[{', '.join(libpath)}]"

    def _deliver(self, delivery, folder, random):
        target = self._name(delivery.path, folder, random, "Dir" if delivery.builder == "Install" else "File")
        arguments = [
            target,
            f"[{', '.join(self._source(path, folder, random) for path in delivery.sources)}]",
        ]
        if delivery.builder == "Command":
            arguments.append('"cat $SOURCES > $TARGET"')
        if delivery.root:
            # As text, ZIPROOT is relative to the top folder.
            node = self._name(delivery.root, folder, random, "Dir", nodes_only=True)
            arguments.append(f"ZIPROOT={random.choice([node, repr(delivery.root)])}")
        return self._declare(
            delivery.path, f"env.{delivery.builder}({', '.join(arguments)})", delivery.variants
        )
