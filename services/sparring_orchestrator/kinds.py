"""What each kind of test adds to a run's aggregate: the class `Figures` of its `figures` module."""

from typing import Protocol

from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded, RunPlanned, RunRequested
from sparring.v1.run_pb2 import Aggregate
from sparring_domain.kinds import kind_module


class KindFigures(Protocol):
    """Sees every record in the order of the log. A slot's later result replaces its earlier one."""

    def __init__(self, requested: RunRequested, planned: RunPlanned) -> None: ...

    def add_conversation(self, recorded: ConversationRecorded) -> None: ...

    def add_result(self, result: ResultRecorded) -> None: ...

    def fill(self, aggregate: Aggregate) -> None:
        """Called last, so it may also change the gates."""


def figures_of_kinds(requested: RunRequested, planned: RunPlanned) -> list[KindFigures]:
    return [kind_module(kind, "figures").Figures(requested, planned) for kind in requested.test_kinds]
