"""The SCons tool."""

from ..core import dependencies
from .internals import requirements
from .messages import stop

try:
    from .tool import exists, generate
except (AttributeError, ImportError) as error:
    if cause := requirements.cause_of(error):
        raise stop(cause) from None
    raise

dependencies.keep_importable()

__all__ = ["exists", "generate"]
