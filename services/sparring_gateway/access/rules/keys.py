"""Making and revoking a workspace's API keys."""

from datetime import UTC, datetime

from sparring.v1.access_events_pb2 import ApiKeyCreated, ApiKeyRevoked
from sparring.v1.access_pb2 import ApiKey
from sparring_gateway.access.rules.fields import checked_name, checked_role
from sparring_gateway.access.rules.state import Change, Key, Workspace
from sparring_runtime.hosting.refusals import invalid, not_found


def create(asked: ApiKey, key_id: str, secret_digest: str, now: datetime) -> list[Change]:
    return [
        ApiKeyCreated(
            key_id=key_id,
            secret_digest=secret_digest,
            name=checked_name("api_key.name", asked.name),
            role=checked_role("api_key.role", asked.role),
            expires_at=_expiry(asked, now),
        )
    ]


def find(workspace: Workspace, key_id: str) -> Key:
    if key_id not in workspace.keys:
        raise not_found(f'there is no API key "{key_id}"')
    return workspace.keys[key_id]


def revoke(workspace: Workspace, key_id: str) -> list[Change]:
    key = find(workspace, key_id)
    return [] if key.revoked_at and not key.is_superseded else [ApiKeyRevoked(key_id=key_id)]


def _expiry(asked: ApiKey, now: datetime) -> datetime | None:
    if not asked.HasField("expires_at"):
        return None
    try:
        expiry = asked.expires_at.ToDatetime(UTC)
    except (ValueError, OverflowError):
        raise invalid("api_key.expires_at", "is not a valid time") from None
    if expiry <= now:
        raise invalid("api_key.expires_at", "must be in the future")
    return expiry
