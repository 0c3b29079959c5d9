"""Gives each expectation a call of its own, so that as many as possible are met.

`fits[e]` lists, in rising order, the calls that would satisfy expectation `e`.
"""

from bisect import bisect_right
from collections.abc import Sequence

Fits = Sequence[Sequence[int]]


def best_assignment(fits: Fits) -> dict[int, int]:
    """A largest matching from expectation to call, by augmenting paths."""
    call_of: dict[int, int] = {}
    holder_of: dict[int, int] = {}
    for expectation in range(len(fits)):
        call, wanted_by = _free_call(expectation, fits, holder_of)
        while call is not None:
            # Each expectation on the path takes the call it wanted, and frees the one it held.
            taker = holder_of[call] = wanted_by[call]
            call_of[taker], call = call, call_of.get(taker)
    return call_of


def first_out_of_order(fits: Fits) -> int | None:
    """The first expectation with no call after those of the ones before it. None when all are in order."""
    latest = -1
    for expectation, calls in enumerate(fits):
        # The earliest call leaves the most for the rest.
        place = bisect_right(calls, latest)
        if place == len(calls):
            return expectation
        latest = calls[place]
    return None


def _free_call(start: int, fits: Fits, holder_of: dict[int, int]) -> tuple[int | None, dict[int, int]]:
    wanted_by: dict[int, int] = {}
    queue = [start]
    for expectation in queue:
        for call in fits[expectation]:
            if call not in wanted_by:
                wanted_by[call] = expectation
                if call not in holder_of:
                    return call, wanted_by
                queue.append(holder_of[call])
    return None, wanted_by
