"""Making and revoking a workspace's API keys, and those that the server's settings give its owner."""

from datetime import UTC, datetime

from sparring.v1.access_events_pb2 import ApiKeyCreated, ApiKeyRevoked
from sparring.v1.access_pb2 import ROLE_OWNER, ApiKey
from sparring_gateway.access.rules.fields import checked_name, checked_role
from sparring_gateway.access.rules.state import Change, Key, State, Workspace
from sparring_runtime.events.event import DEFAULT_WORKSPACE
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
    return [] if find(workspace, key_id).was_revoked_by_an_owner else [ApiKeyRevoked(key_id=key_id)]


def install(state: State, source: str, secret_digest: str | None, key_id: str) -> list[Change]:
    """A source has one key at most, so changing or removing it there ends the old one."""
    known = state.keys_by_digest.get(secret_digest or "")
    changes: list[Change] = [
        ApiKeyRevoked(key_id=key.id, superseded=True)
        for key in state.workspaces[DEFAULT_WORKSPACE].keys.values()
        if key.source == source and key is not known and not key.revoked_at
    ]
    if secret_digest and (known is None or known.is_superseded):
        name = f"Built-in owner ({source})"
        changes.append(
            ApiKeyCreated(
                key_id=key_id, secret_digest=secret_digest, name=name, role=ROLE_OWNER, source=source
            )
        )
    return changes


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
