"""The SCons entry point of condbuild: ``env.Tool("condbuild")`` loads this file."""

from condbuild_plugin.scons import exists, generate

__all__ = ["exists", "generate"]
