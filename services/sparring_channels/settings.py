"""The operator's settings for live chat."""

import re
from datetime import timedelta
from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from sparring_runtime.hosting.environment import EnvironmentSettings, HttpUrl, check_url

USUAL_WEBHOOK_LISTEN = "127.0.0.1:7410"
_Count = Annotated[int, Field(ge=1, le=10**8)]
# Only the operator names these, so they need no URL policy.
_BaseUrl = Annotated[HttpUrl, AfterValidator(lambda url: url.rstrip("/"))]
_SocketUrl = Annotated[str, AfterValidator(lambda url: check_url(url, "ws").rstrip("/"))]
_API = "{}'s API. After a change of host, give the channels their tokens again."


class ChatSettings(EnvironmentSettings):
    webhook_listen: str = Field(
        "",
        description=f"`HOST:PORT` for WhatsApp's webhooks. By default `{USUAL_WEBHOOK_LISTEN}`; `sparring up`"
        " takes a free port if that is taken.",
    )
    webhook_url: _BaseUrl = Field(
        "", description="Where the outside world reaches that port, for showing each channel's URL."
    )
    history_messages: _Count = Field(
        40, alias="SPARRING_CHAT_HISTORY_MESSAGES", description="The most messages that the agent is shown."
    )
    history_characters: _Count = Field(
        100_000,
        alias="SPARRING_CHAT_HISTORY_CHARACTERS",
        description="The most text that the agent is shown.",
    )
    chat_idle_seconds: _Count = Field(1800, description="The silence that ends a stretch of a chat.")
    reply_seconds: _Count = Field(
        120, alias="SPARRING_CHAT_REPLY_SECONDS", description="Time in calls, for one round of the agent."
    )
    poll_seconds: _Count = Field(
        120, alias="SPARRING_LANGFUSE_POLL_SECONDS", description="How often Langfuse is read."
    )
    telegram_url: _BaseUrl = Field("https://api.telegram.org", description=_API.format("Telegram"))
    whatsapp_url: _BaseUrl = Field("https://graph.facebook.com/v23.0", description=_API.format("WhatsApp"))
    discord_url: _BaseUrl = Field("https://discord.com/api/v10", description=_API.format("Discord"))
    discord_gateway_url: _SocketUrl = Field("wss://gateway.discord.gg", description="Discord's WebSocket.")

    @field_validator("webhook_listen")
    @classmethod
    def _address(cls, listen: str) -> str:
        if listen and not (re.fullmatch(r".+:[0-9]{1,5}", listen) and int(listen.rpartition(":")[2]) < 2**16):
            raise ValueError(f'is "{listen}"; use HOST:PORT')
        return listen

    @property
    def urls(self) -> dict[str, str]:
        networks = ("telegram", "whatsapp", "discord", "discord_gateway")
        return {network: getattr(self, f"{network}_url") for network in networks}

    @property
    def idle(self) -> timedelta:
        return timedelta(seconds=self.chat_idle_seconds)


read_settings = ChatSettings.read
