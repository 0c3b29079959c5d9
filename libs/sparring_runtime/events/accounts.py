"""Who may do what on the bus: one NATS account for the services, and another for subscribers.

NATS does not check a request's reply subject against the sender's permissions, so a subscriber who reached
JetStream could have it write to any of our subjects. Subscribers' requests therefore arrive under a prefix,
for the gateway to check and pass on, and only their inboxes lead back.

These are stream imports. With a service import, a wildcard reply subject crashes nats-server 2.9.10.

NATS itself would answer a subscriber's look-up of its consumer, with "JetStream not enabled". So their
account renames that request before permissions are checked, and it takes the way of an acknowledgement.
"""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sparring_runtime.events.credentials import Key, claims_of, credentials_file
from sparring_runtime.events.subjects import (
    consumer_subjects,
    lookup_subject,
    mapped_lookup_subject,
    subscriber_inbox,
    unchecked_subject,
)

_UNLIMITED = {"subs": -1, "data": -1, "payload": -1}
_ACCOUNT_LIMITS = {**_UNLIMITED, "imports": -1, "exports": -1, "wildcards": True, "conn": -1, "leaf": 0}
_JETSTREAM_LIMITS = {"mem_storage": -1, "disk_storage": -1, "streams": -1, "consumer": -1}
# A subscriber sends only look-ups, pull requests and acknowledgements.
_SUBSCRIBER_LIMITS = {"subs": 256, "data": -1, "payload": 4096}
_ACCOUNTS = ("system", "services", "subscribers")
_JWT = re.compile(r"eyJ[\w-]+\.[\w-]+\.[\w-]+")


@dataclass(frozen=True)
class Accounts:
    # The part of nats-server's configuration that says whom it trusts. It holds no secret.
    server_config: str
    # What goes before the "@" in the services' URL.
    services_login: str
    # Signs subscribers' credentials, and no user of the services' account.
    subscribers_seed: str


def make_accounts(entropy: Callable[[str], bytes], *, bearer: bool) -> Accounts:
    """`entropy` gives 32 bytes for a key's name. A `bearer` login needs no signature to connect."""
    keys = {name: Key("account", entropy(name)) for name in _ACCOUNTS}
    jwts = _sign(Key("operator", entropy("operator")), {name: key.public for name, key in keys.items()})
    preloaded = "".join(f'  {key.public}: "{jwts[name]}"\n' for name, key in keys.items())
    config = (
        f'operator: "{jwts["sparring"]}"\n'
        f"system_account: {keys['system'].public}\n"
        "resolver: MEMORY\n"
        f"resolver_preload {{\n{preloaded}}}\n"
    )
    user = Key("user", entropy("service"))
    rights = {"type": "user", "bearer_token": bearer, **_UNLIMITED}
    jwt = keys["services"].sign_jwt(user.public, "service", rights)
    return Accounts(config, jwt if bearer else f"{jwt}:{user.seed}", keys["subscribers"].seed)


def update_accounts(text: str) -> str:
    """The text of a configuration or an env file, with this release's rules in its accounts.

    A new operator signs for the same accounts, so every login and stream stays. Raises ValueError.
    """
    found = {jwt: claims_of(jwt) for jwt in _JWT.findall(text)}
    signed = {
        jwt: it for jwt, it in found.items() if it.get("nats", {}).get("type") in ("operator", "account")
    }
    if sorted(it.get("name", "") for it in signed.values()) != sorted(("sparring", *_ACCOUNTS)):
        raise ValueError("it does not hold just the operator and the three accounts that Sparring wrote")
    jwts = _sign(Key("operator", os.urandom(32)), {it["name"]: it["sub"] for it in signed.values()})
    return _JWT.sub(lambda it: jwts[signed[it[0]]["name"]] if it[0] in signed else it[0], text)


def _sign(operator: Key, public_keys: Mapping[str, str]) -> dict[str, str]:
    """By name, the JWTs of the accounts and of the operator."""
    services, subscribers = public_keys["services"], public_keys["subscribers"]
    requests = [{"subject": subject, "type": "stream"} for subject in consumer_subjects("*")]
    inboxes = {"subject": subscriber_inbox(">"), "type": "stream"}
    # Nothing is sent on it. Importing it makes a server load our accounts as it starts, and not at their
    # first use, when two callers at once can leave the services' account without JetStream.
    anchor = {"subject": "sparring-anchor", "type": "stream"}
    claims: dict[str, dict[str, Any]] = {
        "system": {"limits": _ACCOUNT_LIMITS, "imports": [anchor | {"account": services}]},
        "services": {
            "limits": _ACCOUNT_LIMITS | _JETSTREAM_LIMITS,
            "exports": [inboxes, anchor],
            "imports": [
                it | {"account": subscribers, "local_subject": unchecked_subject(it["subject"])}
                for it in requests
            ],
        },
        "subscribers": {
            "limits": _ACCOUNT_LIMITS,
            "exports": requests,
            "imports": [inboxes | {"account": services}],
            "mappings": {lookup_subject("*"): [{"subject": mapped_lookup_subject("$1")}]},
        },
    }
    return {"sparring": operator.sign_jwt(operator.public, "sparring", {"type": "operator"})} | {
        name: operator.sign_jwt(public_keys[name], name, {"type": "account", **rights})
        for name, rights in claims.items()
    }


def subscriber_credentials(subscribers: Key, name: str, consumer: str) -> str:
    """A new user who can reach this one consumer, and listen on its inbox alone."""
    user = Key("user", os.urandom(32))
    rights = {
        "type": "user",
        "pub": {"allow": consumer_subjects(consumer)},
        "sub": {"allow": [f"{subscriber_inbox(consumer)}.>"]},
        **_SUBSCRIBER_LIMITS,
    }
    return credentials_file(subscribers.sign_jwt(user.public, name, rights), user)
