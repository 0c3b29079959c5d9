"""Posts what is queued. Each webhook has a task of its own, on one replica, so none waits for another."""

import asyncio
import importlib
import logging
import os
import time
from contextlib import suppress

from grpc import StatusCode

from sparring.v1.webhook_service_pb2 import WebhookAttempt
from sparring_resource.parts import Parts
from sparring_resource.webhooks.deliveries import Deliveries, Delivery
from sparring_resource.webhooks.payloads import body_of
from sparring_resource.webhooks.posting import Outcome, Poster
from sparring_resource.webhooks.registry import Registry
from sparring_resource.webhooks.rules import TESTED, Webhook, retry_seconds
from sparring_resource.webhooks.settings import read_settings
from sparring_runtime.events.cancelling import cancel_all
from sparring_runtime.extras import MissingExtra, require
from sparring_runtime.hosting.refusals import Refusal

logger = logging.getLogger("sparring.webhooks")

_POLL_SECONDS = 1
_GONE = 410


class Sender:
    def __init__(self, parts: Parts) -> None:
        self._host, self._claims = parts.host, parts.store.claims
        self.settings = read_settings(os.environ, parts.host.settings)
        self.registry = Registry(parts.store.log, parts.sealed_values)
        self.deliveries = Deliveries(parts.store.log.database)
        self._poster = Poster(parts.host, self.settings.timeout_seconds)
        self._has_work = asyncio.Event()
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._is_draining = False

    def start(self) -> None:
        self._host.run_in_background(self._queue_events)
        self._host.run_in_background(self._run)
        self._host.on_draining(self._drain)

    def wake(self) -> None:
        self._has_work.set()

    async def _queue_events(self) -> None:
        """Runs the intake whenever a webhook wants events."""
        while True:
            while not any(it.wanted_since for it in await self.registry.of_all_workspaces()):
                await asyncio.sleep(_POLL_SECONDS)
            try:
                require("events", "sending webhooks")
            except MissingExtra as error:
                logger.error("%s", error)
                return
            # FastStream is slow to import, and under `sparring up` runs share this loop.
            module = await asyncio.to_thread(importlib.import_module, "sparring_resource.webhooks.intake")
            await module.Intake(self._host, self.registry, self.deliveries, self.wake).run()

    async def _run(self) -> None:
        try:
            while not self._is_draining:
                self._has_work.clear()
                await self._start_due()
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(_POLL_SECONDS, self.settings.first_retry_seconds)):
                        await self._has_work.wait()
            await asyncio.gather(*self._tasks.values())
        finally:
            await cancel_all(self._tasks.values())

    async def _drain(self, seconds: float) -> None:
        """Lets requests in flight be recorded, so that a restart does not repeat them."""
        self._is_draining = True
        if self._tasks:
            await asyncio.wait(self._tasks.values(), timeout=seconds)

    async def attempt(self, webhook: Webhook, delivery: Delivery) -> None:
        attempt, started = WebhookAttempt(), time.monotonic()
        attempt.time.GetCurrentTime()
        outcome = await self._post(webhook, delivery)
        attempt.http_status, attempt.error = outcome.http_status, outcome.error
        attempt.duration_ms = round((time.monotonic() - started) * 1000)
        wait = retry_seconds(delivery.failure_count, self.settings.first_retry_seconds, outcome.retry_after)
        await self.deliveries.record(delivery, attempt, wait, holds_others=outcome.holds_others)
        if outcome.http_status == _GONE and delivery.event_type != TESTED:
            await self.registry.pause(webhook, "the receiver answered HTTP 410 Gone")

    async def _post(self, webhook: Webhook, delivery: Delivery) -> Outcome:
        try:
            body = await body_of(self._host, self.settings.console_url, webhook, delivery)
            return await self._poster.post(await self.registry.credentials(webhook), delivery.id, body)
        except Refusal as refusal:
            return Outcome(str(refusal), holds_others=refusal.code != StatusCode.NOT_FOUND)
        except Exception:
            # One event that cannot be sent must not stop the service.
            logger.exception("delivery %s of webhook %s cannot be sent", delivery.id, webhook.id)
            return Outcome("the server could not send it; its log has the cause")

    async def _start_due(self) -> None:
        for webhook_id in [it for it, task in self._tasks.items() if task.done()]:
            self._tasks.pop(webhook_id).result()
        if not (webhooks := await self.registry.of_all_workspaces()):
            return
        await self.deliveries.expire(self.settings.give_up_seconds)
        idle = [it for it in webhooks if not it.endpoint.paused and it.id not in self._tasks]
        due = await self.deliveries.with_work([it.id for it in idle])
        for webhook in (it for it in idle if it.id in due):
            self._tasks[webhook.id] = asyncio.create_task(self._send_due(webhook.workspace, webhook.id))

    async def _send_due(self, workspace: str, webhook_id: str) -> None:
        async with self._claims.holding(f"webhook/{webhook_id}", across_processes=True):
            while not self._is_draining and (delivery := await self.deliveries.next_due(webhook_id)):
                webhook = (await self.registry.of_workspace(workspace)).live.get(webhook_id)
                if not webhook or webhook.endpoint.paused:
                    return
                await self.attempt(webhook, delivery)
