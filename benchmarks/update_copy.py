"""Brings the copy of the project in the current folder up to date, and builds nothing. `copies` times it."""

import os

from condbuild_plugin.copies.folder.copy import Copy

folder = os.path.abspath("build/linux-amd64")
copy = Copy(os.getcwd(), folder, [folder], print)
copy.update(lambda database: lambda path: False)
copy.close(has_run_commands=False)
