"""Exact percentiles of millions of values."""

import heapq
from array import array
from collections.abc import Sequence

# Sorting turns each value into a Python object of four times its size, so it is done a part at a time.
_PART = 200_000


def percentiles(values: Sequence[float], percents: Sequence[float]) -> list[float]:
    """Each percentile (0 to 100), interpolated linearly between the two nearest ranks."""
    if not values:
        raise ValueError("there is no percentile of no values")
    if not all(0 <= percent <= 100 for percent in percents):
        raise ValueError(f"percentiles run from 0 to 100; got {list(percents)}")
    parts = [array("d", sorted(values[start : start + _PART])) for start in range(0, len(values), _PART)]
    ordered = parts[0] if len(parts) == 1 else array("d", heapq.merge(*parts))
    return [_at_rank(ordered, percent * (len(ordered) - 1) / 100) for percent in percents]


def _at_rank(ordered: Sequence[float], rank: float) -> float:
    below = int(rank)
    above = min(below + 1, len(ordered) - 1)
    return ordered[below] + (ordered[above] - ordered[below]) * (rank - below)
