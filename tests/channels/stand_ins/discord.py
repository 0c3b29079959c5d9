"""Discord's REST API and its gateway: hello, heartbeats, identify, resume and a zlib stream."""

import json
import zlib
from contextlib import suppress
from dataclasses import dataclass, field

from aiohttp import WSMsgType, web

from tests.channels.stand_ins.network import Network

BOT = {"id": "1", "username": "shop", "discriminator": "0", "avatar": None, "bot": True}
DIRECT_MESSAGES = 1 << 12
# A user's direct-message channel has this much added to their id.
DM = 10**6


@dataclass
class _Session:
    id: str
    events: list = field(default_factory=list)
    send: object = None


class Discord(Network):
    type, limit = "discord", 2000

    def __init__(self):
        super().__init__()
        self.token = "discord.bot.token"
        self.session = self.socket = None
        self.history = []
        self.heartbeats = self.identifies = self.resumes = 0
        self.pings_allowed = []
        self._by_nonce = {}

    config = property(lambda self: {"token": self.token})
    gateway_url = property(lambda self: self.url.replace("http", "ws") + "/gateway")

    @property
    def environment(self):
        return {
            "SPARRING_DISCORD_URL": f"{self.url}/api/v10",
            "SPARRING_DISCORD_GATEWAY_URL": self.gateway_url,
        }

    @property
    def routes(self):
        return [web.get("/gateway", self._gateway), web.route("*", "/api/v10/{path:.*}", self._rest)]

    async def say(self, user, text, *, in_group=False):
        author = {
            "id": str(user),
            "username": "ann",
            "global_name": "Ann",
            "discriminator": "0",
            "avatar": None,
        }
        message = self._message(user, author, text or "")
        if text is None:
            file = {"id": "7", "filename": "a.png", "size": 1, "url": self.url, "proxy_url": self.url}
            message["attachments"] = [file]
        if in_group:
            message["guild_id"] = "9"
        return await self.repeat(message)

    async def repeat(self, message):
        await self._dispatch("MESSAGE_CREATE", message)
        return message

    async def revoke(self):
        self.token += "2"
        await self.socket.close(code=4004)

    def _message(self, user, author, content):
        message = {"id": str(next(self.ids)), "channel_id": str(user + DM), "author": author, "type": 0}
        message |= {"content": content, "timestamp": "2026-01-01T00:00:00+00:00", "edited_timestamp": None}
        message |= {name: [] for name in ("mentions", "mention_roles", "attachments", "embeds")}
        self.history.append(message | dict.fromkeys(("tts", "mention_everyone", "pinned"), False))
        return self.history[-1]

    async def _dispatch(self, name, data):
        if session := self.session:
            session.events.append({"op": 0, "t": name, "s": len(session.events) + 1, "d": data})
            await session.send(session.events[-1])

    async def _gateway(self, request):
        socket = self.socket = web.WebSocketResponse()
        await socket.prepare(request)
        stream = zlib.compressobj() if request.query.get("compress") == "zlib-stream" else None

        async def send(payload):
            text = json.dumps(payload)
            with suppress(ConnectionError):
                if stream:
                    await socket.send_bytes(stream.compress(text.encode()) + stream.flush(zlib.Z_SYNC_FLUSH))
                else:
                    await socket.send_str(text)

        await send({"op": 10, "d": {"heartbeat_interval": 250}})
        while (frame := await socket.receive()).type == WSMsgType.TEXT:
            operation, data = frame.json()["op"], frame.json()["d"]
            if operation == 1:
                self.heartbeats += 1
                await send({"op": 11})
            elif data["token"] != self.token:
                await socket.close(code=4004)
            else:
                await {2: self._identify, 6: self._resume}[operation](data, send)
        if frame.data in (1000, 1001) and self.session and self.session.send is send:
            self.session = None
        return socket

    async def _identify(self, data, send):
        assert data["intents"] == DIRECT_MESSAGES
        self.identifies += 1
        self.session = _Session(f"session-{next(self.ids)}", send=send)
        ready = {"v": 10, "user": BOT, "guilds": [], "application": {"id": "1", "flags": 0}}
        await self._dispatch(
            "READY", ready | {"session_id": self.session.id, "resume_gateway_url": self.gateway_url}
        )

    async def _resume(self, data, send):
        if not self.session or self.session.id != data["session_id"]:
            await send({"op": 9, "d": False})
            return
        self.resumes += 1
        place = data["seq"]
        while place < len(self.session.events):
            await send(self.session.events[place])
            place += 1
        self.session.send = send
        await self._dispatch("RESUMED", {})

    async def _rest(self, request):
        if request.headers.get("Authorization") != f"Bot {self.token}":
            return _json({"message": "401: Unauthorized", "code": 0}, 401)
        match request.method, request.match_info["path"].split("/"):
            case "GET", ["users", "@me"]:
                return _json(BOT)
            case "GET", ["oauth2", "applications", "@me"]:
                about = {"id": "1", "name": "Shop", "description": "", "icon": None, "verify_key": ""}
                return _json(about | {"bot_public": True, "bot_require_code_grant": False, "owner": BOT})
            case "GET", ["channels", channel, "messages"]:
                after, limit = int(request.query["after"]), int(request.query["limit"])
                found = [it for it in self.history if it["channel_id"] == channel and int(it["id"]) > after]
                return _json(found[:limit][::-1])
            case "POST", ["channels", channel, "messages"]:
                return await self._create_message(int(channel) - DM, await request.json())
        return _json({"message": "404: Not Found", "code": 0}, 404)

    async def _create_message(self, user, asked):
        if self.must_wait(0.3):
            return _json({"message": "You are being rate limited.", "retry_after": 0.3, "global": False}, 429)
        if user in self.blocked_by:
            return _json({"message": "Cannot send messages to this user", "code": 50007}, 403)
        if not 0 < len(asked["content"]) <= self.limit or len(asked.get("nonce", "")) > 25:
            return _json({"message": "Invalid Form Body", "code": 50035}, 400)
        if not (asked.get("enforce_nonce") and asked["nonce"] in self._by_nonce):
            await self.take(user, asked["content"])
            self.pings_allowed += asked.get("allowed_mentions", {"parse": ["everyone"]})["parse"]
            self._by_nonce[asked.get("nonce")] = message = self._message(user, BOT, asked["content"])
            await self._dispatch("MESSAGE_CREATE", message)
        return _json(self._by_nonce[asked.get("nonce")])


def _json(value, status=200):
    headers = {"Content-Type": "application/json", "Via": "1.1 google"}
    return web.Response(body=json.dumps(value).encode(), status=status, headers=headers)
