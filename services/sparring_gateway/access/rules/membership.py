"""Making a workspace, and who has which role in it."""

import re
from datetime import datetime

from sparring.v1 import access_events_pb2 as events
from sparring.v1 import access_pb2 as api
from sparring.v1.access_pb2 import ROLE_OWNER
from sparring_gateway.access.rules.fields import check_etag, checked_name, checked_role
from sparring_gateway.access.rules.plans import Plans
from sparring_gateway.access.rules.state import Change, Member, Person, State, Workspace
from sparring_runtime.events.event import DEFAULT_WORKSPACE
from sparring_runtime.hosting.refusals import already_exists, invalid, not_found, not_now

# An id is a token of NATS subjects, so it has no dot, wildcard or space.
_WORKSPACE_ID = re.compile(r"[a-z][a-z0-9-]{0,38}[a-z0-9]")


def create_workspace(
    state: State, plans: Plans, owner: Person, workspace_id: str, name: str, now: datetime
) -> list[Change]:
    if not _WORKSPACE_ID.fullmatch(workspace_id):
        raise invalid(
            "workspace_id", "must be 2 to 40 lowercase letters, digits and inner hyphens, a letter first"
        )
    checked_name("workspace.name", name)
    if workspace_id in state.workspaces:
        raise already_exists("workspace_id", "is taken")
    plans.check_workspace_limit(owner, None, now)
    return [events.WorkspaceCreated(name=name), events.MemberJoined(user_id=owner.id, role=ROLE_OWNER)]


def create_default_workspace(state: State) -> list[Change]:
    return [] if DEFAULT_WORKSPACE in state.workspaces else [events.WorkspaceCreated(name="Default")]


def make_owner(state: State, user_id: str) -> list[Change]:
    """Of the operator's workspace, "default"."""
    member = state.workspaces[DEFAULT_WORKSPACE].members.get(user_id)
    if member is None:
        return [events.MemberJoined(user_id=user_id, role=ROLE_OWNER)]
    return [] if member.role == ROLE_OWNER else [events.MemberRoleChanged(user_id=user_id, role=ROLE_OWNER)]


def rename(workspace: Workspace, name: str, etag: str) -> list[Change]:
    checked_name("workspace.name", name)
    check_etag(etag, workspace.version, "the workspace")
    return [] if name == workspace.name else [events.WorkspaceRenamed(name=name)]


def change_role(workspace: Workspace, plans: Plans, asked: api.Member, now: datetime) -> list[Change]:
    user_id, role = asked.user_id, asked.role
    member = _member(workspace, user_id, asked.etag)
    if checked_role("member.role", role) == member.role:
        return []
    _keep_an_owner(workspace, member)
    if role == ROLE_OWNER:
        plans.check_workspace_limit(member.person, workspace, now)
    return [*_withdrawals(workspace, user_id), events.MemberRoleChanged(user_id=user_id, role=role)]


def remove(workspace: Workspace, user_id: str, etag: str = "") -> list[Change]:
    _keep_an_owner(workspace, _member(workspace, user_id, etag))
    return [*_withdrawals(workspace, user_id), events.MemberRemoved(user_id=user_id)]


def _withdrawals(workspace: Workspace, user_id: str) -> list[Change]:
    """Whoever made an invitation knows its token, and could come back with it."""
    return [
        events.InvitationWithdrawn(invitation_id=it.id)
        for it in workspace.invitations.values()
        if it.created_by == f"user:{user_id}" and not (it.is_accepted or it.is_withdrawn)
    ]


def _member(workspace: Workspace, user_id: str, etag: str) -> Member:
    if user_id not in workspace.members:
        raise not_found(f'there is no member "{user_id}"')
    check_etag(etag, workspace.members[user_id].version, "the member")
    return workspace.members[user_id]


def _keep_an_owner(workspace: Workspace, leaving: Member) -> None:
    others = (it for it in workspace.members.values() if it is not leaving)
    if leaving.role == ROLE_OWNER and not any(it.role == ROLE_OWNER for it in others):
        raise not_now("a workspace needs an owner; make someone else one first")
