"""Whether a known caller may make a call. Whatever no rule allows is denied."""

from dataclasses import dataclass

from sparring.v1.access_pb2 import ROLE_EDITOR, ROLE_OWNER, ROLE_UNSPECIFIED, ROLE_VIEWER, Role
from sparring.v1.options_pb2 import ACCESS_EDITOR, ACCESS_OWNER, ACCESS_SIGNED_IN, ACCESS_VIEWER
from sparring_gateway.access.rules.state import BUILT_IN_OWNER, Key, Person, State, Workspace
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import denied, not_found

_LEAST_ROLE: dict[int, Role] = {
    ACCESS_VIEWER: ROLE_VIEWER,
    ACCESS_EDITOR: ROLE_EDITOR,
    ACCESS_OWNER: ROLE_OWNER,
}


@dataclass(frozen=True, slots=True)
class Principal:
    """A person, a workspace's key, or a key that acts as the built-in owner."""

    actor: str
    person: Person | None = None
    key: Key | None = None

    @property
    def workspace_ids(self) -> list[str]:
        if self.person:
            return list(self.person.workspaces)
        return [self.key.workspace] if self.key else []

    def role_in(self, workspace_id: str) -> Role:
        if self.person:
            workspace = self.person.workspaces.get(workspace_id)
            return workspace.members[self.person.id].role if workspace else ROLE_UNSPECIFIED
        return self.key.role if self.key and self.key.workspace == workspace_id else ROLE_UNSPECIFIED

    def require_person(self) -> Person:
        if self.person is None:
            raise denied("only a person can do this, not a workspace's API key")
        return self.person


def of_person(person: Person) -> Principal:
    return Principal(f"user:{person.id}", person)


def of_key(state: State, key: Key) -> Principal:
    return Principal(f"key:{key.id}", state.people.get(BUILT_IN_OWNER) if key.source else None, key)


def principal_of(state: State, caller: Caller) -> Principal:
    """The principal behind a caller that `admit` returned."""
    kind, _, identifier = caller.actor.partition(":")
    if kind == "user" and identifier in state.people:
        return of_person(state.people[identifier])
    if kind == "key" and identifier in state.keys:
        return of_key(state, state.keys[identifier])
    return Principal(caller.actor)


def workspace_of(state: State, caller: Caller) -> Workspace:
    if caller.workspace not in state.workspaces:
        raise not_found(f'there is no workspace "{caller.workspace}"')
    return state.workspaces[caller.workspace]


def admit(principal: Principal, asked: str, needed: int) -> Caller:
    """The caller's workspace is one that they have a role in, or else empty."""
    if needed != ACCESS_SIGNED_IN and needed not in _LEAST_ROLE:
        raise denied("this call is not open to clients")
    own = principal.key.workspace if principal.key else next(iter(principal.workspace_ids), "")
    workspace = asked or own
    role = principal.role_in(workspace)
    if needed == ACCESS_SIGNED_IN and principal.person:
        return Caller(workspace if role else "", principal.actor)
    if not workspace:
        raise denied("you are in no workspace yet; accept an invitation or create one")
    if not role:
        # The same whether or not it exists.
        raise denied(f'you have no role in the workspace "{workspace}"')
    if role < (least := _LEAST_ROLE.get(needed, ROLE_VIEWER)):
        raise denied(f"this call needs {Role.Name(least)}, and you have {Role.Name(role)}")
    return Caller(workspace, principal.actor)
