"""Refuses a cost limit that could not be held, before anything is spent."""

import asyncio

from sparring.v1.events_pb2 import CaseSnapshotted, RunRequested
from sparring_domain.suite.run_kinds import RUN_KINDS
from sparring_orchestrator.streams import case_stream
from sparring_providers.models.secrets import Secrets
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.refusals import invalid


async def refuse_unpriced_models(log: EventLog, requested: RunRequested, secrets: Secrets) -> None:
    """The run's cases must be in the log."""
    from sparring_domain.suite.called_models import unpriced_call, unpriced_models

    config, calls_agent = requested.config, RUN_KINDS[requested.kind].calls_agent
    if unpriced := await asyncio.to_thread(unpriced_models, config, secrets):
        async for page in log.scan_stream(case_stream(requested.run_id)):
            cases = (event.read_as(CaseSnapshotted).case for event in page)
            if cause := unpriced_call(unpriced, config, cases, calls_agent=calls_agent):
                raise invalid("max_cost_usd", cause)
