"""Telegram's Bot API by long polling, through python-telegram-bot. Private chats only."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, NoReturn

import aiohttp
import telegram
from telegram import error as errors
from telegram.request import BaseRequest, RequestData

from sparring.v1.channel_service_pb2 import ChannelConfig
from sparring_channels.networks.connection import ChannelBroken, Inbox, Incoming, TryLater, Undeliverable
from sparring_runtime.hosting.proxies import proxy_for

_POLL_SECONDS = 25
_CALL_SECONDS = 30
# Telegram's own notes in a chat.
_SERVICE_MESSAGES = {"pinned_message", "write_access_allowed", "message_auto_delete_timer_changed"}


class _Http(BaseRequest):
    """In place of the library's httpx, which logs each URL, and Telegram's URLs hold the token."""

    def __init__(self, url: str) -> None:
        self._session = aiohttp.ClientSession(
            timeout=aiohttp.ClientTimeout(_POLL_SECONDS + _CALL_SECONDS), proxy=proxy_for(url)
        )

    @property
    def read_timeout(self) -> float:
        return _CALL_SECONDS

    async def initialize(self) -> None:
        pass

    async def shutdown(self) -> None:
        await self._session.close()

    async def do_request(
        self, url: str, method: str, request_data: RequestData | None = None, *_: Any, **__: Any
    ) -> tuple[int, bytes]:
        body = request_data.parameters if request_data else {}
        try:
            async with self._session.request(method, url, json=body, allow_redirects=False) as reply:
                return reply.status, await reply.read()
        except (aiohttp.ClientError, TimeoutError) as error:
            raise errors.NetworkError(f"it cannot be reached ({type(error).__name__})") from None


class Telegram:
    def __init__(self, token: str, url: str) -> None:
        self._http = _Http(url)
        self._bot = telegram.Bot(token, f"{url}/bot", request=self._http, get_updates_request=self._http)

    async def listen(self, inbox: Inbox) -> NoReturn:
        with _as_our_errors(ChannelBroken):
            account = f"@{(await self._bot.get_me()).username}"
            offset, seconds = None, 0
            while True:
                # An offset tells Telegram to forget what is before it, so it follows the commit.
                updates = await self._call(
                    "get_updates", offset=offset, timeout=seconds, allowed_updates=["message"]
                )
                await inbox.connected(account)
                await inbox.receive([it for it in map(_incoming, updates) if it])
                # Once sent, it is dropped: after a quiet week, ids go on from a random number.
                offset, seconds = (updates[-1]["update_id"] + 1, 0) if updates else (None, _POLL_SECONDS)

    async def send(self, address: str, text: str, key: str) -> None:
        with _as_our_errors(Undeliverable):
            await self._call("send_message", chat_id=int(address), text=text)

    async def close(self) -> None:
        await self._http.shutdown()

    async def _call(self, method: str, **parameters: Any) -> Any:
        """Gives plain JSON: building the library's objects would be a fifth of a message's whole cost."""
        # The library drops the underscore, and without it would advise its own method at every call.
        return await self._bot.do_api_request(f"{method}_", parameters)


def connect(config: ChannelConfig, urls: Mapping[str, str]) -> Telegram:
    return Telegram(config.token, urls["telegram"])


def _incoming(update: dict[str, Any]) -> Incoming | None:
    message = update.get("message") or {}
    chat, sender = message.get("chat") or {}, message.get("from")
    if (
        chat.get("type") != "private"
        or not sender
        or sender.get("is_bot")
        or _SERVICE_MESSAGES & message.keys()
    ):
        return None
    update_id = f"{update['update_id']}/{message['message_id']}"
    name = " ".join(filter(None, (sender.get("first_name"), sender.get("last_name"))))
    return Incoming(update_id, str(sender["id"]), name, str(chat["id"]), message.get("text"))


@contextmanager
def _as_our_errors(refusal: type[Exception]) -> Iterator[None]:
    try:
        yield
    except errors.InvalidToken:
        raise ChannelBroken("Telegram refuses the token; it may have been revoked") from None
    except errors.RetryAfter as error:
        wait: Any = error.retry_after
        seconds = wait.total_seconds() if isinstance(wait, timedelta) else wait
        raise TryLater("Telegram's rate limit was reached", seconds, pauses_channel=True) from None
    except (errors.Forbidden, errors.BadRequest, errors.ChatMigrated) as error:
        raise refusal(f"Telegram refuses: {error.message}") from None
    except errors.Conflict:
        raise TryLater("another program polls with this token, or the bot has a webhook set") from None
    except errors.TelegramError as error:
        raise TryLater(f"Telegram failed: {error.message}") from None
