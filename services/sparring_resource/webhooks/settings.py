"""What an operator may set about webhooks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.settings import Settings


@dataclass(frozen=True)
class WebhookSettings:
    per_workspace: int
    first_retry_seconds: float
    give_up_seconds: float
    timeout_seconds: float
    # Empty when it is not known, and messages then have no link.
    console_url: str


def read_settings(environment: Mapping[str, str], hosting: Settings) -> WebhookSettings:
    def number(name: str, default: float, least: float, most: float) -> float:
        try:
            value = float(environment.get(name) or default)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise CannotStart(f'{name} is "{environment[name]}"; use a number from {least:g} to {most:g}')
        return value

    is_known = hosting.is_embedded and not hosting.is_local and not hosting.public_listen.endswith(":0")
    scheme = "https" if environment.get("SPARRING_TLS_CERT") else "http"
    own_url = f"{scheme}://{hosting.public_listen}" if is_known else ""
    return WebhookSettings(
        per_workspace=int(number("SPARRING_WEBHOOKS_PER_WORKSPACE", 20, 0, 1000)),
        first_retry_seconds=number("SPARRING_WEBHOOK_RETRY_SECONDS", 2, 0.01, 3600),
        give_up_seconds=number("SPARRING_WEBHOOK_GIVE_UP_HOURS", 72, 0.0001, 168) * 3600,
        timeout_seconds=number("SPARRING_WEBHOOK_TIMEOUT_SECONDS", 15, 0.1, 120),
        console_url=environment.get("SPARRING_PUBLIC_URL", "").rstrip("/") or own_url,
    )
