"""SCons's tests of a value's kind, which also take a `UserList` or a `UserDict`, as mypy can follow them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeGuard

import SCons.Util

is_list: Callable[[object], TypeGuard[list[object]]] = SCons.Util.is_List
is_dict: Callable[[object], TypeGuard[dict[object, object]]] = SCons.Util.is_Dict
is_sequence: Callable[[object], TypeGuard[Sequence[object]]] = SCons.Util.is_Sequence
