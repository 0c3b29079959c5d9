"""From a suite file, through the command."""

import asyncio
import os
import re
import secrets
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from aiohttp import web

from tests.models.stand_in import status

FRAMEWORKS_PYTHON = Path(sys.prefix, "tools/frameworks/bin/python")
CASES = [
    *(
        {
            "name": f"Remembers {n}",
            "scripted_messages": [f"I am {n}", "Hm", "Who am I?"],
            "checks": [{"type": "equals", "value": f"I am {n} | Hm | Who am I?"}],
            "expected_tool_calls": [{"tool": "refund", "forbidden": True}],
        }
        for n in range(20)
    ),
    {
        "name": "Expected",
        "scripted_messages": ['#call find {"id": 7}'],
        "expected_tool_calls": [{"tool": "find", "expected_params": {"id": 7}}],
    },
    {
        "name": "Forbidden",
        "scripted_messages": ["Hi", '#call refund {"id": 7}', "Bye"],
        "expected_tool_calls": [{"tool": "refund", "forbidden": True}],
    },
]
ONLY_THE_FORBIDDEN_FAILS = {it["name"]: "passed" for it in CASES} | {"Forbidden": "failed"}


def statuses(report):
    return {it["case"]: it["status"] for it in report["results"]}


def session_api(server, hold=None):
    """`hold` is awaited once a message is remembered, and before it is answered."""
    chats = {}

    async def reply(request):
        body = server.bodies[-1]
        if (chat := body["chat"]) is None:
            chats[chat := secrets.token_hex(4)] = []
        chats[chat].append(body["text"])
        await (hold(body) if hold else asyncio.sleep(0))
        called = re.findall(r"#call (\w+)", body["text"])
        did = [{"name": name, "input": {"id": 7}} for name in called]
        return web.json_response({"chat": {"id": chat}, "say": " | ".join(chats[chat]), "did": did})

    server.will(reply)
    return {
        "endpoint": server.url,
        "request_template": {"text": "{{last_message}}", "chat": "{{session}}"},
        "response_path": "say",
        "session_path": "chat.id",
        "tool_calls_path": "did",
    }


async def test_an_api_with_its_own_session_ids_remembers_and_never_mixes(sparring, server):
    suite = sparring.suite(agent=session_api(server), cases=CASES, concurrency=20)
    ran = await asyncio.to_thread(sparring, "run", suite, "--json", code=1)
    assert statuses(ran.json) == ONLY_THE_FORBIDDEN_FAILS


async def test_a_killed_run_with_sessions_resumes_to_the_same_results(sparring, server):
    is_held = asyncio.Event()

    async def hold(body):
        if body["text"] == "Hm" and not is_held.is_set():
            is_held.set()
            await asyncio.Event().wait()

    running = sparring.start("run", sparring.suite(agent=session_api(server, hold), cases=CASES[:1]))
    await is_held.wait()
    run_id = running.run_id
    running.kill()
    running.wait()
    resumed = await asyncio.to_thread(sparring, "resume", run_id, "--json")
    assert statuses(resumed.json) == {"Remembers 0": "passed"}


async def test_a_token_is_masked_in_all_that_a_run_shows(sparring, server):
    async def grant(request):
        return web.json_response({"access_token": "a-granted-token", "expires_in": 3600})

    runner = web.ServerRunner(web.Server(grant))
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    stream = 'data: {"t": "You sent a-granted-token"}\n\n'
    server.will(status(200, stream, "text/event-stream"))
    oauth = {
        "token_url": f"http://127.0.0.1:{runner.addresses[0][1]}",
        "client_id": "me",
        "client_secret": "pw",
    }
    case = {"name": "Echo", "initial_message": "Hi", "checks": [{"type": "contains", "value": "sent"}]}
    suite = sparring.suite(agent={"endpoint": server.url, "oauth": oauth, "response_path": "t"}, cases=[case])
    ran = await asyncio.to_thread(sparring, "run", suite, "--json")
    await runner.cleanup()
    assert "a-granted-token" not in ran.out + ran.err
    (said,) = ran.json["results"][0]["transcript"][1:]
    assert said["content"] == "You sent ***"
    assert ran.json["aggregate"]["first_token_p50_ms"] == said["first_token_ms"] <= said["latency_ms"]


@pytest.fixture
def reserved_address():
    """Bound but not listening, so that the command can take it and nobody else is given it."""
    with socket.socket() as held:
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


def test_a_text_only_endpoint_is_checked_on_its_openinference_spans(sparring, mock, reserved_address):
    environment = os.environ | mock.environment
    environment["OTEL_EXPORTER_OTLP_ENDPOINT"] = f"http://{reserved_address}"
    environment |= {"OTEL_EXPORTER_OTLP_COMPRESSION": "gzip", "OTEL_BSP_SCHEDULE_DELAY": "200"}
    command = [FRAMEWORKS_PYTHON, Path(__file__).with_name("traced_agent.py")]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as service:
        try:
            agent = {
                "endpoint": f"http://127.0.0.1:{int(service.stdout.readline())}",
                "request_template": {"text": "{{last_message}}", "chat": "{{conversation_id}}"},
                "response_path": "$",
                "traces": True,
            }
            suite = sparring.suite(agent=agent, cases=CASES, concurrency=20)
            ran = sparring.using(SPARRING_TRACES_LISTEN=reserved_address)("run", suite, "--json", code=1)
        finally:
            service.kill()
    assert statuses(ran.json) == ONLY_THE_FORBIDDEN_FAILS
    _, asked, result, said = ran.json["results"][20]["transcript"]
    assert (asked["tool_calls"][0]["function"]["name"], result["name"], result["content"]) == (
        "find",
        "find",
        "done",
    )
    # Two calls of the model, of 120 tokens each.
    assert said["token_count"] == 240
