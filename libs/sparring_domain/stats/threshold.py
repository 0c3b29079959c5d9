"""Comparing a computed score with a threshold that a person wrote."""

# Far above the rounding of any sum we make, and far below one conversation in a million.
_ROUNDING = 1e-9


def reaches(score: float, threshold: float) -> bool:
    """Whether `score` is at least `threshold`, forgiving the rounding of floating point."""
    return score >= threshold - _ROUNDING
