"""The settings of webhooks."""

from collections.abc import Mapping

from pydantic import Field

from sparring_runtime.hosting.environment import EnvironmentSettings
from sparring_runtime.hosting.settings import Settings


class WebhookSettings(EnvironmentSettings):
    per_workspace: int = Field(
        20,
        alias="SPARRING_WEBHOOKS_PER_WORKSPACE",
        ge=0,
        le=1000,
        description="How many webhooks a workspace may have.",
    )
    timeout_seconds: float = Field(
        15,
        alias="SPARRING_WEBHOOK_TIMEOUT_SECONDS",
        ge=0.1,
        le=120,
        description="How long a receiver has to answer.",
    )
    first_retry_seconds: float = Field(
        2,
        alias="SPARRING_WEBHOOK_RETRY_SECONDS",
        ge=0.01,
        le=3600,
        description="The wait before the first retry.",
    )
    webhook_give_up_hours: float = Field(72, ge=0.0001, le=168, description="When retries end: 168 at most.")
    console_url: str = Field(
        "",
        alias="SPARRING_PUBLIC_URL",
        description="The gateway's value, for links in alerts. Under `sparring up`, its own address.",
    )

    @property
    def give_up_seconds(self) -> float:
        return self.webhook_give_up_hours * 3600


def read_settings(environment: Mapping[str, str], hosting: Settings) -> WebhookSettings:
    settings = WebhookSettings.read(environment)
    is_known = hosting.is_embedded and not hosting.is_local and not hosting.public_listen.endswith(":0")
    scheme = "https" if environment.get("SPARRING_TLS_CERT") else "http"
    own_url = f"{scheme}://{hosting.public_listen}" if is_known else ""
    settings.console_url = settings.console_url.rstrip("/") or own_url
    return settings
