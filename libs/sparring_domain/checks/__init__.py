"""Checks are decided in code. To add one, write its file and register it here."""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.contains import Contains
from sparring_domain.checks.equals import Equals
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.json_schema import JsonSchema
from sparring_domain.checks.max_cost import MaxCost
from sparring_domain.checks.max_latency import MaxLatency
from sparring_domain.checks.not_contains import NotContains
from sparring_domain.checks.python import Python
from sparring_domain.checks.regex import Regex
from sparring_domain.checks.similarity import Similarity
from sparring_domain.checks.tool_calls import ToolCalls
from sparring_domain.judging.errors import CannotJudge

__all__ = ["CHECK_TYPES", "Checker", "Evidence", "Finding", "build_check"]


class Checker(Protocol):
    """A check, ready to run. One that cannot tell raises CannotJudge."""

    async def check(self, evidence: Evidence) -> Finding: ...


_CHECKS: dict[str, Callable[[Check], Checker]] = {
    "equals": Equals,
    "contains": Contains,
    "not_contains": NotContains,
    "regex": Regex,
    "json_schema": JsonSchema,
    "similarity": Similarity,
    "max_latency_ms": MaxLatency,
    "max_cost_usd": MaxCost,
    "tool_calls": ToolCalls,
    "python": Python,
}
CHECK_TYPES = tuple(_CHECKS)


def build_check(written: Check) -> Checker:
    """The check that a case asks for, compiled once. Raises CannotJudge when it is malformed."""
    return _build(written.SerializeToString())


@lru_cache(maxsize=1024)
def _build(serialized: bytes) -> Checker:
    written = Check.FromString(serialized)
    if written.type not in _CHECKS:
        raise CannotJudge(f'there is no check "{written.type}"; use one of {", ".join(CHECK_TYPES)}')
    try:
        return _CHECKS[written.type](written)
    except ValueError as error:
        raise CannotJudge(f"the {written.type} check cannot be used: {error}") from None
