"""Takes secrets that were typed into a suite out of its configuration, and names them for a workspace."""

import hmac
import json
import os
import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from sparring.v1.options_pb2 import CREDENTIAL_BODY, CREDENTIAL_HEADERS, CREDENTIAL_KEY, CREDENTIAL_URL
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.credentials import Slot, credential_slots
from sparring_providers.models.credentials import QUERY_PAIR, SENSITIVE, USER_INFO, is_plain_header
from sparring_providers.models.hosts import host_of
from sparring_providers.models.secrets import KEPT_PREFIX, Secrets, names_in
from sparring_runtime.text import json_text, unpack

INLINE_PREFIX = "SPARRING_INLINE_"
# In a bisect's replays, for the keys of its baseline.
BASELINE_PREFIX = f"{INLINE_PREFIX}BASELINE_"
_REFERENCE = re.compile(r"(\$\{[A-Za-z_][A-Za-z0-9_]*\})")
# A body's keys are the agent's own words, so only whole names count: `api_key`, but not `keywords`.
_SENSITIVE_IN_BODY = re.compile(
    r"(?:api.?key|access.?key|token|secret(?:.?key)?|password|authorization)$", re.I
)
_SCHEME = re.compile(r"(?:(?:bearer|basic|token) +)?", re.I)
# What may stand before a `${NAME}` without being a secret itself: "; session=".
_LABEL = re.compile(r"[\s;:,]*(?:[A-Za-z_-]{1,40}[= ])?")


def take_secrets(config: RunConfig) -> dict[str, str]:
    """Puts a `${SPARRING_INLINE_...}` in the place of each, and returns their values by name.

    A name follows from the place, so a resumed run finds the value by loading the suite again.
    """
    extractor = _Extractor()
    for slot in credential_slots(config):
        if (value := extractor.from_slot(slot)) != slot.value:
            slot.replace(value)
    return extractor.secrets


def draft_if_masked(case: Case) -> Case:
    """Makes a case with a masked key a draft, since its check for a leak of `***` would always pass."""
    if not (case.sealed_keys or any(check.sealed_keys for check in case.checks)):
        return case
    draft = copy(case)
    draft.status = CaseStatus.DRAFT
    draft.description = f"{case.description} Put the key back in place of ***, and make this active.".strip()
    return draft


class _Extractor:
    """Each method returns its value with references in place of the secrets, which it collects."""

    def __init__(self) -> None:
        self.secrets: dict[str, str] = {}

    def from_slot(self, slot: Slot) -> str:
        if slot.kind == CREDENTIAL_URL:
            return self._from_url(slot.value, slot.label)
        if slot.kind == CREDENTIAL_BODY:
            return json_text(self._from_body(json.loads(slot.value), slot.label))
        is_header = slot.kind == CREDENTIAL_HEADERS and not is_plain_header(slot.header, slot.value)
        is_key = is_header or slot.kind == CREDENTIAL_KEY
        return self._hidden(slot.value, slot.label) if is_key else slot.value

    def _from_body(self, value: Any, place: str) -> Any:
        if isinstance(value, dict):
            return {key: self._from_body(item, f"{place} {key}") for key, item in value.items()}
        if isinstance(value, list):
            return [self._from_body(item, f"{place} {index}") for index, item in enumerate(value)]
        if isinstance(value, str) and _SENSITIVE_IN_BODY.search(place) and "{{" not in value:
            return self._hidden(value, place)
        return value

    def _from_url(self, url: str, place: str) -> str:
        def pair(found: re.Match[str]) -> str:
            name, value = found.groups()
            return f"{name}={self._hidden(value, f'{place} {name}')}" if SENSITIVE.search(name) else found[0]

        url = USER_INFO.sub(lambda found: self._hidden(found[0], f"{place} credentials"), url, count=1)
        return QUERY_PAIR.sub(pair, url)

    def _hidden(self, value: str, place: str) -> str:
        """`value` with each literal part replaced. A scheme such as "Bearer" and any `${NAME}` stay."""
        scheme = _SCHEME.match(value)[0]  # type: ignore[index]
        parts = _REFERENCE.split(value[len(scheme) :])
        for index in range(0, len(parts), 2):
            is_label = index < len(parts) - 1 and _LABEL.fullmatch(parts[index])
            if parts[index].strip() and not is_label:
                parts[index] = self._keep(parts[index], place)
        return scheme + "".join(parts)

    def _keep(self, secret: str, place: str) -> str:
        stem = INLINE_PREFIX + re.sub(r"[^A-Za-z0-9]+", "_", place).upper()
        name, count = stem, 1
        while name in self.secrets:
            count += 1
            name = f"{stem}_{count}"
        self.secrets[name] = unpack(secret)
        return f"${{{name}}}"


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
            stem = KEPT_PREFIX + old.removeprefix(INLINE_PREFIX)[:100]
            name = name_by_value(stem, inline[old], hosts, signing_key)
            slot.replace(text := text.replace(f"${{{old}}}", f"${{{name}}}"))
            kept.append(KeptSecret(name, inline[old], hosts))
    return kept
