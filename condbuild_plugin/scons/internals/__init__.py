"""Every patch of SCons, and every use of what it does not document. Read this against each new SCons."""

from .notes import notes_on
from .patches import Layer
from .protocols import Builder, CommandWord, Env, FileSystem, Node, Operands, Options

__all__ = ["Builder", "CommandWord", "Env", "FileSystem", "Layer", "Node", "Operands", "Options", "notes_on"]
