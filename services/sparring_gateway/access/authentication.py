"""Finds the principal behind a credential: an API key, a session or an ID token."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sparring_gateway.access.built_in_owner import AS_OPERATOR
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules.admission import Principal, of_key, of_person
from sparring_gateway.access.rules.membership import make_owner
from sparring_gateway.access.rules.sign_up import Identity, SignUp, identify
from sparring_gateway.access.rules.state import Person
from sparring_gateway.access.sessions import NO_WORKSPACE, Sessions
from sparring_gateway.access.tokens import SESSION_PREFIX, digest
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import unauthenticated

if TYPE_CHECKING:
    from sparring_gateway.access.openid.provider import Provider


@dataclass
class Authentication:
    directory: Directory
    sessions: Sessions
    sign_up: SignUp
    provider: "Provider | None"

    async def principal(self, credential: str) -> Principal:
        if not credential:
            raise unauthenticated("sign in, or send an API key (SPARRING_API_KEY) as a bearer token")
        state = await self.directory.current()
        if key := state.keys_by_digest.get(digest(credential)):
            if not key.is_live(self.directory.clock()):
                raise unauthenticated(f"the API key has {'been revoked' if key.revoked_at else 'expired'}")
            return of_key(state, key)
        if credential.startswith(SESSION_PREFIX):
            user_id = await self.sessions.user_of(credential)
            if user_id is None:
                raise unauthenticated("the session has ended; sign in again")
            return of_person(state.people[user_id])
        if self.provider and credential.count(".") == 2:
            identity = await self.provider.verify(credential)
            return of_person(await self.sign_in_person(identity, refresh=False))
        raise unauthenticated("the API key is not known here; check SPARRING_API_KEY")

    async def sign_in_person(
        self, identity: Identity, *, refresh: bool = True, invitation_token: str = ""
    ) -> Person:
        """Signs a person in, if the rules allow it. With `refresh`, a changed name or address is recorded."""
        state = await self.directory.current()
        link = digest(invitation_token) if invitation_token else ""
        # Two bearer tokens of one person may differ, and would otherwise write at every call.
        changes = identify(state, self.sign_up, identity, self.directory.clock(), link)
        if changes and (refresh or identity.user_id not in state.people):
            caller = Caller(NO_WORKSPACE, f"user:{identity.user_id}")
            await self.directory.change(
                caller, lambda state, now: identify(state, self.sign_up, identity, now, link)
            )
        if identity.email in self.sign_up.owner_emails and make_owner(state, identity.user_id):
            await self.directory.change(AS_OPERATOR, lambda state, _: make_owner(state, identity.user_id))
        return state.people[identity.user_id]
