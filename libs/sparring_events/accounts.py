"""Who may do what on the bus: one NATS account for the services, and another for subscribers.

NATS does not check a request's reply subject against the sender's permissions, so a subscriber who reached
JetStream could have it write to any of our subjects. Subscribers' requests therefore arrive under a prefix,
for the gateway to check and pass on, and only their inboxes lead back.

These are stream imports. With a service import, a wildcard reply subject crashes nats-server 2.9.10.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sparring_events.credentials import Key, credentials_file
from sparring_events.subjects import consumer_subjects, subscriber_inbox, unchecked_subject

_UNLIMITED = {"subs": -1, "data": -1, "payload": -1}
_ACCOUNT_LIMITS = {**_UNLIMITED, "imports": -1, "exports": -1, "wildcards": True, "conn": -1, "leaf": 0}
_JETSTREAM_LIMITS = {"mem_storage": -1, "disk_storage": -1, "streams": -1, "consumer": -1}
# A subscriber sends only pull requests and acknowledgements.
_SUBSCRIBER_LIMITS = {"subs": 256, "data": -1, "payload": 4096}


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
    operator = Key("operator", entropy("operator"))
    system, services, subscribers = (
        Key("account", entropy(name)) for name in ("system", "services", "subscribers")
    )
    requests = [{"subject": subject, "type": "stream"} for subject in consumer_subjects("*")]
    inboxes = {"subject": subscriber_inbox(">"), "type": "stream"}
    # Nothing is sent on it. Importing it makes a server load our accounts as it starts, and not at their
    # first use, when two callers at once can leave the services' account without JetStream.
    anchor = {"subject": "sparring-anchor", "type": "stream"}
    claims: dict[str, tuple[Key, dict[str, Any]]] = {
        "system": (system, {"limits": _ACCOUNT_LIMITS, "imports": [anchor | {"account": services.public}]}),
        "services": (
            services,
            {
                "limits": _ACCOUNT_LIMITS | _JETSTREAM_LIMITS,
                "exports": [inboxes, anchor],
                "imports": [
                    it | {"account": subscribers.public, "local_subject": unchecked_subject(it["subject"])}
                    for it in requests
                ],
            },
        ),
        "subscribers": (
            subscribers,
            {
                "limits": _ACCOUNT_LIMITS,
                "exports": requests,
                "imports": [inboxes | {"account": services.public}],
            },
        ),
    }
    preloaded = "".join(
        f'  {key.public}: "{operator.vouch_for(key, name, {"type": "account", **rights})}"\n'
        for name, (key, rights) in claims.items()
    )
    config = (
        f'operator: "{operator.vouch_for(operator, "sparring", {"type": "operator"})}"\n'
        f"system_account: {system.public}\n"
        "resolver: MEMORY\n"
        f"resolver_preload {{\n{preloaded}}}\n"
    )
    user = Key("user", entropy("service"))
    jwt = services.vouch_for(user, "service", {"type": "user", "bearer_token": bearer, **_UNLIMITED})
    return Accounts(config, jwt if bearer else f"{jwt}:{user.seed}", subscribers.seed)


def subscriber_credentials(subscribers: Key, name: str, consumer: str) -> str:
    """A new user who can reach this one consumer, and listen on its inbox alone."""
    user = Key("user", os.urandom(32))
    rights = {
        "type": "user",
        "pub": {"allow": consumer_subjects(consumer)},
        "sub": {"allow": [f"{subscriber_inbox(consumer)}.>"]},
        **_SUBSCRIBER_LIMITS,
    }
    return credentials_file(subscribers.vouch_for(user, name, rights), user)
