"""The least of Telegram's Bot API that lets many users talk to a bot, on loopback."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from itertools import count
from typing import Any

from aiohttp import web

TOKEN = "1:benchmark"
_BOT = {"id": 1, "is_bot": True, "first_name": "Echo", "username": "echo_bot"}


class Telegram:
    def __init__(self) -> None:
        self._ids = count(1)
        self._updates: list[dict[str, Any]] = []
        self._news = asyncio.Event()
        self._awaited: dict[int, asyncio.Future[str]] = {}

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[str]:
        app = web.Application()
        app.add_routes([web.post(f"/bot{TOKEN}/{{method}}", self._call)])
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0, backlog=1024).start()
        try:
            yield f"http://127.0.0.1:{runner.addresses[0][1]}"
        finally:
            await runner.cleanup()

    async def say(self, user: int, text: str) -> str:
        """Gives the bot's reply."""
        message = self._message(user, text) | {"from": {"id": user, "is_bot": False, "first_name": "User"}}
        self._updates.append({"update_id": next(self._ids), "message": message})
        self._news.set()
        self._awaited[user] = asyncio.get_running_loop().create_future()
        return await self._awaited[user]

    def _message(self, user: int, text: str) -> dict[str, Any]:
        return {
            "message_id": next(self._ids),
            "date": 1,
            "chat": {"id": user, "type": "private"},
            "text": text,
        }

    async def _call(self, request: web.Request) -> web.Response:
        asked, result = await request.json(), dict[str, Any](_BOT)
        if request.match_info["method"] == "sendMessage":
            self._awaited.pop(asked["chat_id"]).set_result(asked["text"])
            result = self._message(asked["chat_id"], asked["text"])
        elif request.match_info["method"] == "getUpdates":
            self._updates = [it for it in self._updates if it["update_id"] >= asked.get("offset", 0)]
            if not self._updates and asked.get("timeout"):
                self._news.clear()
                await self._news.wait()
            return web.json_response({"ok": True, "result": self._updates[:100]})
        return web.json_response({"ok": True, "result": result})
