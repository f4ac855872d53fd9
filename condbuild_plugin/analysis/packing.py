"""Finds few boxes such that every goal has one inside it.

This is as hard as colouring a graph, so the effort is bounded: by steps, never by time, because every machine
that builds a shard must arrive at the same answer.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

#: The boxes that would each do.
Goal = tuple[int, ...]
Usable = Callable[[int], bool]

_REPACK_STEPS = 3_000_000
_REPACK_ROUNDS = 60
_SEARCH_STEPS = 1_000_000
_SEARCH_GOALS = 300


def pack(goals: Sequence[Goal], usable: Usable) -> list[int]:
    """The fewest boxes for small problems, and close to that for large ones. Goals' boxes must be usable."""
    narrowest_first = sorted(goals, key=lambda goal: (len(goal), max(map(int.bit_count, goal))))
    best = _repack(narrowest_first, usable)
    if len(goals) <= _SEARCH_GOALS:
        search = _Search(usable)
        while len(best) > 1 and (better := search.within(len(best) - 1, narrowest_first, [])):
            best = better
    return best


def _repack(goals: Sequence[Goal], usable: Usable) -> list[int]:
    """First fit, over and over. Goals that shared a box come together next time, which tends to free one."""
    best, groups = _first_fit(goals, usable)
    cost = sum(map(len, goals)) * len(best) // 2 + 1
    for turn in range(min(_REPACK_ROUNDS, _REPACK_STEPS // cost)):
        groups = sorted(groups, key=len) if turn % 3 == 2 else groups[::-1]
        boxes, groups = _first_fit([goal for group in groups for goal in group], usable)
        best = min(best, boxes, key=len)
    return best


def _first_fit(goals: Sequence[Goal], usable: Usable) -> tuple[list[int], list[list[Goal]]]:
    boxes: list[int] = []
    groups: list[list[Goal]] = []
    for goal in goals:
        index, box = _place(goal, boxes, usable)
        if index == len(boxes):
            boxes.append(box)
            groups.append([])
        boxes[index] = box
        groups[index].append(goal)
    return boxes, groups


def _place(goal: Goal, boxes: list[int], usable: Usable) -> tuple[int, int]:
    for option in goal:
        for index, box in enumerate(boxes):
            if box & option == box:
                return index, box
    for index, box in enumerate(boxes):
        for option in goal:
            if usable(box & option):
                return index, box & option
    return len(boxes), goal[0]


class _Search:
    """Tries every placing, the goal with the fewest places first, until its steps run out."""

    def __init__(self, usable: Usable) -> None:
        self._usable = usable
        self._steps = 0

    def within(self, limit: int, goals: Sequence[Goal], boxes: list[int]) -> list[int] | None:
        unmet = [goal for goal in goals if not any(box & option == box for option in goal for box in boxes)]
        if not unmet:
            return boxes
        self._steps += sum(map(len, goals)) * (len(boxes) + 1)
        for index, box in min((self._places(goal, boxes, limit) for goal in unmet), key=len):
            if self._steps > _SEARCH_STEPS:
                break
            if found := self.within(limit, unmet, [*boxes[:index], box, *boxes[index + 1 :]]):
                return found
        return None

    def _places(self, goal: Goal, boxes: list[int], limit: int) -> list[tuple[int, int]]:
        narrowed = dict.fromkeys((index, box & option) for index, box in enumerate(boxes) for option in goal)
        places = [place for place in narrowed if self._usable(place[1])]
        return places + [(len(boxes), option) for option in goal if len(boxes) < limit]
