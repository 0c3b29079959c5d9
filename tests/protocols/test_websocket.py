import asyncio
from contextlib import asynccontextmanager

import pytest
from aiohttp import web

from sparring_providers.models.url_policy import UrlPolicy
from tests.channels.stand_ins.network import serving
from tests.protocols.servers import talk

OWN_SHAPE = {"request_template": {"text": "{{last_message}}"}, "response_path": "delta"}


@asynccontextmanager
async def socket_server(frames_for, key=None):
    """`frames_for` gets all that the connection has heard. None closes it."""

    async def connect(request):
        if request.headers.get("X-Key") != key:
            raise web.HTTPUnauthorized
        await (socket := web.WebSocketResponse()).prepare(request)
        heard = []
        async for message in socket:
            heard.append(message.json())
            for frame in frames_for(heard):
                if frame is None:
                    await socket.close(code=1011, message=b"Boom")
                else:
                    await (socket.send_str if isinstance(frame, str) else socket.send_json)(frame)
        return socket

    async def redirect(_):
        raise web.HTTPTemporaryRedirect("/")

    async with serving(web.get("/", connect), web.get("/old", redirect)) as url:
        yield url.replace("http", "ws")


def streaming(heard):
    yield {"type": "tool_call", "name": "note", "arguments": {}}
    yield from ({"type": "token", "delta": it.get("text", "")} for it in heard)
    yield {"type": "done"}


async def test_each_conversation_has_its_own_connection_and_a_reply_may_be_many_frames():
    async with socket_server(streaming, key="a-long-secret") as url:
        agent = {"endpoint": url, "headers": {"X-Key": "a-long-secret"}, "end_of_reply": {"type": "done"}}
        logs = await asyncio.gather(*(talk(agent | OWN_SHAPE, f"{n}", "b", "c") for n in range(5)))

    assert [log.answers[-1] for log in logs] == [f"{n}bc" for n in range(5)]
    assert logs[0].calls == ["note"] * 3


async def test_by_default_it_is_sent_the_contract_and_answers_with_one_frame():
    async with socket_server(lambda heard: [f"{len(heard[-1]['messages'])} messages"]) as url:
        log = await talk({"endpoint": url}, "a", "b")

    assert log.answers == ["1 messages", "3 messages"]
    assert not log.turns[-1].shows_tool_calls


async def test_a_template_takes_files_as_an_http_endpoints_does():
    case = {"attachments": [{"url": "https://example.com/a.png", "name": "a.png"}]}
    template = {"text": "{{last_message}}", "files": "{{attachments}}"}
    async with socket_server(lambda heard: [f"{heard[-1]['text']} {heard[-1]['files'][0]['name']}"]) as url:
        log = await talk({"endpoint": url, "request_template": template}, "See", case=case)
        placeless = await talk({"endpoint": url} | OWN_SHAPE, "See", case=case)

    assert log.answers == ["See a.png"]
    assert "the request_template has no place for them" in placeless.failure.message


async def test_a_cases_own_metadata_may_have_a_key_named_setup():
    async with socket_server(lambda heard: [heard[-1]["metadata"]["setup"]]) as url:
        log = await talk({"endpoint": url}, "a", case={"metadata": {"setup": "gold"}})

    assert log.answers == ["gold"]


@pytest.mark.parametrize(
    ("frames", "path", "more", "cause"),
    [
        (["One", "Two"], "", {}, "set end_of_reply"),
        ([None], "", {}, "closed the connection before it answered (code 1011: Boom)"),
        ([{"error": "no credit"}], "", {}, "reported an error: no credit"),
        ([], "/old", {}, "redirects"),
        ([], "", {"local": False, "policy": UrlPolicy({})}, "may not be called from this server"),
    ],
)
async def test_a_socket_that_cannot_be_used_gives_a_clear_error(frames, path, more, cause):
    async with socket_server(lambda _: frames) as url:
        log = await talk({"endpoint": url + path}, "a", "b", "c", **more)

    assert cause in log.failure.message
