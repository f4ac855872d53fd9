"""What a variant remembers of its last build, so that the next one need not check every object again.

Each entry is a fact about contents: this file, with these times, had this digest; this command, with these
inputs, made that object. So an entry that is out of date matches nothing, and SCons checks as it always does.
"""
