"""Discord's gateway and REST API, through discord.py. Direct messages only.

Discord does not keep messages for a bot that is away. So the gateway's session is resumed even after a
restart, which `Client.connect` cannot do. When it has expired, the known users' histories are read.
"""

import asyncio
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

import aiohttp
import discord
from discord.gateway import DiscordWebSocket, ReconnectWebSocket
from yarl import URL

from sparring.v1.channel_service_pb2 import ChannelConfig
from sparring_channels.networks.connection import ChannelBroken, Inbox, Incoming, TryLater, Undeliverable
from sparring_runtime.hosting.proxies import proxy_for

_REFUSED = "Discord refuses the token; it may have been reset"
_AUTHENTICATION_FAILED = 4004
# Closing with 1000 would end the session.
_RESUMABLE = 4000
_CONNECT_SECONDS = 60
_LONGEST_NONCE = 25
_HISTORIES_AT_ONCE = 10
# Discord resets the token of a bot that identifies 1,000 times in a day.
_FIRST_IDENTIFY_PAUSE, _LONGEST_IDENTIFY_PAUSE = 5, 300


class _Client(discord.Client):
    """Keeps events in the order that they came. The library would start a task for each."""

    def __init__(self, proxy: str | None) -> None:
        super().__init__(
            proxy=proxy,
            intents=discord.Intents(dm_messages=True),
            allowed_mentions=discord.AllowedMentions.none(),
            max_messages=None,
            guild_ready_timeout=0,
        )
        self.received: list[discord.Message] = []
        self.ready_event = ""

    def dispatch(self, event: str, /, *args: Any, **kwargs: Any) -> None:
        if event == "message":
            self.received.append(args[0])
        elif event in ("connect", "resumed"):
            self.ready_event = event


class Discord:
    def __init__(self, token: str, gateway_url: str, proxy: str | None) -> None:
        self._proxy = proxy
        self._token = token
        self._gateway_url = gateway_url
        self._client = _Client(self._proxy)
        self._signing_in = asyncio.Lock()
        self._is_signed_in = False
        self._identify_pause = 0
        self._identified_at = 0.0

    async def listen(self, inbox: Inbox) -> NoReturn:
        with _as_our_errors(ChannelBroken):
            await self._sign_in()
            while True:
                cursor = json.loads(await inbox.load_cursor() or "{}")
                try:
                    await self._follow(inbox, cursor)
                except ReconnectWebSocket as request:
                    has_expired = not (request.resume and self._client.ready_event)
                except (aiohttp.ClientError, OSError):
                    # The address that was given for resuming may be gone for good.
                    if cursor.pop("url", None) and not self._client.ready_event:
                        await inbox.save_cursor(json.dumps(cursor))
                    raise
                if has_expired:
                    await inbox.save_cursor("")
                if not (has_expired and cursor):
                    raise TryLater("Discord closed the connection")

    async def send(self, address: str, text: str, key: str) -> None:
        with _as_our_errors(Undeliverable):
            await self._sign_in()
            # With a nonce, Discord itself drops a part that is sent again after a crash.
            await self._chat(address).send(text, nonce=key[:_LONGEST_NONCE])

    async def close(self) -> None:
        await self._client.close()

    async def _sign_in(self) -> None:
        async with self._signing_in:
            if not self._is_signed_in:
                try:
                    await self._client.login(self._token)
                except BaseException:
                    await self._client.close()
                    self._client = _Client(self._proxy)
                    raise
                self._is_signed_in = True

    async def _follow(self, inbox: Inbox, cursor: dict[str, Any]) -> NoReturn:
        client = self._client
        client.ready_event, client.received = "", []
        if not cursor:
            await self._wait_to_identify()
        async with asyncio.timeout(_CONNECT_SECONDS):
            socket = await DiscordWebSocket.from_client(
                client,
                initial=True,
                gateway=URL(cursor.get("url", self._gateway_url)),
                session=cursor.get("session"),
                sequence=cursor.get("sequence"),
                resume=bool(cursor),
            )
        try:
            has_caught_up, saved = bool(cursor), cursor.get("sequence")
            while True:
                await socket.poll_event()
                if client.ready_event and not has_caught_up:
                    await self._catch_up(inbox)
                    has_caught_up = True
                received, client.received = client.received, []
                await inbox.receive([it for it in map(_incoming, received) if it])
                if client.ready_event:
                    if socket.sequence != saved:
                        saved, url = socket.sequence, str(socket.gateway)
                        place = {"url": url, "session": socket.session_id, "sequence": saved}
                        await inbox.save_cursor(json.dumps(place))
                    await inbox.connected(str(client.user))
        finally:
            await socket.close(_RESUMABLE)

    async def _wait_to_identify(self) -> None:
        since = time.monotonic() - self._identified_at
        pause = self._identify_pause if since < 2 * _LONGEST_IDENTIFY_PAUSE else 0
        await asyncio.sleep(max(pause - since, 0))
        self._identified_at = time.monotonic()
        self._identify_pause = min(2 * pause or _FIRST_IDENTIFY_PAUSE, _LONGEST_IDENTIFY_PAUSE)

    async def _catch_up(self, inbox: Inbox) -> None:
        bookmarks = list((await inbox.bookmarks()).items())
        for start in range(0, len(bookmarks), _HISTORIES_AT_ONCE):
            group = bookmarks[start : start + _HISTORIES_AT_ONCE]
            for missed in await asyncio.gather(*(self._messages_after(*it) for it in group)):
                await inbox.receive(missed)

    async def _messages_after(self, address: str, bookmark: str) -> list[Incoming]:
        history = self._chat(address).history(limit=None, after=discord.Object(bookmark), oldest_first=True)
        try:
            return [incoming async for message in history if (incoming := _incoming(message))]
        except (discord.Forbidden, discord.NotFound):
            return []

    def _chat(self, address: str) -> discord.PartialMessageable:
        return self._client.get_partial_messageable(int(address), type=discord.ChannelType.private)


def connect(config: ChannelConfig, urls: Mapping[str, str]) -> Discord:
    # The library has one address for the whole process, as the operator has.
    discord.http.Route.BASE = urls["discord"]
    return Discord(config.token, urls["discord_gateway"], proxy_for(urls["discord"]))


def _incoming(message: discord.Message) -> Incoming | None:
    author, message_id = message.author, str(message.id)
    if author.bot or message.is_system() or getattr(message.channel, "guild_id", None) or message.guild:
        return None
    address = str(message.channel.id)
    return Incoming(message_id, str(author.id), author.display_name, address, message.content, message_id)


@contextmanager
def _as_our_errors(refusal: type[Exception]) -> Iterator[None]:
    try:
        yield
    except discord.LoginFailure:
        raise ChannelBroken(_REFUSED) from None
    except discord.ConnectionClosed as error:
        if error.code == _AUTHENTICATION_FAILED:
            raise ChannelBroken(_REFUSED) from None
        raise TryLater(f"Discord closed the connection with code {error.code}") from None
    except discord.HTTPException as error:
        if error.status == 401:
            raise ChannelBroken(_REFUSED) from None
        # The library has already waited out the ordinary rate limits.
        if error.status == 429:
            asked = error.response.headers.get("Retry-After", "")
            seconds = int(asked) if asked.isdecimal() else 0
            raise TryLater("Discord's rate limit was reached", seconds, pauses_channel=True) from None
        if error.status >= 500:
            raise TryLater(f"Discord failed with HTTP {error.status}") from None
        raise refusal(f"Discord refuses (code {error.code}): {error.text}") from None
    except (aiohttp.ClientError, OSError) as error:
        raise TryLater(f"Discord cannot be reached ({type(error).__name__})") from None
