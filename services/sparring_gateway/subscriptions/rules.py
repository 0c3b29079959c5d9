"""Which subscriptions a workspace has, and whether it may have one more."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from sparring.v1 import subscription_service_pb2 as pb
from sparring_runtime.events.event import PUBLIC_TYPES, StoredEvent
from sparring_runtime.events.subjects import public_subject
from sparring_runtime.hosting.refusals import already_exists, exhausted, invalid_fields, not_found, not_now

_LONGEST_NAME = 100
_LONGEST_REQUEST_ID = 128
# One token of a subject, and never a wildcard.
_TOKEN = re.compile(r"[A-Za-z0-9_-]{1,64}")


@dataclass
class WorkspaceSubscriptions:
    """One workspace's subscriptions."""

    version: int = 0
    # By the version that made each, which is also its place in a listing.
    made: dict[int, pb.SubscriptionCreated] = field(default_factory=dict)
    deleted: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, events: Iterable[StoredEvent]) -> "WorkspaceSubscriptions":
        subscriptions = cls()
        for event in events:
            subscriptions.version = event.version
            if event.type == pb.SubscriptionCreated.__name__:
                subscriptions.made[event.version] = event.read_as(pb.SubscriptionCreated)
            else:
                subscriptions.deleted.add(event.read_as(pb.SubscriptionDeleted).subscription_id)
        return subscriptions

    @property
    def live(self) -> dict[int, pb.SubscriptionCreated]:
        return {place: it for place, it in self.made.items() if it.subscription.id not in self.deleted}

    def find(self, subscription_id: str) -> pb.SubscriptionCreated:
        for created in self.live.values():
            if created.subscription.id == subscription_id:
                return created
        raise not_found(f'there is no subscription "{subscription_id}"')

    def repeat_of(self, request_id: str, wanted: pb.Subscription) -> pb.SubscriptionCreated | None:
        """What this request made before. Only its maker may ask, since the answer holds credentials."""
        for created in self.made.values():
            if request_id and created.request_id == request_id:
                if _terms(created.subscription) != _terms(wanted):
                    raise already_exists("request_id", "was used for a different request")
                if created.subscription.id in self.deleted:
                    raise already_exists("request_id", "made a subscription that has since been deleted")
                return created
        return None

    def check_limit(self, limit: int) -> None:
        if len(self.live) >= limit:
            raise exhausted(f"a workspace may have {limit} subscriptions; delete one first")


def check_request(request: pb.CreateSubscriptionRequest) -> None:
    asked = request.subscription
    problems = []
    if not asked.name.strip() or len(asked.name) > _LONGEST_NAME:
        problems.append(("subscription.name", f"must have 1 to {_LONGEST_NAME} characters"))
    if asked.event_type and asked.event_type not in PUBLIC_TYPES:
        problems.append(("subscription.event_type", f"must be one of {', '.join(PUBLIC_TYPES)}"))
    if asked.run_id and not _TOKEN.fullmatch(asked.run_id):
        problems.append(("subscription.run_id", "is not a run's id"))
    if len(request.request_id) > _LONGEST_REQUEST_ID:
        problems.append(("request_id", f"must have at most {_LONGEST_REQUEST_ID} characters"))
    if problems:
        raise invalid_fields(problems)


def subject_of(workspace: str, run_id: str, event_type: str) -> str:
    if not _TOKEN.fullmatch(workspace):
        raise not_now(f'the workspace "{workspace}" cannot be named in a subject')
    return public_subject(workspace, run_id or "*", event_type or "*")


def _terms(subscription: pb.Subscription) -> tuple[object, ...]:
    return subscription.name, subscription.subject, subscription.from_beginning, subscription.created_by
