"""What the gateway needs in order to let subscribers onto the bus."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import Field

from sparring_runtime.events.credentials import Key, account_of, without_login
from sparring_runtime.hosting.environment import EnvironmentSettings
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.hosting.settings import Settings

_SEED = "SPARRING_NATS_ACCOUNT_SEED"
_SCHEMES = ("nats://", "tls://", "ws://", "wss://")

HOW_TO_SET_UP = (
    "run `sparring subscription nats-config FOLDER`, start NATS with that configuration, "
    f"and set SPARRING_NATS_URL and {_SEED} as it says"
)


@dataclass(frozen=True)
class SubscriptionSettings:
    # None where NATS has no accounts, so that nobody can be confined.
    signer: Key | None
    public_url: str
    per_workspace: int


class SubscriptionVariables(EnvironmentSettings):
    nats_account_seed: str = Field(
        "",
        repr=False,
        description="The seed of the subscribers' account, which signs their credentials. `sparring up` uses"
        " the home's own.",
    )
    nats_public_url: str = Field(
        "",
        description="The address that subscribers are given. By default `SPARRING_NATS_URL`, less its login.",
    )
    subscriptions_per_workspace: int = Field(
        20, ge=0, le=10**9, description="How many subscriptions to events a workspace may have."
    )


def read_settings(environment: Mapping[str, str], hosting: Settings) -> SubscriptionSettings:
    given = SubscriptionVariables.read(environment)
    url = given.nats_public_url
    if url and ("@" in url or not all(server.startswith(_SCHEMES) for server in url.split(","))):
        raise CannotStart(
            "SPARRING_NATS_PUBLIC_URL is shown to subscribers; write it as nats://HOST:PORT, with no login"
        )
    seed = hosting.subscribers_seed if hosting.is_embedded else given.nats_account_seed
    signer = _signer(seed, hosting.nats_url) if seed else None
    return SubscriptionSettings(
        signer, url or without_login(hosting.nats_url), given.subscriptions_per_workspace
    )


def _signer(seed: str, nats_url: str) -> Key:
    try:
        signer = Key.from_seed("account", seed)
    except ValueError:
        raise CannotStart(f'{_SEED} is not the seed of a NATS account, which begins with "SA"') from None
    services = account_of(nats_url)
    if not services:
        raise CannotStart(f"{_SEED} is set, but SPARRING_NATS_URL signs in to no account; {HOW_TO_SET_UP}")
    if services == signer.public:
        raise CannotStart(f"{_SEED} is the services' own account; subscribers must have another")
    return signer
