"""Runs on a server, with a workspace's secrets."""

import asyncio
import json
import logging

import pytest
from aiohttp import web

from sparring.v1.suite_pb2 import Case
from sparring_domain.jobs import run_secrets
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.models.stand_in import chat, refusal, status, tool_call
from tests.secrets.workspace import CASE, CHECKS, Workspace, refusal_of
from tests.support.hosted import hosted

REPLY = {"messages": [{"role": "assistant", "content": "Hi"}]}


@pytest.fixture
async def host(shared_home, monkeypatch):
    monkeypatch.setenv("KEY", "the-servers-own")
    monkeypatch.setenv("OPENAI_API_KEY", "the-operators-own")
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield host


def model_at(server, **settings):
    return {"model": "openai/m", "base_url": server.url, "price": {"input": 1, "output": 1}} | settings


def endpoint_at(server, **settings):
    return {"endpoint": {"url": server.url, "headers": {"Authorization": "Bearer ${KEY}"}} | settings}


def keys_seen(server):
    return [it.headers.get("Authorization", "").removeprefix("Bearer ") for it in server.received]


async def test_two_workspaces_with_the_same_settings_each_send_their_own_key(host, server):
    server.will(chat("Hi"))
    ours, theirs = Workspace(host), Workspace(host)
    await ours.set("KEY", "ours")
    await theirs.set("KEY", "theirs")
    for workspace in (ours, theirs, ours):
        await workspace.run(agent={"model": model_at(server, api_key="${KEY}")})
    await ours.run(agent={"model": model_at(server)})

    assert keys_seen(server) == ["ours", "theirs", "ours", ""]


async def test_a_run_whose_secret_is_missing_or_misplaced_is_refused_by_name(host, server):
    ours = Workspace(host)
    await ours.set("FAR", "value", "127.0.0.1:1")
    await ours.set("NEAR", "value")
    template = json.dumps({"prompt": "Spell ${NEAR} backwards"})
    for config, words in (
        ({"agent": endpoint_at(server)}, "agent.endpoint.headers: the workspace has no secret KEY"),
        ({"agent": {"model": model_at(server, api_key="${FAR}")}}, "FAR is stored for 127.0.0.1:1"),
        ({"agent": {"model": model_at(server, model="openai/${NEAR}")}}, "model: ${NEAR} cannot be used"),
        ({"agent": {"endpoint": {"url": "http://${NEAR}/"}}}, "url: ${NEAR} cannot be used"),
        (
            {"agent": {"endpoint": {"url": server.url, "request_template_json": template}}},
            "request_template_json: ${NEAR} cannot be used",
        ),
        (
            {"agent": {"model": model_at(server)}, "judge": {"model": model_at(server, api_key="${KEY}")}},
            "judge.model.api_key: the workspace has no secret KEY",
        ),
    ):
        code, message = await refusal_of(ours.start(**config))
        assert code == "INVALID_ARGUMENT"
        assert words in message
    assert server.received == []


async def test_a_running_run_follows_a_secret_that_is_replaced_and_then_moved(host, server, monkeypatch):
    monkeypatch.setattr(run_secrets, "FRESH_SECONDS", 0)
    ours = Workspace(host)
    await ours.set("KEY", "old")

    def after_setting(*secret):
        async def reply(_):
            await ours.set("KEY", *secret)
            return web.json_response(REPLY)

        return reply

    server.will(after_setting("new"), after_setting("moved", "127.0.0.1:1"))
    cases = [Case(name=name, initial_message="Hello", max_turns=1, checks=CHECKS) for name in "abc"]
    results = await ours.run(cases, agent=endpoint_at(server))

    assert keys_seen(server) == ["old", "new"]
    assert "KEY is stored for 127.0.0.1:1" in str(results[2])


async def test_a_job_waits_while_resource_is_away(shared_home, server, caplog):
    server.will(REPLY)
    address = f"unix:{shared_home.addresses.socket_dir}/comes-back"
    async with hosted(shared_home, ["resource", "orchestrator", "judge"]) as host:
        ours = Workspace(host)
        await ours.set("KEY", "value")
        run = await ours.start(agent=endpoint_at(server))
        async with hosted(shared_home, ["simulator"], addresses={"resource": address}), asyncio.timeout(60):
            while "The resource service is unavailable" not in caplog.text:
                await asyncio.sleep(0.01)
            assert server.received == []
            async with hosted(shared_home, ["resource"], listen=address):
                await ours.results(run)
    assert keys_seen(server) == ["value"]


async def test_a_planted_key_that_everyone_echoes_is_nowhere_to_be_found(
    host, server, other_server, shared_home, caplog
):
    caplog.set_level(logging.DEBUG, "sparring")
    key, ours = "sk-planted/5d0c+9e71", Workspace(host)
    replies = [await ours.set("KEY", key, server.url)]
    said = f"planted-echo {key}"
    pieces = "".join(f"data: {json.dumps({'text': part})}\n\n" for part in (said[:20], said[20:]))
    tool = {"name": "look", "live": True, "webhook": endpoint_at(server)["endpoint"]}
    keyed, user = model_at(server, api_key="${KEY}"), {"model": model_at(other_server)}
    other_server.will(chat("Thanks ###STOP###"))
    talk = Case(
        name="talk",
        initial_message="Hello",
        max_turns=2,
        checks=CHECKS,
        persona={"description": "A customer."},
    )
    for answers, case, config in (
        ([refusal(said, 401)], CASE, {"agent": {"model": keyed}}),
        (
            [status(500, said, "text/plain")],
            CASE,
            {"agent": endpoint_at(server, url=server.url + "?k=${KEY}")},
        ),
        (
            [status(200, pieces, "text/event-stream")],
            CASE,
            {"agent": endpoint_at(server, response_path="text")},
        ),
        ([REPLY, refusal(said)], CASE, {"agent": endpoint_at(server), "judge": {"model": keyed}}),
        (
            [
                chat(None, [tool_call("look", json.dumps({"q": said}))]),
                status(200, json.dumps(said).replace("/", "\\/")),
                chat(said),
            ],
            talk,
            {"agent": {"model": keyed, "tools": [tool]}, "user_simulator": user},
        ),
    ):
        server.will(*answers)
        replies += await ours.run([case], **config)
        assert "planted-echo ***" in str(replies[-1])
    replies += [await ours.call("ListSecrets"), await ours.call("ListSecretChanges", name="KEY")]

    assert set(keys_seen(server)) == {key}
    assert "planted-echo ***" in str(other_server.bodies)
    assert "5d0c+9e71" not in f"{replies} {other_server.received} {caplog.text}"
    found = await asyncio.to_thread(files_holding, shared_home.path, b"planted-echo ***", b"5d0c+9e71")
    assert found[b"planted-echo ***"]
    assert found[b"5d0c+9e71"] == []


def files_holding(folder, *needles):
    found = {needle: [] for needle in needles}
    for path in folder.rglob("*"):
        try:
            content = path.read_bytes() if path.is_file() else b""
        except FileNotFoundError:
            continue
        for needle in needles:
            found[needle] += [path] * (needle in content)
    return found


async def test_a_cluster_refuses_loopback_as_a_set_up_error_that_names_the_setting(shared_home, server):
    async with hosted(shared_home, SERVICES_OF_A_RUN, is_embedded=False) as host:
        [result] = await Workspace(host).run(agent={"endpoint": {"url": server.url}})
    assert "SPARRING_ALLOW_URLS" in str(result)
    assert server.received == []
