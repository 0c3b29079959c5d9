"""Why a run's conversations failed."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sparring.sdk.runs import Run, printed
from sparring.v1 import cause_pb2, run_pb2
from sparring.v1.result_service_pb2 import ListSuspectsRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring_report.causes import explanation_object
from sparring_runtime.text import unpack, unpack_json

if TYPE_CHECKING:
    from rich.console import Console

    from sparring.sdk.connection import Connection


@dataclass(frozen=True)
class Example:
    """A conversation, and the turn to read. `message` also has its quote and the pass beside it."""

    case: str
    repetition: int
    turn: int | None
    detail: str
    message: cause_pb2.CauseExample = field(repr=False)


@dataclass(frozen=True)
class Cause:
    """As in the result file's `causes`."""

    id: str
    kind: str
    title: str
    tool: str | None
    failed_count: int
    passed_count: int
    is_established: bool
    examples: tuple[Example, ...]
    message: cause_pb2.Cause = field(repr=False)


@dataclass(frozen=True)
class Suspect:
    """A case whose failure may be the test's fault."""

    kind: str
    title: str
    example: Example


class Explanation:
    """A run's causes, and the cases whose failure may be the test's fault."""

    def __init__(self, run: run_pb2.Run, file: str = "") -> None:
        self._name = file or run.id
        self.run = Run(run)
        self.message = run.explanation
        # Best first.
        self.causes = tuple(map(_cause_from, self.message.causes))
        self.suspects = tuple(
            Suspect(it.kind, it.title, _example_from(it.example)) for it in self.message.suspects
        )

    def to_dict(self) -> dict[str, Any]:
        """What `sparring explain --json` writes."""
        return {"run_id": self.run.id, **unpack_json(explanation_object(self.message))}

    def summary(self) -> str:
        """What `sparring explain` prints."""
        return printed(self.print)

    def print(self, console: "Console", limit: int | None = None) -> None:
        from sparring_report.causes_terminal import print_explanation

        print_explanation(console, self.run.message, self._name, limit)


async def explain(connection: "Connection", run_id: str) -> Explanation:
    run = await connection.get_run(run_id, with_causes=True)
    if run.progress.failed:
        found = await ResultServiceStub(connection.channel).ListSuspects(ListSuspectsRequest(run_id=run.id))
        run.explanation.ClearField("suspects")
        run.explanation.suspects.extend(found.suspects)
        run.explanation.suspect_count = found.total_size
    return Explanation(run)


def _cause_from(it: cause_pb2.Cause) -> Cause:
    return Cause(
        id=it.id,
        kind=it.kind,
        title=unpack(it.title),
        tool=unpack(it.tool) or None,
        failed_count=it.failed_count,
        passed_count=it.passed_count,
        is_established=it.is_established,
        examples=tuple(map(_example_from, it.examples)),
        message=it,
    )


def _example_from(it: cause_pb2.CauseExample) -> Example:
    turn = it.turn if it.HasField("turn") else None
    return Example(unpack(it.case_name), it.repetition, turn, unpack(it.detail), it)
