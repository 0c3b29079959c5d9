"""Brings a score to the scale of 0 to 1."""

from typing import Any

from sparring_kinds.benchmark.scoring import BadTest, Broken
from sparring_kinds.benchmark.settings import amount


def max_score_of(config: dict[str, Any]) -> float | None:
    most = amount("evaluator", config, "max_score")
    if most == 0:
        raise BadTest("evaluator", "has 0 as config.max_score; use the highest score that can be given")
    return most


def share_of(score: float, max_score: float | None) -> float:
    """With no `max_score`, a score above 1 is in percent. One outside the scale is never cut to fit."""
    most = max_score or (100 if score > 1 else 1)
    if not 0 <= score <= most:
        raise Broken(f"the score is {score:g}, which is outside 0 to {most:g}")
    return score / most
