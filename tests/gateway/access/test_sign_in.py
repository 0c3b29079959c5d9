import stat
from uuid import uuid4

import aiohttp
import pytest
from yarl import URL

from sparring.v1.options_pb2 import ACCESS_OWNER, ACCESS_SIGNED_IN
from sparring_gateway.access.routes import SESSION_COOKIE
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.refusals import Refusal
from tests.gateway.access.replica import OWNER_KEY, new_email
from tests.support.hosted import hosted
from tests.support.openid_provider import CLIENT_ID, CLIENT_SECRET, openid_provider

BAD_TOKENS = [
    ({"age": 3600 + 31}, "has expired"),
    ({"age": -600}, "is not valid yet"),
    ({"nbf": 2**33}, "is not valid yet"),
    ({"exp": None}, "lacks its time"),
    ({"signed_by": "second"}, "is not signed by"),
    ({"aud": "another-application"}, "another audience"),
    ({"aud": [CLIENT_ID, "other"], "azp": "other"}, "another audience"),
    ({"iss": "https://issuer.example"}, "another issuer"),
    ({"algorithm": "none"}, "accepted algorithm"),
    ({"algorithm": "HS256"}, "accepted algorithm"),
    ({"email_verified": False}, "no verified email"),
    ({"email_verified": "false"}, "no verified email"),
    ({"email_verified": None}, "no verified email"),
    ({"sub": None}, "no subject"),
]


async def visit(browser, url, method="GET", **options):
    async with browser.request(method, url, allow_redirects=False, **options) as response:
        await response.read()
        return response


async def way_back(browser, server, **query):
    """Goes to the provider, and gives the callback URL that it sends the browser to."""
    to_provider = await visit(browser, f"{server.url}/auth/login", params=query)
    return (await visit(browser, to_provider.headers["Location"])).headers["Location"]


async def sign_in(browser, server, **query):
    return await visit(browser, await way_back(browser, server, **query))


def session_in(response):
    return response.cookies[SESSION_COOKIE].value


async def test_a_person_signs_in_and_lands_where_they_were_going(server, provider, browser):
    provider.visitor = {"email": "Ada" + (email := new_email()), "name": "Ada \0 🥊"}
    response = await sign_in(browser, server, next="/runs?page=2")

    assert (response.status, response.headers["Location"]) == (303, "/runs?page=2")
    cookie = response.cookies[SESSION_COOKIE]
    assert (cookie["httponly"], cookie["samesite"], cookie["secure"]) == (True, "Lax", "")
    identity = await server.call(cookie.value, "GetIdentity")
    assert (identity.email, identity.name) == ("ada" + email, "Ada \0 🥊")
    assert not identity.HasField("workspace")


async def test_another_replica_finishes_a_sign_in(server, start_replica, browser):
    other = await start_replica()
    other.access.sign_in.public_url = server.url
    callback = URL(await way_back(browser, server)).with_port(URL(other.url).port)
    assert await server.status(session_in(await visit(browser, callback)), "GetIdentity") == "OK"


async def test_the_client_secret_is_posted_where_the_provider_wants_that(server, provider, browser):
    provider.discovery = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    assert (await sign_in(browser, server)).status == 303


async def test_a_bad_id_token_is_refused_as_a_bearer_and_at_the_callback(server, provider, browser):
    email, before = new_email(), await server.log.head()
    for flaw, cause in BAD_TOKENS:
        with pytest.raises(Refusal, match=cause) as refusal:
            await server.access.admit(provider.id_token(email, **flaw), "", ACCESS_SIGNED_IN)
        assert refusal.value.code.name == "UNAUTHENTICATED"
    for flaw, cause in [
        *BAD_TOKENS,
        ({"nonce": "old"}, "another sign-in"),
        ({"nonce": None}, "another sign-in"),
    ]:
        provider.visitor = {"email": email, **flaw}
        response = await sign_in(browser, server)
        assert (response.status, SESSION_COOKIE in response.cookies) == (401, False)
        assert cause in await response.text()
    assert await server.log.head() == before


async def test_what_is_no_credential_at_all_is_unauthenticated(server):
    shapes = ["", "x", "..", "a.b.c", "e30.e30.", "W10.W10.", "MQ.MQ.MQ", "sps_x", "spk_x", "\0.\ud800.🥊"]
    for credential in [*shapes, "eyJhbGciOlsxXX0.e30.", "a." * 2 + "a" * 100_000]:
        assert await server.status(credential, "GetIdentity") == "UNAUTHENTICATED"


async def test_a_replayed_state_is_refused_even_if_the_provider_redeems_the_code(server, provider, browser):
    provider.redeems_codes_twice = True
    callback = await way_back(browser, server)
    cookies = {name: it.value for name, it in browser.cookie_jar.filter_cookies(URL(callback)).items()}
    assert (await visit(browser, callback)).status == 303

    replay = await visit(browser, callback, cookies=cookies)
    assert (replay.status, await replay.text()) == (401, "this sign-in has been used; start again\n")


async def test_a_sign_in_cannot_be_finished_in_another_browser(server, browser):
    callback = URL(await way_back(browser, server))
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as other:
        assert (await visit(other, callback)).status == 401
        own = URL(await way_back(other, server))
        assert (await visit(other, callback)).status == 401
        # With its own state and the first browser's code, it is PKCE that says no.
        response = await visit(other, own.update_query(code=callback.query["code"]))
        assert "invalid_grant" in await response.text()


async def test_a_sign_in_must_be_finished_within_ten_minutes(server, browser, clock):
    callback = await way_back(browser, server)
    clock.advance(minutes=10, seconds=1)
    assert (await visit(browser, callback)).status == 401


async def test_signing_in_never_leads_to_another_site(server, browser):
    for target in ("https://site.example", "//site.example", "/\\site.example", "/\t/site.example"):
        assert (await sign_in(browser, server, next=target)).headers["Location"] == "/"


async def test_a_new_signing_key_is_taken_up_and_the_old_one_dropped(server, provider, new_person):
    old = new_person()
    assert await server.status(old, "GetIdentity") == "OK"
    provider.key_id = "second"
    assert await server.status(new_person(), "GetIdentity") == "OK"
    for _ in range(20):
        assert await server.status(old, "GetIdentity") == "UNAUTHENTICATED"
    assert provider.key_fetches == 5


async def test_known_keys_serve_for_a_day_while_the_provider_is_down(server, provider, owner, clock):
    provider.is_down = True
    clock.advance(hours=23)
    assert await server.status(owner, "GetWorkspace") == "OK"
    clock.advance(hours=2)
    assert await server.status(owner, "GetWorkspace") == "UNAVAILABLE"
    assert await server.status(OWNER_KEY, "GetWorkspace") == "OK"


async def test_a_provider_that_names_another_issuer_is_not_trusted(server, provider, browser):
    provider.discovery = {"issuer": "https://issuer.example"}
    response = await visit(browser, f"{server.url}/auth/login")
    assert response.status == 503
    assert "SPARRING_OIDC_ISSUER" in await response.text()


async def test_a_session_lasts_a_week(server, browser, clock):
    session = session_in(await sign_in(browser, server))
    clock.advance(days=7, seconds=-1)
    assert await server.status(session, "GetIdentity") == "OK"
    clock.advance(seconds=1)
    assert await server.status(session, "GetIdentity") == "UNAUTHENTICATED"


async def test_signing_out_ends_the_session_on_every_replica(server, start_replica, browser):
    other, session = await start_replica(), session_in(await sign_in(browser, server))
    logout = f"{server.url}/auth/logout"
    assert (await visit(browser, logout)).status == 405
    assert (await visit(browser, logout, "POST", headers={"Origin": "https://site.example"})).status == 403
    assert await other.status(session, "GetIdentity") == "OK"

    assert (await visit(browser, logout, "POST", headers={"Origin": server.url})).status == 204
    assert await other.status(session, "GetIdentity") == "UNAUTHENTICATED"


async def test_by_default_only_owners_and_invited_people_get_in(start_replica, new_person):
    first, guest = new_email(), new_email()
    server = await start_replica(SIGN_UP="", OWNER_EMAILS=first.upper())
    assert await server.status(new_person(guest), "GetIdentity") == "PERMISSION_DENIED"
    assert (await server.access.admit(new_person(first), "", ACCESS_OWNER)).workspace == "default"

    invitation = await server.invite(new_person(first), email=guest)
    await server.call(new_person(guest), "AcceptInvitation", token=invitation.token)
    assert await server.status(new_person(guest), "CreateWorkspace", workspace={"name": "Mine"}) == (
        "PERMISSION_DENIED"
    )
    await server.call(new_person(guest), "LeaveWorkspace", workspace_id="default")
    assert await server.status(new_person(guest), "GetIdentity") == "PERMISSION_DENIED"


@pytest.mark.parametrize("claims", [{}, {"email_verified": None}], ids=["verified", "no address"])
async def test_an_invitation_that_names_nobody_lets_in_only_the_holder_of_its_link(
    start_replica, provider, new_person, browser, claims
):
    first = new_email()
    settings = {"SIGN_UP": "", "OWNER_EMAILS": first}
    if claims:
        tenant = str(uuid4())
        provider.discovery = {"issuer": f"{provider.issuer}/{{tenantid}}/v2.0"}
        provider.key_issuer = provider.discovery["issuer"]
        settings["OIDC_ISSUER"] = f"{provider.issuer}/organizations/v2.0"
        claims = claims | {"iss": f"{provider.issuer}/{tenant}/v2.0", "tid": tenant}
    server = await start_replica(**settings)
    owner = provider.id_token(first, xms_edov=True, **claims)
    plain, named = await server.invite(owner), await server.invite(owner, email=new_email())

    async def arrive(path):
        provider.visitor = {"email": new_email(), **claims}
        return await sign_in(browser, server, next=path)

    for path in ("/", "/invitation", "/invitation#guessed", f"/invitation#{named.token}"):
        assert (await arrive(path)).status == 403, path
    guest = session_in(await arrive(f"/invitation#{plain.token}"))
    assert (await server.call(guest, "AcceptInvitation", token=plain.token)).id == "default"
    late = await arrive(f"/invitation#{plain.token}")
    assert (late.status, "has been used" in await late.text()) == (403, True)


async def test_sign_up_by_domain_takes_that_domain_only(server, new_person):
    for domain in ("notexample.com", "mail.example.com", "example.com.example"):
        assert await server.status(new_person(new_email(domain)), "GetIdentity") == "PERMISSION_DENIED"


async def test_another_account_with_the_same_address_is_another_person(server, provider, owner):
    email = (await server.call(owner, "GetIdentity")).email
    assert await server.status(provider.id_token(email, sub="other"), "GetWorkspace") == "PERMISSION_DENIED"


async def test_the_local_link_signs_the_owner_in_and_no_other_link_does(server, browser):
    assert (await visit(browser, f"{server.url}/auth/local?token=")).status == 401
    path, _ = await server.access.local_owner(None)
    assert (await visit(browser, f"{server.url}{path}x")).status == 401
    session = session_in(await visit(browser, server.url + path))
    assert (await server.access.admit(session, "", ACCESS_OWNER)).workspace == "default"

    server.access.sign_in.public_url = "https://sparring.example"
    assert (await visit(browser, server.url + path)).cookies[SESSION_COOKIE]["secure"]


async def test_the_local_key_is_private_and_stays_until_it_is_revoked(server, start_replica, tmp_path):
    _, key = await server.access.local_owner(None)
    assert stat.S_IMODE((tmp_path / "gateway" / "owner.key").stat().st_mode) == 0o600
    restarted = await start_replica()
    assert (await restarted.access.local_owner(None))[1] == key

    actor = (await server.call(key, "GetIdentity")).actor
    await server.call(key, "RevokeApiKey", key_id=actor.removeprefix("key:"))
    _, replacement = await restarted.access.local_owner(None)
    assert await server.status(replacement, "ListApiKeys") == "OK"
    with pytest.raises(CannotStart, match="revoked"):
        await restarted.access.local_owner(key)
    assert await server.status(key, "GetIdentity") == "UNAUTHENTICATED"


async def test_changing_or_unsetting_the_owner_key_ends_the_old_one(server, start_replica):
    new = "another-key-" + new_email()
    await start_replica(OWNER_KEY=new)
    assert [await server.status(it, "ListApiKeys") for it in (OWNER_KEY, new)] == ["UNAUTHENTICATED", "OK"]
    await start_replica(OWNER_KEY="")
    assert await server.status(new, "ListApiKeys") == "UNAUTHENTICATED"


async def test_no_key_or_token_is_stored_or_logged_in_clear(server, owner, browser, caplog):
    caplog.set_level("DEBUG")
    path, local_key = await server.access.local_owner(None)
    callback = await way_back(browser, server)
    planted = [
        OWNER_KEY,
        CLIENT_SECRET,
        owner,
        local_key,
        path.partition("=")[2],
        *URL(callback).query.values(),
    ]
    planted += [session_in(await visit(browser, url)) for url in (callback, server.url + path)]
    planted += [(await server.new_key(owner, "ROLE_EDITOR")).secret, (await server.invite(owner)).token]

    rows = await server.log.database.fetch("SELECT stream, facts, coalesce(content, '') FROM events")
    stored = b"".join(stream.encode() + facts + content for stream, facts, content in rows)
    assert b"session/" in stored
    assert [it for it in planted if it.encode() in stored or it in caplog.text] == []


async def test_a_browser_signs_in_and_calls_the_api_through_the_public_port(
    shared_home, browser, monkeypatch
):
    from sparring_gateway.service import gateway_of

    async with openid_provider() as provider:
        provider.visitor = {"email": new_email()}
        for name, value in (
            provider.environment | {"SPARRING_OWNER_EMAILS": provider.visitor["email"]}
        ).items():
            monkeypatch.setenv(name, value)
        async with hosted(shared_home, ["gateway"]) as host:
            gateway = gateway_of(host)
            await sign_in(browser, gateway)
            url = f"{gateway.url}/sparring.v1.WorkspaceService/GetWorkspace"
            headers = {"Connect-Protocol-Version": "1", "Origin": gateway.url}
            reply = await (await visit(browser, url, "POST", json={}, headers=headers)).json()
    assert (reply["id"], reply["role"]) == ("default", "ROLE_OWNER")
