"""The people and workspaces of a server, as a fold over the directory's events."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, TypeAlias

from sparring.v1 import access_events_pb2 as events
from sparring.v1.access_pb2 import ROLE_OWNER, BillingPeriod, Role

# The person whom `sparring up` signs in, and for whom SPARRING_OWNER_KEY acts.
BUILT_IN_OWNER = "owner"
OPERATOR = "operator"

Change: TypeAlias = (
    events.PersonIdentified
    | events.WorkspaceCreated
    | events.WorkspaceRenamed
    | events.MemberJoined
    | events.MemberRoleChanged
    | events.MemberRemoved
    | events.InvitationCreated
    | events.InvitationAccepted
    | events.InvitationWithdrawn
    | events.ApiKeyCreated
    | events.ApiKeyRevoked
    | events.PlanSubscribed
    | events.PlanCancelled
)


@dataclass(slots=True, kw_only=True)
class Versioned:
    """Versions are the directory's. The first orders listings, and the last is the etag."""

    first_version: int
    version: int
    created_by: str
    created_at: datetime
    updated_at: datetime

    def touch(self, version: int, now: datetime) -> None:
        self.version, self.updated_at = version, now


@dataclass(slots=True)
class Person:
    id: str
    email: str = ""
    name: str = ""
    belongs_to_domain: bool = True
    # In the order of joining.
    workspaces: dict[str, "Workspace"] = field(default_factory=dict)

    @property
    def owned(self) -> list["Workspace"]:
        return [it for it in self.workspaces.values() if it.members[self.id].role == ROLE_OWNER]


@dataclass(slots=True)
class Member(Versioned):
    person: Person
    role: Role


@dataclass(slots=True)
class Invitation(Versioned):
    id: str
    workspace: str
    email: str
    role: Role
    expires_at: datetime
    is_accepted: bool = False
    is_withdrawn: bool = False

    def is_pending(self, now: datetime) -> bool:
        return not self.is_accepted and not self.is_withdrawn and now < self.expires_at


@dataclass(slots=True)
class Key(Versioned):
    id: str
    workspace: str
    name: str
    role: Role
    expires_at: datetime | None
    # Set for the built-in owner's keys, which act as that person.
    source: str
    revoked_at: datetime | None = None
    is_superseded: bool = False

    @property
    def was_revoked_by_an_owner(self) -> bool:
        """No restart may undo that."""
        return bool(self.revoked_at and not self.is_superseded)

    def is_live(self, now: datetime) -> bool:
        return self.revoked_at is None and (self.expires_at is None or now < self.expires_at)


@dataclass(slots=True)
class Subscription:
    plan_id: str
    period: BillingPeriod
    started_at: datetime
    is_granted: bool
    renews: bool


@dataclass(slots=True)
class Workspace(Versioned):
    id: str
    name: str
    members: dict[str, Member] = field(default_factory=dict)
    # By user id, what each was called on leaving. No event holds a copy, so erasing a name erases this.
    former_members: dict[str, str] = field(default_factory=dict)
    invitations: dict[str, Invitation] = field(default_factory=dict)
    keys: dict[str, Key] = field(default_factory=dict)
    subscription: Subscription | None = None
    # Set once a subscription has been cancelled.
    subscription_ends_at: datetime | None = None
    subscription_version: int = 0
    history: list[Change] = field(default_factory=list)


@dataclass
class State:
    version: int = 0
    people: dict[str, Person] = field(default_factory=dict)
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    keys: dict[str, Key] = field(default_factory=dict)
    keys_by_digest: dict[str, Key] = field(default_factory=dict)
    invitations_by_digest: dict[str, Invitation] = field(default_factory=dict)
    # By request key, the request's digest and the id of what it made, so that a retry gets the same.
    answered: dict[str, tuple[str, str]] = field(default_factory=dict)

    def apply(self, workspace_id: str, change: Change) -> None:
        self.version += 1
        stamp = change.stamp
        if stamp.request_key:
            made = stamp.request_digest, target_of(workspace_id, change)
            self.answered.setdefault(stamp.request_key, made)
        if isinstance(change, events.PersonIdentified):
            person = self._person(change.user_id)
            person.email, person.name = change.email, change.name
            person.belongs_to_domain = not change.is_private_account
            return
        self._change_workspace(workspace_id, change, stamp.time.ToDatetime(UTC))
        self.workspaces[workspace_id].history.append(change)

    def _person(self, user_id: str) -> Person:
        return self.people.setdefault(user_id, Person(user_id))

    def _change_workspace(self, workspace_id: str, change: Change, now: datetime) -> None:
        new: dict[str, Any] = {
            "first_version": self.version,
            "version": self.version,
            "created_by": change.stamp.actor,
            "created_at": now,
            "updated_at": now,
        }
        if isinstance(change, events.WorkspaceCreated):
            self.workspaces[workspace_id] = Workspace(workspace_id, change.name, **new)
        workspace = self.workspaces[workspace_id]
        match change:
            case events.WorkspaceRenamed():
                workspace.name = change.name
                workspace.touch(self.version, now)
            case events.MemberJoined():
                person = self._person(change.user_id)
                person.workspaces[workspace_id] = workspace
                workspace.former_members.pop(person.id, None)
                workspace.members[person.id] = Member(person, change.role, **new)
            case events.MemberRoleChanged():
                workspace.members[change.user_id].role = change.role
                workspace.members[change.user_id].touch(self.version, now)
            case events.MemberRemoved():
                person = workspace.members.pop(change.user_id).person
                del person.workspaces[workspace_id]
                workspace.former_members[person.id] = person.name or person.email
            case events.InvitationCreated():
                until = change.expires_at.ToDatetime(UTC)
                made = Invitation(change.invitation_id, workspace_id, change.email, change.role, until, **new)
                workspace.invitations[made.id] = self.invitations_by_digest[change.token_digest] = made
            case events.InvitationAccepted():
                workspace.invitations[change.invitation_id].is_accepted = True
                workspace.invitations[change.invitation_id].touch(self.version, now)
            case events.InvitationWithdrawn():
                workspace.invitations[change.invitation_id].is_withdrawn = True
                workspace.invitations[change.invitation_id].touch(self.version, now)
            case events.ApiKeyCreated():
                expiry = change.expires_at.ToDatetime(UTC) if change.HasField("expires_at") else None
                key = Key(change.key_id, workspace_id, change.name, change.role, expiry, change.source, **new)
                workspace.keys[key.id] = self.keys[key.id] = self.keys_by_digest[change.secret_digest] = key
            case events.ApiKeyRevoked():
                key = workspace.keys[change.key_id]
                key.revoked_at, key.is_superseded = key.revoked_at or now, change.superseded
                key.touch(self.version, now)
            case events.PlanSubscribed():
                workspace.subscription = Subscription(
                    change.plan_id, change.period, now, change.granted, change.renews
                )
                workspace.subscription_ends_at, workspace.subscription_version = None, self.version
            case events.PlanCancelled():
                workspace.subscription_ends_at = change.ends_at.ToDatetime(UTC)
                workspace.subscription_version = self.version


def target_of(workspace_id: str, change: Change) -> str:
    """The id of what an event is about."""
    names = ("user_id", "invitation_id", "key_id", "plan_id")
    return next((getattr(change, name) for name in names if hasattr(change, name)), workspace_id)
