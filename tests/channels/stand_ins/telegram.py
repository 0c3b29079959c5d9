"""Telegram's Bot API: getMe, getUpdates with its offsets, and sendMessage."""

import asyncio
import time
from contextlib import suppress

from aiohttp import web

from tests.channels.stand_ins.network import Network

BOT = {"id": 1, "is_bot": True, "first_name": "Shop", "username": "shop_bot"}


class Telegram(Network):
    type, limit = "telegram", 4096

    def __init__(self):
        super().__init__()
        self.token = "1234567:telegram-token"
        self.unconfirmed = []
        self.polls = self.most_polls = 0
        self._news = asyncio.Event()

    routes = property(lambda self: [web.post("/bot{token}/{method}", self._call)])
    config = property(lambda self: {"token": self.token})
    environment = property(lambda self: {"SPARRING_TELEGRAM_URL": self.url})

    async def say(self, user, text, *, in_group=False):
        photo = [{"file_id": "a", "file_unique_id": "b", "width": 1, "height": 1}]
        message = _message(next(self.ids), user, {"id": user, "is_bot": False, "first_name": "Ann"})
        message |= {"photo": photo} if text is None else {"text": text}
        if in_group:
            message["chat"] = {"id": -5, "type": "group", "title": "Friends"}
        return await self.repeat({"update_id": next(self.ids), "message": message})

    async def repeat(self, update):
        self.unconfirmed.append(update)
        self._news.set()
        return update

    async def revoke(self):
        self.token += "2"
        self._news.set()

    async def _call(self, request):
        if request.match_info["token"] != self.token:
            return _error(401, "Unauthorized")
        method = {"getMe": self._me, "getUpdates": self._updates, "sendMessage": self._send}
        result = await method[request.match_info["method"]](await request.json())
        return (
            result if isinstance(result, web.Response) else web.json_response({"ok": True, "result": result})
        )

    async def _me(self, _):
        return BOT

    async def _updates(self, asked):
        self.unconfirmed = [it for it in self.unconfirmed if it["update_id"] >= asked.get("offset", 0)]
        self._news.clear()
        self.polls += 1
        self.most_polls = max(self.most_polls, self.polls)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(0 if self.unconfirmed else asked.get("timeout", 0)):
                    await self._news.wait()
        finally:
            self.polls -= 1
        return self.unconfirmed[:100]

    async def _send(self, asked):
        user, text = asked["chat_id"], asked["text"]
        if self.must_wait(1):
            return _error(429, "Too Many Requests: retry after 1", parameters={"retry_after": 1})
        if user in self.blocked_by:
            return _error(403, "Forbidden: bot was blocked by the user")
        if not text.strip() or len(text.encode("utf-16-le")) > 2 * self.limit:
            return _error(400, "Bad Request: message is too long")
        await self.take(user, text)
        return _message(next(self.ids), user, BOT) | {"text": text}


def _message(number, user, sender):
    chat = {"id": user, "type": "private"}
    return {"message_id": number, "date": int(time.time()), "chat": chat, "from": sender}


def _error(status, description, **more):
    body = {"ok": False, "error_code": status, "description": description, **more}
    return web.json_response(body, status=status)
