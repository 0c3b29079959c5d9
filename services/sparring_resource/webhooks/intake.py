"""Consumes the public events through FastStream, and queues each for the webhooks that want it."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated

import grpc
from faststream import AckPolicy, Context
from faststream.exceptions import NackMessage
from faststream.nats import ConsumerConfig, DeliverPolicy, JStream, PullSub
from faststream.nats.message import NatsBatchMessage
from google.protobuf.message import DecodeError
from nats.aio.msg import Msg
from nats.js.errors import NotFoundError

from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import GetRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_resource.webhooks.alerts import ALERT_OF, is_by_review, is_failure, is_raised_in
from sparring_resource.webhooks.deliveries import Deliveries, Delivery, delivery_id
from sparring_resource.webhooks.payloads import has_text
from sparring_resource.webhooks.registry import Registry
from sparring_resource.webhooks.rules import Webhook
from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.event import parse
from sparring_runtime.events.public_broker import public_broker, running
from sparring_runtime.events.subjects import PUBLIC_STREAM
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

logger = logging.getLogger("sparring.webhooks")

CONSUMER = "webhooks"
_CHECK_SECONDS = 1
_RETRY_SECONDS = 2
_LOOKUP_SECONDS = 10
# Postgres's clock says when a webhook was made, and NATS's when an event came.
_CLOCK_MARGIN = timedelta(minutes=10)


@dataclass
class Intake:
    """It only queues, so no receiver holds up the stream. All replicas share one durable consumer."""

    host: Host
    registry: Registry
    deliveries: Deliveries
    on_queued: Callable[[], None]

    async def run(self) -> None:
        """Returns once no webhook wants an event."""
        last_cause = ""
        while since := await self._wanted_since():
            try:
                await self._consume(since)
            except NotFoundError:
                logger.info("the webhooks' consumer was lost, and is made again")
            except BUS_ERRORS as error:
                if (cause := str(error)) != last_cause:
                    logger.warning("webhooks get no events from NATS (%s); trying again", cause)
                last_cause = cause
            await asyncio.sleep(_CHECK_SECONDS)

    async def _consume(self, since: datetime) -> None:
        bus, broker = self.host.bus, public_broker(self.host.settings.nats_url)
        await bus.ensure(PUBLIC_STREAM)

        @broker.subscriber(
            PUBLIC_STREAM.subjects,
            stream=JStream(PUBLIC_STREAM.name, declare=False),
            durable=CONSUMER,
            config=ConsumerConfig(
                deliver_policy=DeliverPolicy.BY_START_TIME, opt_start_time=since - _CLOCK_MARGIN
            ),
            pull_sub=PullSub(batch_size=100, timeout=0.5, batch=True),
            # The default drops an event whose handler raises.
            ack_policy=AckPolicy.NACK_ON_ERROR,
        )
        async def take(batch: Annotated[NatsBatchMessage, Context("message")]) -> None:
            try:
                await self._queue(batch.raw_message)
            except Exception:
                logger.exception("events could not be queued for webhooks, and will come again")
                raise NackMessage(delay=_RETRY_SECONDS) from None

        async with running(broker):
            while await self._wanted_since():
                await asyncio.sleep(_CHECK_SECONDS)
                # FastStream would go on pulling from a consumer that NATS has lost.
                await bus.jetstream.consumer_info(PUBLIC_STREAM.name, CONSUMER)
        # Or the next webhook would wait for all the events since.
        await bus.jetstream.delete_consumer(PUBLIC_STREAM.name, CONSUMER)

    async def _wanted_since(self) -> datetime | None:
        webhooks = await self.registry.of_all_workspaces()
        return min((since for it in webhooks for since in it.wanted_since.values()), default=None)

    async def _queue(self, messages: Sequence[Msg]) -> None:
        webhooks: defaultdict[str, list[Webhook]] = defaultdict(list)
        for webhook in await self.registry.of_all_workspaces():
            webhooks[webhook.workspace].append(webhook)
        runs: dict[str, Run | None] = {}
        for message in messages:
            if ours := webhooks.get(message.subject.split(".")[2]):
                try:
                    await self._queue_one(message, ours, runs)
                except (DecodeError, KeyError, ValueError):
                    logger.warning("%s is no event of ours, and goes to no webhook", message.subject)

    async def _queue_one(self, message: Msg, webhooks: list[Webhook], runs: dict[str, Run | None]) -> None:
        _, _, workspace, _, run_id, event_type = message.subject.split(".")
        headers, alert = message.headers or {}, ALERT_OF.get(event_type, "")
        source_id, time = headers["ce-id"], datetime.fromisoformat(headers["ce-time"])
        wanted = [(it.id, name) for it in webhooks for name in (event_type, alert) if it.wants(name, time)]
        if not wanted:
            return
        event = parse(event_type, message.data)
        log, position = headers["ce-source"].removeprefix("/sparring/"), int(headers["ce-position"])
        had_text = "ce-dataref" in headers or has_text(event)
        for webhook_id, name in wanted:
            id_ = delivery_id(webhook_id, name, source_id, time)
            delivery = Delivery(id_, webhook_id, name, time, run_id, source_id, log, position, had_text)
            if name == alert:
                # An event that was too large even without its text has no body to judge by.
                if not (message.data and is_failure(event)):
                    continue
                if run_id not in runs:
                    runs[run_id] = await self._look_up(workspace, run_id)
                if not (run := runs[run_id]):
                    await message.nak(_RETRY_SECONDS)
                    return
                was_alerted = is_by_review(event) and await self.deliveries.has_gate_alert(webhook_id, run_id)
                if was_alerted or not (is_raised_in(alert, run) and is_failure(event, run)):
                    continue
                delivery = replace(delivery, run=run.SerializeToString())
            await self.deliveries.add(delivery)
            self.on_queued()

    async def _look_up(self, workspace: str, run_id: str) -> Run | None:
        """What an alert needs of a run. None while the orchestrator is away."""
        runs = RunServiceStub(self.host.channel("orchestrator"))
        try:
            run = await runs.GetRun(
                GetRunRequest(run_id=run_id), metadata=Caller(workspace).metadata, timeout=_LOOKUP_SECONDS
            )
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.NOT_FOUND:
                return Run(kind="unknown")
            logger.warning(
                "an alert waits for the orchestrator at SPARRING_ORCHESTRATOR_ADDRESS: %s", error.code().name
            )
            return None
        return Run(name=run.name, kind=run.kind, origin=run.origin)
