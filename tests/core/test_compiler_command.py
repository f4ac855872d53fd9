"""Which word of a compiler's command is what."""

import pytest

from condbuild_plugin.core import compiler_command, includes
from condbuild_plugin.core.compiler_command import Role


@pytest.mark.parametrize(
    ("role", "command"),
    [
        (Role.INCLUDE_FOLDER, "-Ia -I b -isystemc -idirafter d --include-directory=e -Wa,-I,f -Wl,-I,no"),
        (Role.LIBRARY_FOLDER, "-La -L b -Wl,-Lc -Wl,-L,d -Wl,-L -Wl,e -Xlinker -L -Xlinker f -lno"),
        (Role.FORCED_INCLUDE, "-include a -imacros b -includec --include=d -Wp,-include,e --include f"),
        (Role.SCRIPT, "-Ta -T b -Wl,-Tc -Wl,--gc-sections,-T,d,-Map=no -Wl,--version-script=e --specs=f"),
        (Role.SIDE_FILE, "-MF a -MFb -Wp,-MMD,c -Wl,--cref,-Map,d -Wa,-adhln=e -fopt-info-vec=f -o no"),
        (Role.MACRO, "-Da -D b -Uc -U d -De -Df -MD"),
        (Role.NAME, "-Wl,-soname,a -Wl,-h -Wl,b -x c -u d -Wl,--wrap=e -MT f no"),
        (Role.OTHER, "a --pre-js b -fplugin=c -Wl,--whole-archive,d,--no-whole-archive -Wl,-s e -c f"),
    ],
)
def test_the_spellings_of_each_role(role, command):
    assert compiler_command.values(command.split(), role) == list("abcdef")


def test_a_word_keeps_its_form_with_another_value():
    assert compiler_command.operand('-I"a b"', is_for_shell=True).word_with("c d") == '-I"c d"'
    assert compiler_command.operand("-Iit's").word_with("c") == "-Ic"


@pytest.mark.parametrize(
    ("command", "programs"),
    [("env A=1 ccache ./cc.sh -c a.c", "env ccache ./cc.sh"), ("/x/zig cc a.c", "/x/zig"), ("-c", "")],
)
def test_the_programs_of_a_command(command, programs):
    assert compiler_command.programs(command.split()) == programs.split()


@pytest.mark.parametrize(
    ("options", "debugs"), [("-ggdb3", True), ("-g0", False), ("-gcc-toolchain x", False), ("-O2", False)]
)
def test_debug_options(options, debugs):
    assert compiler_command.debugs(options.split()) is debugs


def test_the_files_that_a_text_includes():
    text = '# include <a.h>\n#import "b.h"\n#define C "c.h"\n.include "d.s"\n// #include "no.h"'
    assert includes.in_source(text) == [("a.h", False), ("b.h", True)]
    assert includes.possible_in_source(text) == ["a.h", "b.h", "c.h", "d.s"]
    assert includes.in_linker_script('INCLUDE a.ld /* INCLUDE no */ INCLUDE "b c";') == ["a.ld", "b c"]
