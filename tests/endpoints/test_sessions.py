import asyncio
import json
from base64 import b64decode

import pytest
import pytest_asyncio
from aiohttp import web
from yarl import URL

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.endpoint import EndpointAgent
from sparring_domain.agents.preparation import PreparedAgent
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.suite.inline_secrets import name_for_keeping, take_secrets
from sparring_domain.suite.secret_uses import conversation_uses
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets, Stored
from tests.models.stand_in import chat, drop, status, tool_call
from tests.simulator.play import REF, Log, model, play, says

TWO = {"scripted_messages": ["a", "b"]}
THREE = {"scripted_messages": ["a", "b", "c"]}
AWKWARD = "../x?y=1&z#@evil.example/é\r\nX-Evil: 1; admin=1"


def agent(url, **keys):
    return EndpointAgent.model_validate({"endpoint": url, **keys}).message()


def sent(server, header):
    return [it.headers.get(header) for it in server.received]


async def test_a_session_is_null_at_first_and_then_the_latest_that_was_given(server):
    server.will(says("1", id=0), says("2"), says("3", id="next"), says("4"))
    keys = {"request_template": {"s": "{{session}}"}, "headers": {"X-S": "{{session}}"}, "session_path": "id"}
    settings = agent(server.url + "/c/{{session}}?s={{session}}&v=1", **keys)
    await play(settings, {"scripted_messages": list("abcd")})
    assert settings.stateful
    assert [it["s"] for it in server.bodies] == [None, 0, 0, "next"]
    assert sent(server, "X-S") == [None, "0", "0", "next"]
    assert [URL(it.url).path_qs for it in server.received[:2]] == ["/c/?v=1", "/c/0?s=0&v=1"]


async def test_a_session_may_come_in_a_header_or_a_stream(server):
    server.will(status(200, says("1"), X_Chat="h"))
    await play(agent(server.url, session_header="x-chat"), TWO)
    server.will(
        status(200, 'event: start\ndata: {"id": "e"}\n\ndata: {"id": 1, "t": "Hi"}\n\n', "text/event-stream")
    )
    await play(agent(server.url, session_path="$[?@.event == 'start'].id", response_path="t"), TWO)
    assert [it["metadata"]["session"] for it in server.bodies] == [None, "h", None, "e"]


async def test_a_reply_that_gives_no_session_is_an_error(server):
    server.will(says("1", id="x"))
    log = await play(agent(server.url, session_path="ID"), TWO)
    assert 'gave no session: its reply has nothing at "ID"' in log.failure.message


async def test_a_request_opens_the_session_once_and_later_ids_do_not_replace_it(server):
    server.will(status(201, {"id": "t/1"}, Set_Cookie="who=ann"), says("1", id="m1"), says("2", id="m2"))
    opening = {"url": f"{server.url}/threads", "request_template": {"case": "{{test_case_id}}"}}
    keys = {"session_request": opening, "session_path": "id", "headers": {"X-Key": "k"}}
    log = await play(agent(server.url + "/threads/{{session}}/say", **keys), TWO)
    assert log.said == ["a", "1", "b", "2"]
    assert server.bodies[0] == {"case": "A case"}
    assert [URL(it.url).raw_path for it in server.received] == ["/threads", *["/threads/t%2F1/say"] * 2]
    assert (sent(server, "X-Key"), sent(server, "Cookie")) == (["k"] * 3, [None, "who=ann", "who=ann"])


async def test_another_origin_that_opens_the_session_gets_none_of_the_endpoints_headers(server, other_server):
    other_server.will({})
    server.will(says("1"))
    await play(agent(server.url, session_request=other_server.url, headers={"X-Key": "k"}), TWO)
    assert (sent(other_server, "X-Key"), sent(server, "X-Key")) == ([None], ["k", "k"])


async def test_cookies_are_kept_for_each_conversation_and_never_recorded(server):
    first, gone = (status(200, says("ok"), Set_Cookie=it) for it in ("s=a/b=; Secure", "s=; Max-Age=0"))
    for cookies, expected in ((None, [None, "s=a/b=", None]), (False, [None] * 3)):
        server.received.clear()
        server.will(first, gone, first)
        log = await play(agent(server.url, cookies=cookies), THREE)
        assert sent(server, "Cookie") == expected
        assert "a/b" not in str(log.events)


async def test_a_conversation_that_had_cookies_starts_again_when_resumed(server):
    server.will(status(200, says("ok"), Set_Cookie="s=1"))
    earlier = await play(agent(server.url), TWO)
    server.received.clear()
    secrets, log = Secrets({}, local=True), Log()
    async with ModelClient(secrets) as client:
        await Simulator(client).converse(
            REF, RunConfig(agent=agent(server.url)), Case(**TWO), None, earlier.events[:2], log.record
        )
    assert [len(it["messages"]) for it in server.bodies] == [1, 3]


async def test_a_message_that_a_session_may_have_kept_is_not_sent_to_it_twice(server):
    server.will(says("1", id="old"), drop, says("1", id="new"), says("2"))
    secrets = Secrets({}, local=True)
    config = RunConfig(agent=agent(server.url + "/?q={{last_message}}&s={{session}}", session_path="id"))
    async with ModelClient(secrets) as client:
        await Simulator(client).converse(REF, config, Case(**TWO), None, (), Log().record)
    assert [URL(it.url).query_string for it in server.received] == ["q=a", "q=b&s=old", "q=a", "q=b&s=new"]


async def test_a_get_has_no_body(server):
    server.will(says("1"))
    await play(agent(server.url + "/?q={{last_message}}", method="get"), TWO)
    assert [(it.method, it.body) for it in server.received] == [("GET", None)] * 2


async def test_a_users_text_stays_text_in_urls_and_headers(server):
    server.will(says("ok"))
    headers = {"X-Said": "{{last_message}}", "Cookie": "said={{last_message}}"}
    url = server.url + "/say/{{last_message}}/now?q={{last_message}}"
    await play(agent(url, headers=headers), {"scripted_messages": [AWKWARD]})
    (request,) = server.received
    assert (URL(request.url).parts, dict(URL(request.url).query)) == (
        ("/", "say", AWKWARD, "now"),
        {"q": AWKWARD},
    )
    assert request.headers["X-Said"] == "../x?y=1&z#@evil.example/%C3%A9%0D%0AX-Evil: 1; admin=1"
    assert ";" not in request.headers["Cookie"]
    assert "X-Evil" not in request.headers
    log = await play(agent(url), {"scripted_messages": [".."]})
    assert "would lead to another URL" in log.failure.message
    assert len(server.received) == 1


async def test_a_webhook_takes_arguments_and_ids_in_its_url_and_headers(server, other_server):
    calls = [{"id": "A/1", "chat": "other"}, {"id": ".."}, {}]
    server.will(chat(None, [tool_call("find", json.dumps(it)) for it in calls]), chat("Done"))
    other_server.will({"state": "sent"})
    url = other_server.url + "/orders/{{id}}?chat={{conversation_id}}"
    tool = {
        "name": "find",
        "live": True,
        "webhook": {"url": url, "method": "GET", "headers": {"X-A": "{{metadata.a}}"}},
    }
    log = await play(model(server, tools=[tool]), {"initial_message": "Hi", "metadata_json": '{"a": 5}'})
    (request,) = other_server.received
    assert (URL(request.url).raw_path, URL(request.url).query["chat"]) == ("/orders/A%2F1", "c0ffee")
    assert request.headers["X-A"] == "5"
    assert ["error" in it.content for it in log.turns if it.role == "tool"] == [False, True, True]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"endpoint": "http://{{last_message}}.example/"}, "placeholder in its host"),
        ({"endpoint": "http://h{{last_message}}"}, "placeholder in its host"),
        ({"headers": {"Host": "{{last_message}}"}}, "placeholder in its host"),
        ({"endpoint": "http://h/{{sesion}}"}, "unknown {{sesion}}"),
        ({"request_template": {"s": "{{session}}"}}, "add a session_path"),
        ({"request_template": {"q": "{{last_message}}"}, "session_path": "id"}, "never given back"),
        ({"tool_calls_path": "$[?"}, "or JSONPath"),
    ],
)
def test_settings_that_cannot_work_are_refused(keys, cause):
    with pytest.raises(ValueError, match=cause.replace("{", r"\{")):
        EndpointAgent.model_validate({"endpoint": "http://h/"} | keys)


class Issuer:
    """Follows RFC 6749, and takes the client's secret in one place only."""

    url, in_body, seconds, count = "", False, 3600, 0

    async def grant(self, request):
        form = await request.post()
        basic = b64decode(request.headers.get("Authorization", "").removeprefix("Basic ")).decode()
        in_body = (form.get("client_id"), form.get("client_secret")) == ("me", "s&cret:1")
        if not (in_body and not basic if self.in_body else basic == "me:s%26cret%3A1" and not in_body):
            return web.json_response({"error": "invalid_client"}, status=401)
        assert (form["grant_type"], form["scope"]) == ("client_credentials", "chat")
        self.count += 1
        return web.json_response({"access_token": f"granted-{self.count}", "expires_in": self.seconds})

    def settings(self, secret="s&cret:1"):
        return {"token_url": self.url, "client_id": "me", "client_secret": secret, "scope": "chat"}


@pytest_asyncio.fixture
async def issuer():
    made = Issuer()
    runner = web.ServerRunner(web.Server(made.grant))
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    made.url = f"http://127.0.0.1:{runner.addresses[0][1]}/token"
    yield made
    await runner.cleanup()


async def test_conversations_share_one_token_and_one_renewal_when_it_is_revoked(server, issuer):
    async def reply(request):
        is_revoked = request.headers["Authorization"] == "Bearer granted-1"
        return web.json_response(says("ok"), status=401 if is_revoked else 200)

    server.will(reply)
    secrets, logs = Secrets({}, local=True), [Log() for _ in range(10)]
    config = RunConfig(agent=agent(server.url, oauth=issuer.settings()))
    async with ModelClient(secrets) as client:
        simulator = Simulator(client)
        await asyncio.gather(
            *(simulator.converse(REF, config, Case(**TWO), None, (), it.record) for it in logs)
        )
    assert [it.said for it in logs] == [["a", "ok", "b", "ok"]] * 10
    assert issuer.count == 2


async def test_an_expired_token_is_renewed_also_where_the_secret_goes_in_the_body(server, issuer):
    issuer.in_body, issuer.seconds = True, 0
    server.will(says("ok"))
    await play(agent(server.url, oauth=issuer.settings()), TWO)
    assert sent(server, "Authorization") == ["Bearer granted-1", "Bearer granted-2"]


async def test_refused_credentials_and_tokens_are_errors_that_show_neither(server, issuer):
    failure = (await play(agent(server.url, oauth=issuer.settings("wrong")), TWO)).failure
    assert failure.is_setup
    assert "invalid_client" in failure.message
    server.will(status(401, {"error": "granted-2 is no good"}))
    assert "*** is no good" in (await play(agent(server.url, oauth=issuer.settings()), TWO)).failure.message


def test_on_a_server_a_secret_earns_no_token_for_a_host_that_it_is_not_stored_for():
    oauth = {"token_url": "https://id.example/token", "client_id": "me", "client_secret": "written-out"}
    config = RunConfig(agent=agent("https://agent.example/", oauth=oauth))
    inline = take_secrets(config)
    assert {it.url for it in conversation_uses(config, Secrets({}, local=True))} == {
        oauth["token_url"],
        "https://agent.example/",
    }
    (kept,) = name_for_keeping(config, inline, b"key")
    assert "written-out" not in str(config)
    secrets = Secrets({}, local=False, stored={kept.name: Stored(kept.value, kept.hosts)})
    PreparedAgent(config.agent, ModelClient(secrets))
    config.agent.endpoint.url = "https://other.example/"
    with pytest.raises(CallFailed, match=r"is not sent to other\.example"):
        PreparedAgent(config.agent, ModelClient(secrets))
