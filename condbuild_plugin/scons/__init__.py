"""The SCons tool."""

from .tool import exists, generate

__all__ = ["exists", "generate"]
