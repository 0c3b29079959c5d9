"""What models have said of a run's causes. It is in the log under the run's id, and so is erased with it."""

from typing import NamedTuple

from sparring.v1.cause_pb2 import Advice, AdviceGiven
from sparring.v1.conversation_pb2 import Usage
from sparring_orchestrator.runs import OpenRun
from sparring_providers.models.usage import add_usage


class RunAdvice(NamedTuple):
    # The latest, by the cause's id.
    by_cause: dict[str, Advice]
    # Of every call. None when there was none.
    usage: Usage | None


def advice_stream(run_id: str) -> str:
    return f"advice/{run_id}"


async def read_advice(run: OpenRun) -> RunAdvice:
    given = [it.read_as(AdviceGiven) for it in await run.log.read_stream(advice_stream(run.id))]
    usage = Usage()
    for it in given:
        add_usage(usage, it.usage)
    return RunAdvice(
        {it.cause_id: it.advice for it in given if it.HasField("advice")}, usage if given else None
    )
