"""Why a run's conversations failed."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from sparring.errors import BadInput, in_thread
from sparring.sdk.backend import Backend, LocalWork
from sparring.sdk.connection import Connection
from sparring.sdk.local_setup import written_keys
from sparring.sdk.options import whole_number
from sparring.sdk.result_files import RunName, read_if_file
from sparring.sdk.runs import Run, printed
from sparring.v1 import cause_pb2, run_pb2
from sparring.v1.explanation_service_pb2 import GroupByMeaningRequest, SuggestFixesRequest
from sparring.v1.explanation_service_pb2_grpc import ExplanationServiceStub
from sparring.v1.result_service_pb2 import ListSuspectsRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring_report.causes import explanation_object
from sparring_runtime.text import pack, unpack, unpack_json

if TYPE_CHECKING:
    from rich.console import Console

_MOST_ADVISED = 50


@dataclass(frozen=True)
class Example:
    """A conversation, and the turn to read. `message` also has its quote and the pass beside it."""

    case: str
    repetition: int
    turn: int | None
    detail: str
    message: cause_pb2.CauseExample = field(repr=False)


@dataclass(frozen=True)
class Advice:
    """A model's words about a cause. Each quote's `detail` is the text, which that turn was found to have."""

    model: str
    name: str
    fix: str
    quotes: tuple[Example, ...]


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
    advice: Advice | None
    message: cause_pb2.Cause = field(repr=False)


@dataclass(frozen=True)
class Suspect:
    """A case whose failure may be the test's fault."""

    kind: str
    title: str
    example: Example


class Explanation:
    """A run's causes, and the cases whose failure may be the test's fault."""

    def __init__(self, run: run_pb2.Run, file: str = "", problems: Sequence[str] = ()) -> None:
        # One line for each cause that a model was asked about in vain.
        self.problems = tuple(map(unpack, problems))
        self._name = file or run.id
        self.run = Run(run)
        self.message = run.explanation
        # Best first.
        self.causes = tuple(map(_cause_from, self.message.causes))
        # What all the advice on this run has cost. None when no call had a price.
        usage = self.message.advice_usage
        self.advice_cost_usd = usage.cost_nano_usd / 1e9 if usage.priced_calls else None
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


async def explain(
    backend: Backend, name: RunName, model: str | None, limit: int | None, by_meaning: bool, again: bool
) -> Explanation:
    if file := await in_thread(read_if_file, name):
        if model is not None or by_meaning:
            raise BadInput(
                f"{file.path}: a model or the embedder needs a stored run; `sparring import` makes one"
            )
        return Explanation(file.run, file.path)
    if model is not None and not model.strip():
        raise BadInput("the model's name is empty; write it as provider/name")
    if again and model is None:
        raise BadInput("only a model can be asked again; name one")
    request = SuggestFixesRequest(model=pack(model or ""), again=again)
    request.limit = min(whole_number("limit", limit, 1) or 0, _MOST_ADVISED)
    async with backend.connect(["orchestrator"]) as connection:
        run = await connection.get_run(pack(os.fspath(name)))
        if by_meaning:
            service = ExplanationServiceStub(connection.channel)
            await service.GroupByMeaning(GroupByMeaningRequest(run_id=run.id))
        if model is None:
            return Explanation(await _explained(connection, run.id))
    request.run_id = run.id
    work = LocalWork(inline_secrets=await in_thread(written_keys, run)) if backend.is_local else None
    async with backend.connect(["orchestrator"], work) as connection:
        advised = await ExplanationServiceStub(connection.channel).SuggestFixes(request)
        return Explanation(await _explained(connection, run.id), problems=advised.problems)


async def _explained(connection: Connection, run_id: str) -> run_pb2.Run:
    run = await connection.get_run(run_id, with_causes=True)
    if run.progress.failed:
        found = await ResultServiceStub(connection.channel).ListSuspects(ListSuspectsRequest(run_id=run.id))
        run.explanation.ClearField("suspects")
        run.explanation.suspects.extend(found.suspects)
        run.explanation.suspect_count = found.total_size
    return run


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
        advice=_advice_from(it.advice) if it.HasField("advice") else None,
        message=it,
    )


def _advice_from(it: cause_pb2.Advice) -> Advice:
    quotes = tuple(replace(_example_from(quote), detail=unpack(quote.quote)) for quote in it.quotes)
    return Advice(unpack(it.model), unpack(it.name), unpack(it.fix), quotes)


def _example_from(it: cause_pb2.CauseExample) -> Example:
    turn = it.turn if it.HasField("turn") else None
    return Example(unpack(it.case_name), it.repetition, turn, unpack(it.detail), it)
