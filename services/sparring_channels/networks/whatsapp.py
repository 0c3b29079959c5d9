"""WhatsApp's Cloud API: signed webhooks in, one Graph API call out."""

import asyncio
import hashlib
import hmac
import json
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

import aiohttp

from sparring.v1.channel_service_pb2 import ChannelConfig
from sparring_channels.networks.connection import ChannelBroken, Inbox, Incoming, TryLater, Undeliverable
from sparring_runtime.hosting.proxies import proxy_for

_CALL_SECONDS = 30
_CHECK_SECONDS = 60
# Meta's error codes, which say more than the status: a rate limit may come as HTTP 400.
_REFUSED_TOKEN = {0, 3, 10, 102, 190, 131005, *range(200, 300)}
_BLOCKED_ACCOUNT = {368, 131031, 131042, 133010}
_RATE_LIMITS = {4, 80007, 130429}
_PAIR_LIMIT, _PAIR_SECONDS = 131056, 6
_TRANSIENT = {1, 2, 131000, 131016, 131057, 133004}
_NOT_MESSAGES = ("reaction", "system", "request_welcome")


class WhatsApp:
    def __init__(self, config: ChannelConfig, url: str) -> None:
        self._config = config
        self._url = f"{url}/{config.phone_number_id}"
        self._session = aiohttp.ClientSession(
            headers={"Authorization": f"Bearer {config.token}"},
            timeout=aiohttp.ClientTimeout(_CALL_SECONDS),
            proxy=proxy_for(url),
        )

    async def listen(self, inbox: Inbox) -> NoReturn:
        """Messages come by webhook. This only checks that the token still works."""
        while True:
            number = await self._call("GET", "?fields=display_phone_number", None, ChannelBroken)
            await inbox.connected(_text(number, "display_phone_number"))
            await asyncio.sleep(_CHECK_SECONDS)

    async def send(self, address: str, text: str, key: str) -> None:
        whom = "to" if address.isdecimal() else "recipient"
        message = {"messaging_product": "whatsapp", whom: address, "type": "text", "text": {"body": text}}
        await self._call("POST", "/messages", message, Undeliverable)

    async def close(self) -> None:
        await self._session.close()

    def answer_challenge(self, query: Mapping[str, str]) -> str | None:
        is_ours = _same(query.get("hub.verify_token", ""), self._config.verify_token)
        return query.get("hub.challenge") if is_ours and query.get("hub.mode") == "subscribe" else None

    def is_signed(self, headers: Mapping[str, str], body: bytes) -> bool:
        expected = hmac.new(self._config.app_secret.encode(), body, hashlib.sha256).hexdigest()
        return _same(headers.get("X-Hub-Signature-256", ""), f"sha256={expected}")

    def read_webhook(self, body: bytes) -> dict[str, list[Incoming]]:
        """Statuses, and entries of a shape that is not known, are passed over and cost no other message."""
        try:
            notification = json.loads(body)
        except RecursionError:
            raise ValueError("it is nested too deeply") from None
        if not isinstance(_at(notification, "entry"), list):
            raise ValueError("it has no entries")
        found = [
            it
            for entry in _items(notification, "entry")
            for change in _items(entry, "changes")
            for it in _messages(_at(change, "value"))
        ]
        by_number: dict[str, list[Incoming]] = {}
        for _, number_id, message in sorted(found, key=lambda it: it[0]):
            by_number.setdefault(number_id, []).append(message)
        return by_number

    async def _call(self, method: str, path: str, body: object, refusal: type[Exception]) -> Any:
        try:
            async with self._session.request(
                method, self._url + path, json=body, allow_redirects=False
            ) as reply:
                raw = await reply.read()
        except (aiohttp.ClientError, TimeoutError) as error:
            raise TryLater(f"WhatsApp cannot be reached ({type(error).__name__})") from None
        try:
            answer = json.loads(raw)
        except ValueError:
            answer = None
        if reply.status >= 300:
            raise _failure(reply.status, _at(answer, "error"), reply.headers.get("Retry-After", ""), refusal)
        return answer


def connect(config: ChannelConfig, urls: Mapping[str, str]) -> WhatsApp:
    return WhatsApp(config, urls["whatsapp"])


def _messages(value: Any) -> Iterator[tuple[str, str, Incoming]]:
    """Each with its time, which sorts as text, and the id of the number that it was sent to."""
    contacts = _items(value, "contacts")
    names = {_text(it, "user_id") or _text(it, "wa_id"): _text(it, "profile", "name") for it in contacts}
    for message in _items(value, "messages"):
        kind, phone, message_id = (_text(message, name) for name in ("type", "from", "id"))
        # The phone number comes and goes for a user who has a username. The business-scoped id stays.
        user = _text(message, "from_user_id") or phone
        if user and message_id and kind not in _NOT_MESSAGES:
            text = (
                _text(message, "text", "body")
                or _text(message, "button", "text")
                or _text(message, "interactive", _text(message, "interactive", "type"), "title")
            )
            name = names.get(user, "") + (f" +{phone}" if phone not in ("", user) else "")
            incoming = Incoming(message_id, user, name.strip(), phone or user, text or None)
            yield _text(message, "timestamp").zfill(20), _text(value, "metadata", "phone_number_id"), incoming


def _failure(status: int, error: Any, retry_after: str, refusal: type[Exception]) -> Exception:
    code = code if isinstance(code := _at(error, "code"), int) else None
    detail = _text(error, "error_data", "details") or _text(error, "message")
    seconds = int(retry_after) if retry_after.isdecimal() else 0
    if code == _PAIR_LIMIT:
        return TryLater("WhatsApp's rate limit for one user was reached", seconds or _PAIR_SECONDS)
    if code in _RATE_LIMITS or status == 429:
        return TryLater("WhatsApp's rate limit was reached", seconds or 1, pauses_channel=True)
    if code in _REFUSED_TOKEN or status == 401:
        return ChannelBroken(f"WhatsApp refuses the token; it may have expired or been revoked (code {code})")
    if code in _BLOCKED_ACCOUNT:
        return ChannelBroken(f"WhatsApp has stopped the account (code {code}): {detail}")
    if code is None or code in _TRANSIENT or status >= 500:
        return TryLater(f"WhatsApp failed with HTTP {status}")
    return refusal(f"WhatsApp refuses (code {code}): {detail}")


def _at(value: Any, *path: str) -> Any:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def _text(value: Any, *path: str) -> str:
    return found if isinstance(found := _at(value, *path), str) else ""


def _items(value: Any, name: str) -> list[Any]:
    return found if isinstance(found := _at(value, name), list) else []


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())
