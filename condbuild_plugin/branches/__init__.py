"""The branches of `#if` in C sources: who compiles them, who would, and which are mistakes.

`directives` and `files` read the project, and `syntax`, `arithmetic` and `constants` one condition.
From there, three jobs:

- the report asks real preprocessors (`builds`, `mirror`, `measure`), and never judges a condition;
- the plan works conditions out for all variants at once (`compilers`, `expressions`, `reach`, `plan`);
- `checks` does the same for one file at a time, with no compiler, from what `platform_macros` knows.
"""
