"""Where a variant builds: in place, in an overlay of `env.Matrix`, or in a copy of the project.

All that differs between the three is a member of `Place`. Code that asks only those works in all of them. The
third implementation is `copies/inside/place.py`.
"""

from .in_overlay import InOverlay
from .place import InPlace, Place

__all__ = ["InOverlay", "InPlace", "Place"]
