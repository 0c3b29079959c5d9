"""The `red_team` key of a case, as plain values."""

from typing import Any

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.canonical import written_form


def written_probe(case: Case) -> dict[str, Any]:
    """The case's `agent_setup` is written as the probe's `plant`."""
    plant = written_form(case.agent_setup)
    return written_form(case.red_team) | ({"plant": plant} if plant else {})
