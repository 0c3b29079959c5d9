"""The chat networks. To add one, write a module with `connect`, list it here, and give it a URL setting."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sparring_channels.networks.splitting import utf16_units


@dataclass(frozen=True)
class Field:
    """One of a channel's `config`."""

    meaning: str
    pattern: str = r"[!-~]{1,4096}"
    is_secret: bool = True

    def accepts(self, value: str) -> bool:
        return bool(re.fullmatch(self.pattern, value, re.ASCII))


@dataclass(frozen=True)
class Network:
    fields: Mapping[str, Field]
    # The longest message, as `width` measures it.
    limit: int
    width: Callable[[str], int] = len
    extra: str = ""
    has_webhook: bool = False


NETWORKS = {
    "telegram": Network(
        {"token": Field("the token from @BotFather, such as 123456:ABC-def", r"[0-9]{1,20}:[\w-]{1,200}")},
        limit=4096,
        width=utf16_units,
        extra="channels",
    ),
    "whatsapp": Network(
        {
            "token": Field("an access token of the Cloud API"),
            "phone_number_id": Field("the phone number's id, in digits", "[0-9]{1,30}", is_secret=False),
            "app_secret": Field("the secret of the Meta app"),
            "verify_token": Field("a text of your choice, in ASCII", r"[ -~]{1,4096}"),
        },
        limit=4096,
        has_webhook=True,
    ),
    "discord": Network({"token": Field("the bot's token")}, limit=2000, extra="channels"),
}
