"""Every patch of SCons, and every use of what it does not document. Read this against each new SCons."""

from .patches import Patch
from .protocols import Builder, CommandWord, Env, FileSystem, Node

__all__ = ["Builder", "CommandWord", "Env", "FileSystem", "Node", "Patch"]
