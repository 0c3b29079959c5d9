"""Someone's HTTP server, which checks each request with the Standard Webhooks library."""

import asyncio
import json
from dataclasses import dataclass

from aiohttp import web
from standardwebhooks import Webhook

from tests.support.ports import lasting_port

KEY = "T0123-B0456-key-in-the-path"


@dataclass
class Request:
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    def verified(self, secret):
        return Webhook(secret).verify(self.body, self.headers)


class Receiver:
    def __init__(self):
        self.port = lasting_port()
        self.url = f"http://127.0.0.1:{self.port}/services/{KEY}"
        self.asked, self.taken = [], []
        # Gives the response to a request, and may take its time.
        self.answer = self.accept
        self._runner = None

    async def accept(self, _):
        return web.Response(status=204)

    def refuse_with(self, status, when=lambda _: True, **options):
        async def answer(request):
            return web.Response(status=status, **options) if when(request) else web.Response()

        self.answer = answer

    async def start(self):
        app = web.Application()
        app.router.add_post(f"/services/{KEY}", self._handle)
        self._runner = web.AppRunner(app, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        return self

    async def stop(self):
        if runner := self._runner:
            self._runner = None
            await runner.cleanup()

    async def got(self, count):
        await eventually(lambda: len(self.taken) >= count)
        return self.taken

    async def _handle(self, incoming):
        self.asked.append(request := Request(dict(incoming.headers), await incoming.read()))
        response = await self.answer(request)
        if response.status < 300:
            self.taken.append(request)
        return response


async def eventually(condition, seconds=90):
    async with asyncio.timeout(seconds):
        while True:
            value = condition()
            if value := await value if asyncio.iscoroutine(value) else value:
                return value
            await asyncio.sleep(0.05)


def slack_texts(message):
    """The texts of a message, checked against Slack's Block Kit reference (text object, header block)."""
    assert message["text"] and len(message["blocks"]) <= 50
    texts = []
    for block in message["blocks"]:
        for it in block.get("elements") or [block["text"]]:
            assert 1 <= len(it["text"]) <= (150 if block["type"] == "header" else 3000)
            assert it["type"] == "plain_text" or block["type"] != "header"
            assert ("emoji" if it["type"] == "mrkdwn" else "verbatim") not in it
            texts.append(it["text"])
    return texts
