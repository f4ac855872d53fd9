"""The steps of one run of SCons, from its command line to the table at the end."""
