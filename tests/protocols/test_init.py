import pytest
import yaml
from aiohttp import web

from sparring_domain.agent_protocols.discovery import discover
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.secrets import Secrets
from tests.channels.stand_ins.network import serving
from tests.protocols.servers import talk
from tests.protocols.test_websocket import socket_server, streaming


async def found_at(url):
    async with ModelClient(Secrets({}, local=True)) as client:
        return (await discover(url, {}, client)).agent


def users_words(body):
    return " ".join(it["content"] for it in body["messages"] if it["role"] == "user")


def contract(body, memory):
    return {"messages": [{"role": "assistant", "content": f"Heard {users_words(body)}"}]}


def chat_completions(body, memory):
    assert body["model"] == "shop-1"
    return {"choices": [{"message": {"role": "assistant", "content": f"Heard {users_words(body)}"}}]}


def issues_sessions(body, memory):
    text, session = body["query"], body.get("thread_id") or f"s{len(memory)}"
    assert body.keys() <= {"query", "thread_id"}
    memory.setdefault(session, []).append(text)
    return {"data": {"answer": f"Heard {' '.join(memory[session])}", "thread_id": session}, "status": "ok"}


def takes_any_body(body, memory):
    heard = memory.setdefault(session := body.get("session_id", "default"), [])
    heard.append(body.get("prompt", ""))
    return {"reply": f"Heard {' '.join(heard)}", "session_id": session}


def names_missing_fields(body, memory):
    if missing := [{"loc": ["body", key]} for key in ["utterance"] if key not in body]:
        return web.json_response({"detail": missing}, status=422)
    (heard := memory.setdefault(body.get("chatId"), [])).append(body["utterance"])
    return web.Response(text=f"Heard {' '.join(heard)}")


@pytest.mark.parametrize(
    "service", [contract, chat_completions, issues_sessions, takes_any_body, names_missing_fields]
)
async def test_what_is_found_carries_a_conversation_of_several_turns(service):
    memory, path = {}, "/v1/chat/completions" if service is chat_completions else "/"

    async def respond(request):
        try:
            answer = service(await request.json(), memory)
        except (KeyError, AssertionError):
            raise web.HTTPBadRequest from None
        return answer if isinstance(answer, web.Response) else web.json_response(answer)

    async def models(_):
        return web.json_response({"data": [{"id": "shop-1"}]})

    async def openapi(_):
        content = {"application/json": {"schema": {"properties": {"utterance": {}, "chatId": {}}}}}
        return web.json_response({"paths": {"/": {"post": {"requestBody": {"content": content}}}}})

    async with serving(
        web.post(path, respond), web.get("/v1/models", models), web.get("/openapi.json", openapi)
    ) as url:
        log = await talk(await found_at(url), "one", "two")

    assert log.answers == ["Heard one", "Heard one two"]


async def test_a_websocket_that_streams_is_found(monkeypatch):
    monkeypatch.setattr("sparring_domain.agent_protocols.discovery._SILENCE_SECONDS", 1)
    async with socket_server(streaming) as url:
        log = await talk(await found_at(url), "one", "two")

    assert log.answers == ["one", "onetwo"]


async def test_a_service_that_answers_nothing_is_reported_in_its_own_words():
    async def refuse(_):
        raise web.HTTPBadRequest(text="tenant is required")

    async with serving(web.post("/chat", refuse)) as url:
        with pytest.raises(CallFailed, match=r"tenant is required.*request_template"):
            await found_at(f"{url}/chat")


@pytest.mark.parametrize("kind", ["a2a", "ag_ui"])
async def test_a_protocol_is_recognised(shops, kind):
    assert await found_at(shops[kind][kind]) == shops[kind]


def test_the_suite_for_a_url_runs(sparring, shops):
    assert "tool calls can be seen" in sparring("init", "--agent", shops["a2a"]["a2a"]).out
    sparring("run", "suite.yaml")


def test_the_suite_for_a_function_runs_from_its_own_folder(sparring, tmp_path):
    (tmp_path / "app.py").write_text("def reply(messages):\n    return 'Hi'\n")

    assert "nope" in sparring("init", "tests", "--agent", "app.py:nope", code=2).err
    assert not (tmp_path / "tests").exists()
    assert "No tool calls could be seen" in sparring("init", "tests", "--agent", "app.py:reply").out
    assert yaml.safe_load((tmp_path / "tests/suite.yaml").read_text())["agent"] == {
        "python": "../app.py:reply"
    }
    sparring("run", "tests/suite.yaml")
