"""Answers workers that ask whether a call may start."""

import asyncio
import logging
import time
from contextlib import suppress

from google.protobuf.message import DecodeError, Message
from nats.aio.msg import Msg

from sparring.v1.budget_pb2 import BudgetReply, BudgetRequest
from sparring_domain.jobs.budget_client import budget_subject
from sparring_orchestrator import budget_rules
from sparring_orchestrator.runs import Runs, UnknownRun
from sparring_orchestrator.state import RunState
from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.host import Host

logger = logging.getLogger("sparring.orchestrator")


async def serve_budgets(host: Host, runs: Runs) -> None:
    """Any replica may answer: the run's stream takes one append at a time."""
    answering: set[asyncio.Task[None]] = set()

    async def take(message: Msg) -> None:
        answering.add(task := asyncio.create_task(_answer(runs, message)))
        task.add_done_callback(answering.discard)

    async def stop() -> None:
        with suppress(*BUS_ERRORS):
            await subscription.unsubscribe()
        await cancel_all(list(answering))

    subject = budget_subject(host.settings.owner)
    subscription = await host.bus.client.subscribe(subject, queue="orchestrator", cb=take)
    host.cleanup.push_async_callback(stop)


async def _answer(runs: Runs, message: Msg) -> None:
    # A worker that gets no answer asks again.
    with suppress(StoreUnavailable, *BUS_ERRORS):
        try:
            request = BudgetRequest.FromString(message.data)
        except DecodeError:
            logger.warning("dropped a message on %s that cannot be read", message.subject)
        else:
            await message.respond((await _decide(runs, request)).SerializeToString())


async def _decide(runs: Runs, request: BudgetRequest) -> BudgetReply:
    reply = BudgetReply(refused=[call.id for call in request.wanted])

    def decide(state: RunState) -> list[Message]:
        nonlocal reply
        events, reply = budget_rules.decide(state, request, time.time())
        return events

    with suppress(UnknownRun):
        await (await runs.open(request.run_id)).change(decide)
    return reply
