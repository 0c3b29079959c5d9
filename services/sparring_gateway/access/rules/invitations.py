"""An invitation works once, for 7 days, unless it is withdrawn."""

from datetime import datetime, timedelta

from sparring.v1 import access_events_pb2 as events
from sparring.v1 import access_pb2 as api
from sparring.v1.access_pb2 import ROLE_OWNER
from sparring_gateway.access.rules.fields import checked_role, normal_email
from sparring_gateway.access.rules.plans import Plans
from sparring_gateway.access.rules.state import Change, Invitation, Person, Workspace
from sparring_runtime.hosting.refusals import already_exists, denied, invalid, not_found, not_now

_LIFETIME = timedelta(days=7)


def invite(
    workspace: Workspace, asked: api.Invitation, new_id: str, token_digest: str, now: datetime
) -> list[Change]:
    checked_role("invitation.role", asked.role)
    address = normal_email(asked.email) if asked.email else ""
    if address is None:
        raise invalid("invitation.email", "is not an email address")
    if address and any(it.person.email == address for it in workspace.members.values()):
        raise already_exists("invitation.email", "belongs to a member")
    return [
        events.InvitationCreated(
            invitation_id=new_id,
            token_digest=token_digest,
            email=address,
            role=asked.role,
            expires_at=now + _LIFETIME,
        )
    ]


def withdraw(workspace: Workspace, invitation_id: str) -> list[Change]:
    invitation = workspace.invitations.get(invitation_id)
    if invitation is None:
        raise not_found(f'there is no invitation "{invitation_id}"')
    if invitation.is_accepted:
        raise not_now("the invitation has been accepted; remove the member instead")
    return [] if invitation.is_withdrawn else [events.InvitationWithdrawn(invitation_id=invitation_id)]


def accept(
    workspace: Workspace, plans: Plans, invitation: Invitation, person: Person, now: datetime
) -> list[Change]:
    if invitation.email and invitation.email != person.email:
        raise denied("the invitation is for another email address")
    if invitation.is_accepted:
        raise not_now("the invitation has been used")
    if invitation.is_withdrawn:
        raise not_now("the invitation has been withdrawn")
    if now >= invitation.expires_at:
        raise not_now("the invitation has expired; ask for a new one")
    if person.id in workspace.members:
        raise not_now("you are already a member of this workspace")
    if invitation.role == ROLE_OWNER:
        plans.check_workspace_limit(person, workspace, now)
    return [
        events.InvitationAccepted(invitation_id=invitation.id),
        events.MemberJoined(user_id=person.id, role=invitation.role),
    ]
