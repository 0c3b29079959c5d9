"""The directory's state as the API shows it. No digest is ever shown."""

from collections.abc import Iterable
from datetime import datetime
from typing import TypeVar

from sparring.v1 import access_pb2 as api
from sparring.v1.workspace_service_pb2 import WorkspaceChange
from sparring_gateway.access.rules.admission import Principal
from sparring_gateway.access.rules.state import (
    Change,
    Invitation,
    Key,
    Member,
    Versioned,
    Workspace,
    target_of,
)
from sparring_runtime.hosting.paging import PageRequest, page_of

T = TypeVar("T")
R = TypeVar("R", bound=Versioned)


def oldest_first(items: Iterable[R], request: PageRequest) -> tuple[list[R], str]:
    return page_of({it.first_version: it for it in items}, request)


def slice_of(items: Iterable[T], request: PageRequest) -> tuple[list[T], str]:
    """For a list that only grows."""
    return page_of(dict(enumerate(items, 1)), request)


def workspace(it: Workspace, principal: Principal) -> api.Workspace:
    return api.Workspace(
        id=it.id,
        name=it.name,
        role=principal.role_in(it.id),
        created_at=it.created_at,
        updated_at=it.updated_at,
        etag=str(it.version),
    )


def member(it: Member) -> api.Member:
    return api.Member(
        user_id=it.person.id,
        email=it.person.email,
        name=it.person.name,
        role=it.role,
        created_at=it.created_at,
        updated_at=it.updated_at,
        etag=str(it.version),
    )


def invitation(it: Invitation, now: datetime, token: str = "") -> api.Invitation:
    state = api.Invitation.STATE_PENDING if it.is_pending(now) else api.Invitation.STATE_EXPIRED
    if it.is_accepted or it.is_withdrawn:
        state = api.Invitation.STATE_ACCEPTED if it.is_accepted else api.Invitation.STATE_WITHDRAWN
    return api.Invitation(
        id=it.id,
        email=it.email,
        role=it.role,
        state=state,
        token=token,
        created_by=it.created_by,
        created_at=it.created_at,
        updated_at=it.updated_at,
        expires_at=it.expires_at,
    )


def api_key(it: Key, secret: str = "") -> api.ApiKey:
    return api.ApiKey(
        id=it.id,
        name=it.name,
        role=it.role,
        secret=secret,
        created_by=it.created_by,
        created_at=it.created_at,
        updated_at=it.updated_at,
        expires_at=it.expires_at,
        revoked_at=it.revoked_at,
    )


def change(workspace_id: str, it: Change) -> WorkspaceChange:
    return WorkspaceChange(
        type=type(it).__name__,
        actor=it.stamp.actor,
        time=it.stamp.time,
        target_id=target_of(workspace_id, it),
        role=getattr(it, "role", None),
        name=getattr(it, "name", None),
    )
