"""Who may sign in, and who may start workspaces of their own."""

from dataclasses import dataclass
from datetime import datetime

from sparring.v1.access_events_pb2 import PersonIdentified
from sparring_gateway.access.rules.state import BUILT_IN_OWNER, Change, Person, State
from sparring_runtime.hosting.refusals import denied


@dataclass(frozen=True, slots=True)
class Identity:
    """What the provider vouches for. The id follows from issuer and subject, never from the address."""

    user_id: str
    # Empty when the provider does not vouch for it. Only an invitation that names nobody then fits.
    email: str
    name: str
    # False for a private account that merely has an address there.
    belongs_to_domain: bool


@dataclass(frozen=True)
class SignUp:
    owner_emails: frozenset[str] = frozenset()
    domains: frozenset[str] = frozenset()
    is_open: bool = False
    has_provider: bool = True

    def allows(self, email: str, belongs_to_domain: bool) -> bool:
        """Without an invitation."""
        by_domain = belongs_to_domain and email.rpartition("@")[2] in self.domains
        return self.is_open or by_domain or email in self.owner_emails


def identify(
    state: State, sign_up: SignUp, identity: Identity, now: datetime, link_digest: str = ""
) -> list[Change]:
    """`link_digest` is that of the token in the invitation's link that led here, if one did."""
    person = state.people.get(identity.user_id)
    is_member = bool(person and person.workspaces)
    is_welcome = sign_up.allows(identity.email, identity.belongs_to_domain)
    if not (is_member or is_welcome or _is_invited(state, identity.email, link_digest, now)):
        link = state.invitations_by_digest.get(link_digest)
        if link and not link.is_pending(now):
            raise denied("the invitation has been used, withdrawn or has expired; ask an owner for a new one")
        if not identity.email:
            raise denied(
                "your sign-in has no verified email address; open the link of an invitation that names no "
                "address, or ask the operator to add the claims email and xms_edov in Microsoft Entra"
            )
        raise denied(f"{identity.email} has no access to this server; ask an owner for an invitation")
    if person and Identity(person.id, person.email, person.name, person.belongs_to_domain) == identity:
        return []
    return [
        PersonIdentified(
            user_id=identity.user_id,
            email=identity.email,
            name=identity.name,
            is_private_account=not identity.belongs_to_domain,
        )
    ]


def check_may_create_workspace(sign_up: SignUp, person: Person) -> None:
    """Else a guest could make one, and so keep their access after being removed."""
    is_welcome = sign_up.allows(person.email, person.belongs_to_domain)
    if not (is_welcome or person.owned or person.id == BUILT_IN_OWNER):
        raise denied("on this server only an owner of a workspace can create another")


def _is_invited(state: State, email: str, link_digest: str, now: datetime) -> bool:
    """By address, or by holding the link of an invitation that names none."""
    return any(
        it.is_pending(now) and (it.email == email if it.email else token_digest == link_digest)
        for token_digest, it in state.invitations_by_digest.items()
    )
