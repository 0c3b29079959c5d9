"""Validates a secret. No refusal quotes its input, which may be a key in the wrong field."""

import re
from collections.abc import Sequence

from sparring_providers.models.hosts import HostPort
from sparring_runtime.hosting.refusals import invalid

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]{0,254}")
_LONGEST_VALUE = 16_384
_MOST_HOSTS = 32


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def check_name(name: str) -> None:
    if not is_name(name):
        raise invalid("name", "must be 1 to 255 letters, digits or underscores, and not start with a digit")


def check_value(value: str) -> None:
    if not value.strip():
        raise invalid("value", "is needed, also to change the hosts")
    if len(value) > _LONGEST_VALUE:
        raise invalid("value", f"is longer than {_LONGEST_VALUE} characters")


def checked_hosts(hosts: Sequence[str]) -> list[str]:
    """In one spelling, sorted, each once."""
    if not 0 < len(hosts) <= _MOST_HOSTS:
        raise invalid("hosts", f"needs 1 to {_MOST_HOSTS} hosts that the value may be sent to")
    places = [HostPort.parse(host.strip()) for host in hosts]
    if None in places:
        raise invalid(
            f"hosts[{places.index(None)}]",
            'must be like "api.example.com" or "api.example.com:8443", in ASCII and with no wildcard',
        )
    return sorted(set(map(str, places)))
