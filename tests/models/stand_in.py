"""A loopback HTTP server that gives the replies a test lines up, and keeps what it was sent."""

import json
import socket
import time
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from typing import Any

from aiohttp import web

from sparring_providers.models.retries import RetryPolicy

HASTY = RetryPolicy(first_backoff=0.001, longest_backoff=0.002)


@dataclass
class Received:
    method: str
    url: str
    headers: Any
    body: Any
    time: float


class StandIn:
    """A reply is JSON, `status(...)`, or an async handler. The last one repeats."""

    def __init__(self):
        self.url = ""
        self.replies = []
        self.received = []

    def will(self, *replies):
        self.replies = list(replies)

    @property
    def bodies(self):
        return [request.body for request in self.received]

    async def handle(self, request):
        raw = await request.content.read()
        body = json.loads(raw) if raw else None
        self.received.append(
            Received(request.method, str(request.url), request.headers, body, time.monotonic())
        )
        reply = self.replies.pop(0) if len(self.replies) > 1 else self.replies[0]
        return await reply(request) if callable(reply) else web.json_response(reply)


@asynccontextmanager
async def serving():
    stand_in = StandIn()
    runner = web.ServerRunner(web.Server(stand_in.handle, handler_cancellation=True), shutdown_timeout=0.1)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", 0).start()
    stand_in.url = f"http://127.0.0.1:{runner.addresses[0][1]}"
    try:
        yield stand_in
    finally:
        await runner.cleanup()


@contextmanager
def refusing_url():
    """A port of our own that is bound but not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def status(code, body="", content_type="application/json", **headers):
    async def reply(request):
        data = (body if isinstance(body, str) else json.dumps(body)).encode()
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return web.Response(status=code, body=data, headers={"Content-Type": content_type, **named})

    return reply


async def drop(request):
    request.transport.abort()
    return web.Response()


def refusal(message, code=400, **headers):
    return status(code, {"error": {"message": message, "type": "invalid_request_error"}}, **headers)


def chat(content, tool_calls=None, finish_reason="stop", usage=None):
    message = {"role": "assistant", "content": content, **({"tool_calls": tool_calls} if tool_calls else {})}
    return {
        "id": "chat-1",
        "object": "chat.completion",
        "created": 1,
        "model": "whatever",
        "choices": [{"index": 0, "finish_reason": finish_reason, "message": message}],
        "usage": usage or {"prompt_tokens": 100, "completion_tokens": 20, "total_tokens": 120},
    }


def tool_call(name, arguments="{}", id="call_1"):
    return {"id": id, "type": "function", "function": {"name": name, "arguments": arguments}}
