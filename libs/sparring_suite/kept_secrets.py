"""Turns a config's inline secrets into ones that a workspace can keep: each with its own name and host."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.suite_pb2 import RunConfig
from sparring_models.hosts import place_of
from sparring_models.providers import address_of
from sparring_models.secrets import Secrets
from sparring_suite.bad_input import BadInput


@dataclass(frozen=True)
class KeptSecret:
    name: str
    value: str = field(repr=False)
    host: str


class NoHost(BadInput):
    cause = (
        "has a key written out, but no URL that says where it may be sent; write the URL out too, "
        "or store the key as a secret with its hosts and give it as ${NAME}"
    )

    def __init__(self, place: str) -> None:
        super().__init__(f"{place} {self.cause}")
        self.place = place


def name_for_keeping(config: RunConfig, inline: Mapping[str, str], scope: str) -> list[KeptSecret]:
    """Renames in `config` the secrets that `take_secrets` gave. Raises NoHost.

    A name follows from the scope, the place and the host. So a new key for the same host replaces the old
    one, also in versions that were published, and a key for another host leaves those as they are.
    """
    kept = []
    for place, part, url in _parts(config) if inline else ():
        for old, value in inline.items():
            if f"${{{old}}}".encode() not in part.SerializeToString():
                continue
            if (host := place_of(url)) is None:
                raise NoHost(place)
            digest = hashlib.sha256(f"{scope}/{host}/{old}".encode()).hexdigest()[:12].upper()
            name = f"SPARRING_KEPT_{old.removeprefix('SPARRING_INLINE_')[:100]}_{digest}"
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
