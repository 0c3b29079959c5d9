"""Which webhooks there are, what one may be, and when a delivery is tried again."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from sparring.v1.webhook_service_pb2 import WebhookDeleted, WebhookEndpoint, WebhookSaved
from sparring_providers.models.hosts import host_of
from sparring_providers.models.url_policy import UrlPolicy
from sparring_runtime.events.event import PUBLIC_TYPES, StoredEvent
from sparring_runtime.hosting.refusals import invalid, invalid_fields, not_found

GATE_FAILED, PRODUCTION_FAILED, TESTED = "GateFailed", "ProductionConversationFailed", "WebhookTested"
ALERTS = (GATE_FAILED, PRODUCTION_FAILED)
EVENT_TYPES = (*ALERTS, *PUBLIC_TYPES)
FORMATS = ("json", "slack")

# Slack's incoming webhooks refuse any other shape.
_SLACK = "https://hooks.slack.com/services/"
_LONGEST_NAME = 100
_LONGEST_URL = 2048
_LONGEST_WAIT_SECONDS = 3600
# So a receiver that is back waits about a third of its outage more, at most.
_BACKOFF = 1.3


@dataclass(frozen=True)
class Webhook:
    workspace: str
    saved: WebhookSaved
    # The version that made it, which is also its position in a listing.
    position: int
    # For each event that it wants, since when. A stream that is filled again holds older ones.
    wanted_since: dict[str, datetime]

    @property
    def endpoint(self) -> WebhookEndpoint:
        return self.saved.webhook

    @property
    def id(self) -> str:
        return self.endpoint.id

    def wants(self, event_type: str, time: datetime) -> bool:
        return event_type in self.wanted_since and time >= self.wanted_since[event_type]


@dataclass
class Webhooks:
    """The webhooks of one workspace."""

    version: int = 0
    live: dict[str, Webhook] = field(default_factory=dict)
    # As each was made, with those that are deleted.
    created: list[WebhookSaved] = field(default_factory=list)

    @classmethod
    def of(cls, events: Iterable[StoredEvent]) -> "Webhooks":
        webhooks = cls()
        for event in events:
            webhooks.apply(event)
        return webhooks

    def apply(self, event: StoredEvent) -> None:
        self.version = event.version
        if event.type == WebhookDeleted.__name__:
            self.live.pop(event.read_as(WebhookDeleted).webhook_id, None)
            return
        saved = event.read_as(WebhookSaved)
        if not (before := self.live.get(saved.webhook.id)):
            self.created.append(saved)
            before = Webhook(event.workspace, saved, event.version, {})
        wanted = () if saved.webhook.paused else saved.webhook.event_types
        since = {it: before.wanted_since.get(it, event.recorded_at) for it in wanted}
        self.live[saved.webhook.id] = Webhook(event.workspace, saved, before.position, since)

    def find(self, webhook_id: str) -> Webhook:
        if webhook_id not in self.live:
            raise not_found("there is no webhook with that id")
        return self.live[webhook_id]


def complete(endpoint: WebhookEndpoint) -> None:
    """Fills in defaults, or raises a Refusal. None quotes its input, which may be a misplaced URL."""
    endpoint.format = endpoint.format or ("slack" if endpoint.url.strip().startswith(_SLACK) else "json")
    endpoint.event_types[:] = list(dict.fromkeys(endpoint.event_types)) or ALERTS
    allowed = ALERTS if endpoint.format == "slack" else EVENT_TYPES
    problems = []
    if not endpoint.name.strip() or len(endpoint.name) > _LONGEST_NAME:
        problems.append(("webhook.name", f"must have 1 to {_LONGEST_NAME} characters"))
    elif "://" in endpoint.name:
        problems.append(("webhook.name", "must not hold a URL, since every member can read it"))
    if endpoint.format not in FORMATS:
        problems.append(("webhook.format", 'must be "json" or "slack"'))
    if not set(endpoint.event_types) <= set(allowed):
        problems.append(("webhook.event_types", f"may hold {', '.join(allowed)}"))
    if problems:
        raise invalid_fields(problems)


def checked_host(url: str, policy: UrlPolicy) -> str:
    """What a name resolves to is checked at each connection."""
    place = host_of(url) if url.lower().startswith("http") else None
    if not place or len(url) > _LONGEST_URL or " " in url or not url.isprintable():
        raise invalid("webhook.url", f"must be like https://host/path, in up to {_LONGEST_URL} characters")
    if "${" in url:
        raise invalid("webhook.url", "cannot name a secret; write it out, since it is stored encrypted")
    if refusal := policy.check_name(place):
        raise invalid("webhook.url", f"may not be called from this server: {refusal}")
    return str(place).removesuffix(":443")


def retry_seconds(earlier_failures: int, first_seconds: float, asked_seconds: float) -> float:
    """`asked_seconds` is the receiver's Retry-After."""
    backoff = first_seconds * _BACKOFF ** min(earlier_failures, 100)
    return min(max(backoff, asked_seconds), _LONGEST_WAIT_SECONDS) * random.uniform(1, 1.1)
