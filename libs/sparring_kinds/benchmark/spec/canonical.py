"""The `benchmark` key of a case, as plain values."""

from typing import Any

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.canonical import written_form


def written_test(case: Case) -> dict[str, Any]:
    """The keys of the case's `agent_setup` are written among those of its test."""
    written = written_form(case.benchmark) | written_form(case.agent_setup)
    last = {key: written.pop(key) for key in ("missing_tools", "timeout_ms") if key in written}
    return written | last
