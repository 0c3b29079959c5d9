"""Keeps webhooks: the log says which there are, and their URLs and signing secrets lie apart, encrypted."""

import asyncio
import base64
import json
import os
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict, dataclass

from sparring.v1.webhook_service_pb2 import WebhookDeleted, WebhookSaved
from sparring_resource.secrets.keyring import Binding
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_resource.webhooks.rules import Webhook, Webhooks
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.refusals import not_now

_TYPES = (WebhookSaved.__name__, WebhookDeleted.__name__)


@dataclass(frozen=True, repr=False)
class Credentials:
    url: str
    secret: str
    # After a rotation it signs too, until this Unix time.
    last_secret: str = ""
    last_secret_until: float = 0

    def secrets_at(self, time: float) -> list[str]:
        return [self.secret, self.last_secret] if time < self.last_secret_until else [self.secret]


def new_secret() -> str:
    return f"whsec_{base64.b64encode(os.urandom(32)).decode()}"


class Registry:
    def __init__(self, log: EventLog, values: SealedValues) -> None:
        self._log = log
        self._values = values
        self._position = 0
        self._all: defaultdict[str, Webhooks] = defaultdict(Webhooks)
        self._reading = asyncio.Lock()

    async def of_workspace(self, workspace: str) -> Webhooks:
        return Webhooks.of(await self._log.read_stream(_stream(workspace)))

    async def of_all_workspaces(self) -> list[Webhook]:
        async with self._reading:
            head = await self._log.head()
            while self._position < head:
                events, is_last = await self._log.read_after(self._position, types=_TYPES)
                for event in events:
                    self._all[event.workspace].apply(event)
                    self._position = event.position
                if is_last:
                    self._position = max(self._position, head)
        return [it for webhooks in self._all.values() for it in webhooks.live.values()]

    async def credentials(self, webhook: Webhook) -> Credentials:
        """Raises a Refusal when no master key opens them."""
        value = await self._values.read(_binding(webhook.workspace, webhook.saved), webhook.saved.value_id)
        if value is not None:
            return Credentials(**json.loads(value))
        latest = (await self.of_workspace(webhook.workspace)).find(webhook.id)
        if latest.saved.value_id != webhook.saved.value_id:
            return await self.credentials(latest)
        raise not_now("no master key opens the webhook's URL; put its key back, or make the webhook again")

    async def save(
        self, workspace: str, version: int, saved: WebhookSaved, credentials: Credentials | None = None
    ) -> None:
        """Raises Conflict unless the workspace's webhooks are at `version`."""
        saved.webhook.ClearField("url")
        if credentials:
            # The value goes first, so that the log never names one that is not there.
            value = json.dumps(asdict(credentials))
            saved.value_id = await self._values.add(_binding(workspace, saved), version + 1, value)
        try:
            await self._log.append(_stream(workspace), version, [saved], workspace=workspace)
        finally:
            await self._remove_unused_values(workspace, saved.webhook.id)

    async def pause(self, webhook: Webhook, reason: str) -> None:
        """Does nothing if the webhook has been changed meanwhile."""
        webhooks = await self.of_workspace(webhook.workspace)
        if webhooks.live.get(webhook.id) == webhook:
            saved = WebhookSaved(webhook=webhook.endpoint, value_id=webhook.saved.value_id)
            saved.webhook.paused, saved.webhook.paused_reason = True, reason
            with suppress(Conflict):
                await self.save(webhook.workspace, webhooks.version, saved)

    async def delete(self, workspace: str, webhook_id: str, actor: str) -> None:
        deleted = WebhookDeleted(webhook_id=webhook_id, actor=actor)
        while webhook_id in (webhooks := await self.of_workspace(workspace)).live:
            with suppress(Conflict):
                await self._log.append(_stream(workspace), webhooks.version, [deleted], workspace=workspace)
        await self._remove_unused_values(workspace, webhook_id)

    async def _remove_unused_values(self, workspace: str, webhook_id: str) -> None:
        webhooks = await self.of_workspace(workspace)
        kept_id = webhooks.live[webhook_id].saved.value_id if webhook_id in webhooks.live else ""
        await self._values.remove_replaced(workspace, _value_name(webhook_id), webhooks.version, kept_id)


def _stream(workspace: str) -> str:
    return f"webhooks/{workspace}"


def _value_name(webhook_id: str) -> str:
    """No secret can have this name, so no suite can ask for it."""
    return f"webhook/{webhook_id}"


def _binding(workspace: str, saved: WebhookSaved) -> Binding:
    return Binding(workspace, _value_name(saved.webhook.id), [saved.webhook.host])
