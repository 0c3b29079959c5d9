"""The operator's workspace, "default", and the owners that the server's settings give it."""

from sparring.v1 import access_events_pb2 as events
from sparring.v1.access_pb2 import ROLE_OWNER
from sparring_gateway.access.rules.state import Change, State
from sparring_runtime.events.event import DEFAULT_WORKSPACE


def create_default_workspace(state: State) -> list[Change]:
    return [] if DEFAULT_WORKSPACE in state.workspaces else [events.WorkspaceCreated(name="Default")]


def make_owner(state: State, user_id: str) -> list[Change]:
    member = state.workspaces[DEFAULT_WORKSPACE].members.get(user_id)
    if member is None:
        return [events.MemberJoined(user_id=user_id, role=ROLE_OWNER)]
    return [] if member.role == ROLE_OWNER else [events.MemberRoleChanged(user_id=user_id, role=ROLE_OWNER)]


def is_revoked(state: State, secret_digest: str) -> bool:
    """By an owner, which no restart may undo."""
    key = state.keys_by_digest.get(secret_digest)
    return bool(key and key.revoked_at and not key.is_superseded)


def install_key(state: State, source: str, secret_digest: str | None, key_id: str) -> list[Change]:
    """A source has one key at most, so changing or removing it there ends the old one."""
    known = state.keys_by_digest.get(secret_digest or "")
    changes: list[Change] = [
        events.ApiKeyRevoked(key_id=key.id, superseded=True)
        for key in state.workspaces[DEFAULT_WORKSPACE].keys.values()
        if key.source == source and key is not known and not key.revoked_at
    ]
    if secret_digest and (known is None or known.is_superseded):
        name = f"Built-in owner ({source})"
        changes.append(
            events.ApiKeyCreated(
                key_id=key_id, secret_digest=secret_digest, name=name, role=ROLE_OWNER, source=source
            )
        )
    return changes
