"""The operator's settings for live chat."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from sparring_providers.models.hosts import host_of
from sparring_runtime.hosting.host import CannotStart

USUAL_WEBHOOK_LISTEN = "127.0.0.1:7410"
_NETWORK_URLS = {
    "telegram": "https://api.telegram.org",
    "whatsapp": "https://graph.facebook.com/v23.0",
    "discord": "https://discord.com/api/v10",
    "discord_gateway": "wss://gateway.discord.gg/",
}


@dataclass(frozen=True)
class ChatSettings:
    # By network. Only the operator names these, so they need no URL policy.
    urls: Mapping[str, str]
    # Empty for the usual address.
    webhook_listen: str
    # Where the outside world reaches that port. May be empty.
    webhook_url: str
    history_messages: int
    history_characters: int
    idle: timedelta
    reply_seconds: int
    poll_seconds: int


def read_settings(environment: Mapping[str, str]) -> ChatSettings:
    listen = environment.get("SPARRING_WEBHOOK_LISTEN", "")
    if listen and not (re.fullmatch(r".+:[0-9]{1,5}", listen) and int(listen.rpartition(":")[2]) < 2**16):
        raise CannotStart(f'SPARRING_WEBHOOK_LISTEN is "{listen}"; use HOST:PORT')
    return ChatSettings(
        {name: _url(environment, f"SPARRING_{name.upper()}_URL", url) for name, url in _NETWORK_URLS.items()},
        listen,
        _url(environment, "SPARRING_WEBHOOK_URL", ""),
        _number(environment, "SPARRING_CHAT_HISTORY_MESSAGES", 40),
        _number(environment, "SPARRING_CHAT_HISTORY_CHARACTERS", 100_000),
        timedelta(seconds=_number(environment, "SPARRING_CHAT_IDLE_SECONDS", 1800)),
        _number(environment, "SPARRING_CHAT_REPLY_SECONDS", 120),
        _number(environment, "SPARRING_LANGFUSE_POLL_SECONDS", 120),
    )


def _url(environment: Mapping[str, str], name: str, default: str) -> str:
    url = environment.get(name, "").strip() or default
    scheme = "ws" if default.startswith("ws") else "http"
    if url and not (url.startswith(scheme) and host_of(url.replace(scheme, "http", 1))):
        raise CannotStart(f"{name} must be a URL that starts with {scheme}:// or {scheme}s://")
    return url.rstrip("/")


def _number(environment: Mapping[str, str], name: str, default: int) -> int:
    given = environment.get(name) or str(default)
    if not (re.fullmatch("[0-9]{1,8}", given) and int(given)):
        raise CannotStart(f'{name} is "{given}"; use a whole number, from 1')
    return int(given)
