"""What the gateway needs in order to let subscribers onto the bus."""

from collections.abc import Mapping
from dataclasses import dataclass

from sparring_ops.stack import subscribers_seed
from sparring_runtime.events.credentials import Key, account_of, without_login
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.settings import Settings

_SEED = "SPARRING_NATS_ACCOUNT_SEED"
_URL = "SPARRING_NATS_PUBLIC_URL"
_LIMIT = "SPARRING_SUBSCRIPTIONS_PER_WORKSPACE"
_DEFAULT_LIMIT = 20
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


def read_settings(environment: Mapping[str, str], hosting: Settings) -> SubscriptionSettings:
    limit = environment.get(_LIMIT) or str(_DEFAULT_LIMIT)
    if not (limit.isascii() and limit.isdecimal() and len(limit) < 10):
        raise CannotStart(f'{_LIMIT} is "{limit}"; use a whole number, from 0')
    url = environment.get(_URL, "")
    if url and ("@" in url or not all(server.startswith(_SCHEMES) for server in url.split(","))):
        raise CannotStart(f"{_URL} is shown to subscribers; write it as nats://HOST:PORT, with no login")
    seed = subscribers_seed(hosting.home) if hosting.is_embedded else environment.get(_SEED, "").strip()
    signer = _signer(seed, hosting.nats_url) if seed else None
    return SubscriptionSettings(signer, url or without_login(hosting.nats_url), int(limit))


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
