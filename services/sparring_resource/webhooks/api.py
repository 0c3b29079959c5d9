"""WebhookService."""

import secrets
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import webhook_service_pb2 as pb
from sparring_domain.jobs.model_access import url_policy
from sparring_resource.parts import Parts
from sparring_resource.webhooks.deliveries import STATUSES, Delivery, DeliveryStatus
from sparring_resource.webhooks.registry import Credentials, new_secret
from sparring_resource.webhooks.rules import TESTED, Webhook, Webhooks, checked_host, complete
from sparring_resource.webhooks.sender import Sender
from sparring_runtime.events.writer import retry_on_conflict
from sparring_runtime.extras import require
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import page_of, page_size, token_number
from sparring_runtime.hosting.refusals import already_exists, exhausted, invalid, not_found

_CHANGEABLE = ("name", "url", "event_types", "paused")
_LONGEST_REQUEST_ID = 128
_OVERLAP_SECONDS = 24 * 3600


class WebhookService:
    def __init__(self, parts: Parts) -> None:
        self._policy = url_policy(parts.host)
        self.sender = Sender(parts)
        self._registry, self._deliveries = self.sender.registry, self.sender.deliveries

    @retry_on_conflict
    async def CreateWebhook(
        self, request: pb.CreateWebhookRequest, caller: Caller
    ) -> pb.CreateWebhookResponse:
        require("events", "a webhook")
        asked = request.webhook
        if len(request.request_id) > _LONGEST_REQUEST_ID:
            raise invalid("request_id", f"must have at most {_LONGEST_REQUEST_ID} characters")
        complete(asked)
        credentials = Credentials(asked.url.strip(), new_secret())
        endpoint = pb.WebhookEndpoint(
            id=secrets.token_hex(8),
            name=asked.name,
            host=checked_host(credentials.url, self._policy),
            event_types=asked.event_types,
            format=asked.format,
            paused=asked.paused,
            created_by=caller.actor,
        )
        endpoint.created_at.GetCurrentTime()
        saved = pb.WebhookSaved(webhook=endpoint, actor=caller.actor, request_id=request.request_id)
        webhooks = await self._registry.of_workspace(caller.workspace)
        if repeat := await self._repeat_of(webhooks, saved, credentials.url):
            return repeat
        if len(webhooks.live) >= (limit := self.sender.settings.per_workspace):
            raise exhausted(f"a workspace may have {limit} webhooks; delete one first")
        await self._registry.save(caller.workspace, webhooks.version, saved, credentials)
        return pb.CreateWebhookResponse(webhook=endpoint, secret=credentials.secret)

    async def GetWebhook(self, request: pb.GetWebhookRequest, caller: Caller) -> pb.WebhookEndpoint:
        return (await self._described([await self._find(caller, request.webhook_id)]))[0]

    async def ListWebhooks(self, request: pb.ListWebhooksRequest, caller: Caller) -> pb.ListWebhooksResponse:
        live = (await self._registry.of_workspace(caller.workspace)).live.values()
        page, token = page_of({it.position: it for it in live}, request)
        return pb.ListWebhooksResponse(webhooks=await self._described(page), next_page_token=token)

    @retry_on_conflict
    async def UpdateWebhook(self, request: pb.UpdateWebhookRequest, caller: Caller) -> pb.WebhookEndpoint:
        asked = request.webhook
        paths = list(request.update_mask.paths) or [it for it in _CHANGEABLE if getattr(asked, it)]
        if paths == ["*"]:
            # Nobody can read the URL, so nobody need send it back.
            paths = [it for it in _CHANGEABLE if it != "url" or asked.url]
        if not set(paths) <= set(_CHANGEABLE):
            raise invalid("update_mask", f"may name {', '.join(_CHANGEABLE)}")
        webhooks = await self._registry.of_workspace(caller.workspace)
        webhook, credentials = webhooks.find(asked.id), None
        if asked.format not in ("", webhook.endpoint.format):
            raise invalid("webhook.format", "cannot be changed; make another webhook")
        saved = pb.WebhookSaved(webhook=webhook.endpoint, value_id=webhook.saved.value_id, actor=caller.actor)
        if "name" in paths:
            saved.webhook.name = asked.name
        if "event_types" in paths:
            saved.webhook.event_types[:] = asked.event_types
        if "paused" in paths and asked.paused != saved.webhook.paused:
            saved.webhook.paused, saved.webhook.paused_reason = asked.paused, ""
        complete(saved.webhook)
        if "url" in paths:
            saved.webhook.host = checked_host(asked.url.strip(), self._policy)
            credentials = replace(await self._registry.credentials(webhook), url=asked.url.strip())
        await self._registry.save(caller.workspace, webhooks.version, saved, credentials)
        if credentials or (webhook.endpoint.paused and not saved.webhook.paused):
            await self._deliveries.retry(webhook.id, statuses=[DeliveryStatus.PENDING])
        return (await self._described([replace(webhook, saved=saved)]))[0]

    async def DeleteWebhook(self, request: pb.DeleteWebhookRequest, caller: Caller) -> Empty:
        await self._delete(caller, (await self._find(caller, request.webhook_id)).id)
        return Empty()

    @retry_on_conflict
    async def RotateWebhookSecret(
        self, request: pb.RotateWebhookSecretRequest, caller: Caller
    ) -> pb.RotateWebhookSecretResponse:
        webhooks = await self._registry.of_workspace(caller.workspace)
        webhook = webhooks.find(request.webhook_id)
        last = await self._registry.credentials(webhook)
        credentials = Credentials(last.url, new_secret(), last.secret, time.time() + _OVERLAP_SECONDS)
        saved = pb.WebhookSaved(webhook=webhook.endpoint, actor=caller.actor)
        await self._registry.save(caller.workspace, webhooks.version, saved, credentials)
        return pb.RotateWebhookSecretResponse(secret=credentials.secret)

    async def TestWebhook(self, request: pb.TestWebhookRequest, caller: Caller) -> pb.WebhookDelivery:
        require("events", "a webhook")
        webhook = await self._find(caller, request.webhook_id)
        test_id = f"msg_{secrets.token_hex(16)}"
        # Not pending, or a sender would take it too.
        test = Delivery(test_id, webhook.id, TESTED, datetime.now(UTC), status=DeliveryStatus.FAILED)
        await self._deliveries.add(test)
        await self.sender.attempt(webhook, test)
        return await self._deliveries.get(test.id)

    async def ListWebhookDeliveries(
        self, request: pb.ListWebhookDeliveriesRequest, caller: Caller
    ) -> pb.ListWebhookDeliveriesResponse:
        size, before = page_size(request.page_size), token_number(request.page_token)
        if request.status not in ("", *STATUSES):
            raise invalid("status", f"must be one of {', '.join(STATUSES)}")
        webhook = await self._find(caller, request.webhook_id)
        found = await self._deliveries.page(webhook.id, request.status, before, size + 1)
        token = str(found[size - 1][0]) if len(found) > size else ""
        return pb.ListWebhookDeliveriesResponse(
            deliveries=[it for _, it in found[:size]], next_page_token=token
        )

    async def RetryWebhookDeliveries(
        self, request: pb.RetryWebhookDeliveriesRequest, caller: Caller
    ) -> pb.RetryWebhookDeliveriesResponse:
        webhook, only_id = await self._find(caller, request.webhook_id), request.delivery_id
        if not only_id:
            count = await self._deliveries.retry(
                webhook.id, statuses=[DeliveryStatus.PENDING, DeliveryStatus.FAILED]
            )
        elif not (only_id.isidentifier() and (count := await self._deliveries.retry(webhook.id, only_id))):
            raise not_found("the webhook has no delivery with that id")
        self.sender.wake()
        return pb.RetryWebhookDeliveriesResponse(delivery_count=count)

    async def erase_workspace(self, caller: Caller) -> None:
        """Also goes over those that are deleted, in case a crash left something of one."""
        for saved in (await self._registry.of_workspace(caller.workspace)).created:
            await self._delete(caller, saved.webhook.id)

    async def _delete(self, caller: Caller, webhook_id: str) -> None:
        await self._registry.delete(caller.workspace, webhook_id, caller.actor)
        await self._deliveries.remove(webhook_id)

    async def _find(self, caller: Caller, webhook_id: str) -> Webhook:
        return (await self._registry.of_workspace(caller.workspace)).find(webhook_id)

    async def _described(self, webhooks: Sequence[Webhook]) -> list[pb.WebhookEndpoint]:
        counts = await self._deliveries.counts([it.id for it in webhooks])
        for it in webhooks:
            it.endpoint.pending_count = counts.get((it.id, DeliveryStatus.PENDING), 0)
            it.endpoint.failed_count = counts.get((it.id, DeliveryStatus.FAILED), 0)
        return [it.endpoint for it in webhooks]

    async def _repeat_of(
        self, webhooks: Webhooks, wanted: pb.WebhookSaved, url: str
    ) -> pb.CreateWebhookResponse | None:
        """What this request made before. Only its maker may ask, since the answer holds the secret."""
        for made in webhooks.created:
            if wanted.request_id and made.request_id == wanted.request_id:
                if not (webhook := webhooks.live.get(made.webhook.id)):
                    raise already_exists("request_id", "made a webhook that has since been deleted")
                credentials = await self._registry.credentials(webhook)
                is_same = _request_fields(made) == _request_fields(wanted) and credentials.url == url
                if not is_same or webhook.saved.value_id != made.value_id:
                    raise already_exists("request_id", "was used for another request, or its webhook changed")
                return pb.CreateWebhookResponse(webhook=webhook.endpoint, secret=credentials.secret)
        return None


def _request_fields(saved: pb.WebhookSaved) -> tuple[object, ...]:
    return saved.actor, saved.webhook.name, saved.webhook.format, list(saved.webhook.event_types)
