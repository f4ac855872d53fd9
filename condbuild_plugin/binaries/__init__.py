"""What a program needs in order to start, read from the program itself. Ask `needs.of_file`.

The modules for ELF, PE and Mach-O each import a large library, so they are loaded only for such a file.
"""
