"""A conversation's calls, under its run's cost limit if there is one."""

from collections.abc import Awaitable
from copy import copy

from sparring.v1.budget_pb2 import EarlierSpending
from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Agent
from sparring_domain.agents.moves import Call, Say, Stop
from sparring_domain.agents.transcript import Transcript
from sparring_domain.jobs.metering import Meter, current_meter, usage_beyond
from sparring_domain.jobs.worker import Job
from sparring_domain.simulation.restarts import add_cost
from sparring_domain.statuses import Stage
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage


def make_call(
    call: Call, agent: Agent, ref: ConversationRef, transcript: Transcript, stopwatch: Stopwatch
) -> Awaitable[Say | Stop]:
    if (meter := current_meter.get()) is None:
        return call.make(transcript, stopwatch)
    if call.stage == Stage.AGENT and not agent.HasField("model"):
        # Each contender of a battle has a run id of its own.
        return _metered_round(meter, ref.run_id, call, transcript, stopwatch)
    return _step(meter, call, transcript, stopwatch)


def spent_in(job: Job) -> EarlierSpending:
    spent = EarlierSpending()
    for event in job.history:
        add_cost(event.message(), spent.agent_usage, spent.platform_usage)
    return spent


async def _step(meter: Meter, call: Call, transcript: Transcript, stopwatch: Stopwatch) -> Say | Stop:
    with meter.step(call.stage):
        return await call.make(transcript, stopwatch)


async def _metered_round(
    meter: Meter, payee: str, call: Call, transcript: Transcript, stopwatch: Stopwatch
) -> Say | Stop:
    """An endpoint or a function costs what it reports."""
    size = sum(turn.ByteSize() for turn in transcript.turns)
    async with meter.call("agent", payee, transcript.messages, size) as finished:
        before = copy(transcript.agent_usage)
        try:
            said = await call.make(transcript, stopwatch)
        except CallFailed:
            # A reply that is an error may still have reported what it cost.
            if transcript.agent_usage != before:
                finished.usage.CopyFrom(usage_beyond(transcript.agent_usage, before))
            raise
        for turn in said.turns if isinstance(said, Say) else ():
            add_usage(finished.usage, turn.usage)
        return said
