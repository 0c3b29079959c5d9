"""Turns a config's inline secrets into ones that a workspace can keep: each with its own name and host."""

import hmac
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.credentials import credential_slots
from sparring_providers.models.hosts import host_of
from sparring_providers.models.secrets import KEPT_PREFIX, Secrets, names_in


@dataclass(frozen=True)
class KeptSecret:
    name: str
    value: str = field(repr=False)
    hosts: Sequence[str]


class NoHost(BadInput):
    cause = (
        "has a key or a header's value written out, but no URL that says where it may be sent; write the URL "
        "out too, or store the value as a secret with its hosts and give it as ${NAME}"
    )

    def __init__(self, place: str) -> None:
        super().__init__(f"{place} {self.cause}")
        self.place = place


def name_by_value(stem: str, value: str, hosts: Sequence[str], signing_key: bytes) -> str:
    """A new key gets a new name, so it changes nothing that names the old one.

    Viewers read names, so they are signed: a plain hash would let a weak value be guessed.
    """
    digest = hmac.digest(b"name" + signing_key, json.dumps([value, sorted(hosts)]).encode(), "sha256")
    return f"{stem}_{digest.hex()[:16].upper()}"


def name_for_keeping(config: RunConfig, inline: Mapping[str, str], signing_key: bytes) -> list[KeptSecret]:
    """Renames in `config` the secrets that `take_secrets` gave. Raises NoHost."""
    kept, secrets = [], Secrets(os.environ, local=True)
    for slot in credential_slots(config) if inline else ():
        text = slot.value
        for old in dict.fromkeys(name for name in names_in(text) if name in inline):
            if (host := host_of(slot.destination(secrets))) is None:
                raise NoHost(slot.path)
            hosts = list(dict.fromkeys(str(it) for it in (host, host_of(slot.outer_url)) if it))
            stem = KEPT_PREFIX + old.removeprefix("SPARRING_INLINE_")[:100]
            name = name_by_value(stem, inline[old], hosts, signing_key)
            slot.replace(text := text.replace(f"${{{old}}}", f"${{{name}}}"))
            kept.append(KeptSecret(name, inline[old], hosts))
    return kept
