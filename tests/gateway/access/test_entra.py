"""Tokens as Microsoft Entra issues them: no `email_verified`, and `xms_edov` only where it was asked for.

The rules are from "Access tokens" and "Optional claims reference" of the Microsoft identity platform.
"""

from datetime import UTC, datetime
from uuid import uuid4

import pytest

from sparring_gateway.access.rules.sign_up import Identity, SignUp, identify
from sparring_gateway.access.rules.state import State
from sparring_runtime.hosting.refusals import Refusal
from tests.gateway.access.replica import new_email

TENANT, OTHER = str(uuid4()), str(uuid4())


@pytest.fixture
async def entra(provider, start_replica):
    provider.discovery = {"issuer": f"{provider.issuer}/{{tenantid}}/v2.0"}
    provider.key_issuer = provider.discovery["issuer"]
    return await start_replica(OIDC_ISSUER=f"{provider.issuer}/organizations/v2.0")


@pytest.fixture
def token(provider):
    def issued(email, tenant=TENANT, **claims):
        usual = {"iss": f"{provider.issuer}/{tenant}/v2.0", "tid": tenant, "email_verified": None}
        return provider.id_token(email, **usual | claims)

    return issued


async def test_an_address_counts_only_with_a_verified_domain_and_a_person_only_in_their_tenant(entra, token):
    email = new_email()
    ours = await entra.call(token(email, xms_edov=True), "GetIdentity")
    theirs = await entra.call(token(email, OTHER, xms_edov=True), "GetIdentity")
    assert (ours.email, ours.user_id != theirs.user_id) == (email, True)


def test_without_a_verified_address_or_an_open_invitation_nobody_signs_in():
    with pytest.raises(Refusal, match="no verified email address"):
        identify(
            State(),
            SignUp(domains=frozenset({"example.com"})),
            Identity("id", "", "", True),
            datetime.now(UTC),
        )


async def test_an_address_that_is_not_verified_fits_no_invitation(entra, provider, start_replica, token):
    owner, email = token(new_email(), xms_edov=True), new_email()
    await entra.new_workspace(owner)
    named = await entra.invite(owner, email=email)
    await entra.invite(owner)
    assert await entra.status(token(email), "GetIdentity") == "PERMISSION_DENIED"

    anyone = await start_replica(OIDC_ISSUER=f"{provider.issuer}/organizations/v2.0", SIGN_UP="anyone")
    for claims in ({"xms_edov": False}, {}):
        assert (await anyone.call(token(email, **claims), "GetIdentity")).email == ""
    assert await anyone.status(token(email), "AcceptInvitation", token=named.token) == "PERMISSION_DENIED"


@pytest.mark.parametrize("claims", [{"tid": OTHER}, {"tid": None}, {"tenant": "organizations"}])
async def test_a_token_must_name_its_own_tenant_as_its_issuer(entra, token, claims):
    assert await entra.status(token(new_email(), xms_edov=True, **claims), "GetIdentity") == "UNAUTHENTICATED"


async def test_one_tenants_key_signs_for_no_other(entra, provider, token):
    provider.key_issuer = f"{provider.issuer}/{OTHER}/v2.0"
    assert await entra.status(token(new_email(), xms_edov=True), "GetIdentity") == "UNAUTHENTICATED"
    assert await entra.status(token(new_email(), OTHER, xms_edov=True), "GetIdentity") == "OK"
