"""`python in_folder.py FOLDER COMMAND...` does what `cd FOLDER && COMMAND` does, where there is no shell."""

import os
import subprocess
import sys

if __name__ == "__main__":
    folder = os.path.abspath(sys.argv[1])
    os.chdir(folder)
    sys.exit(subprocess.call(sys.argv[2:], env={**os.environ, "PWD": folder}))
