"""A variant's overlay: the project's files, with the variant's generated files laid over them.

Under `env.Matrix`, all variants are built by one SCons, and each puts its targets into `build/<variant>/`.
The overlay makes each of them see what it would see if it were built alone, in a clean checkout.

Start at `overlay`, which holds one variant's parts together. The rest, in the order of a run:

While the scripts are read
    layout          where a target goes, and which folder of the project a variant's folder stands for
    files           which file a name means; `listing` answers globs from it
    lookups         makes SCons ask `files`; `side_effects` does so for SideEffect and ParseDepends
    outputs         takes over the variant's folder, and keeps its record
    leftovers       what a build in place has left among the sources
    script_writes   files that scripts write, which all variants share; `snapshot` sees what programs write

Once they are read
    contents        how the overlay differs from the project on disk; `old_outputs` removes what misleads
    inputs          points sources and aliases at the variant's files, with `folders` and `path_variables`
    staging_plan    which steps need copies of their sources, as an archive does
    module_files    which compiles write into the folder that they run in

While commands run
    executor        scans and builds a target in its overlay, with all of these:
    tree            a real tree of links for compilers to run in: `tree_folders`, `tree_links`, `neighbours`
    spelling        the paths in a compile or a link; `own_commands` for a command that a script wrote
    staging         makes the copies of sources; `tar` names them
    strays          a target that a command writes into the project
    bypasses        warns where a command would get the project's file
    scratch         where trees and copies lie
    shell           the words of a command
"""
