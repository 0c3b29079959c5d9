"""Turns a config's inline secrets into ones that a workspace can keep: each with its own name and host."""

import hmac
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite.bad_input import BadInput
from sparring_providers.models.hosts import host_of
from sparring_providers.models.providers import address_of
from sparring_providers.models.secrets import KEPT_PREFIX, Secrets


@dataclass(frozen=True)
class KeptSecret:
    name: str
    value: str = field(repr=False)
    host: str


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
    kept = []
    for place, part, url in _parts(config) if inline else ():
        for old, value in inline.items():
            if f"${{{old}}}".encode() not in part.SerializeToString():
                continue
            if (host := host_of(url)) is None:
                raise NoHost(place)
            stem = KEPT_PREFIX + old.removeprefix("SPARRING_INLINE_")[:100]
            name = name_by_value(stem, value, [str(host)], signing_key)
            _replace(part, f"${{{old}}}", f"${{{name}}}")
            kept.append(KeptSecret(name, value, str(host)))
    return kept


def _parts(config: RunConfig) -> Iterator[tuple[str, Any, str]]:
    for place in ("agent", "user_simulator", "judge"):
        settings = getattr(config, place).model
        yield f"{place}.model", settings, address_of(settings, Secrets(os.environ, local=True))
    for seat, juror in enumerate(config.judge.jury):
        yield f"judge.jury[{seat}]", juror, address_of(juror, Secrets(os.environ, local=True))
    yield "agent.endpoint", config.agent.endpoint, config.agent.endpoint.url
    for index, tool in enumerate(config.agent.tools):
        yield f"agent.tools[{index}].webhook", tool.webhook, tool.webhook.url


def _replace(part: Any, old: str, new: str) -> None:
    for described, value in part.ListFields():
        if isinstance(value, str):
            setattr(part, described.name, value.replace(old, new))
        elif described.name == "headers":
            value.update({name: text.replace(old, new) for name, text in value.items()})
