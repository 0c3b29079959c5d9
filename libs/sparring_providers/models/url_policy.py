"""Which addresses a server may call. Pure: `guarded_session` applies it to real connections."""

import re
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Self

from sparring_providers.models.hosts import HostPort, host_of
from sparring_providers.models.providers import PROVIDERS

ALLOW, DENY, ALLOW_PROVIDERS = "SPARRING_ALLOW_URLS", "SPARRING_DENY_URLS", "SPARRING_ALLOW_PROVIDERS"
Address = IPv4Address | IPv6Address
_GLOBAL_IPV6 = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# Python's `is_global` misses these, in some releases or in all.
_NOT_GLOBAL = tuple(
    map(ip_network, ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20"))
)
_NUMERIC = re.compile(r"[0-9][0-9a-fx.]*")


@dataclass(frozen=True)
class _Rule:
    # A name, or ".example.com" for all below it, or a range.
    hosts: str | IPv4Network | IPv6Network
    port: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError."""
        if "://" not in text and ("/" in text or (text.count(":") > 1 and "[" not in text)):
            return cls(ip_network(text))
        if not (place := HostPort.parse(text.removeprefix("*."))):
            raise ValueError(text)
        if text.startswith("*."):
            return cls(f".{place.host}", place.port)
        address = address_in(place.host)
        return cls(ip_network(address) if address else place.host, place.port)

    def covers(self, place: HostPort, address: Address | None) -> bool:
        if self.port not in (None, place.port):
            return False
        if not isinstance(self.hosts, str):
            return address is not None and address in self.hosts
        return place.host.endswith(self.hosts) if self.hosts.startswith(".") else place.host == self.hosts


@dataclass(frozen=True)
class _Rules:
    listed: tuple[_Rule, ...] = ()
    has_star: bool = False

    @classmethod
    def read(cls, environment: Mapping[str, str], setting: str) -> Self:
        words, rules = _words(environment, setting), []
        for word in words:
            try:
                rules += [] if word == "*" else [_Rule.parse(word)]
            except ValueError:
                raise ValueError(
                    f'{setting} has "{word}"; list hosts such as agent.example.com, agent.example.com:8443, '
                    "*.example.com or 10.1.0.0/16"
                ) from None
        return cls(tuple(rules), "*" in words)

    def cover(self, place: HostPort, address: Address | None) -> bool:
        return any(rule.covers(place, address) for rule in self.listed)


class UrlPolicy:
    """Each check gives the reason for a refusal, or None. Raises ValueError for a wrong setting."""

    def __init__(self, environment: Mapping[str, str], *, allows_loopback: bool = False) -> None:
        self._allowed = _Rules.read(environment, ALLOW)
        self._denied = _Rules.read(environment, DENY)
        self._providers = _words(environment, ALLOW_PROVIDERS)
        self._allows_loopback = allows_loopback
        providers = PROVIDERS.values()
        self._operators = {
            host_of(environment.get(name, "")) for it in providers for name in it.url_variables
        }
        self._hosted = {host_of(it.home_url) for it in providers if it.needs_key}

    def check_name(self, place: HostPort) -> str | None:
        """What can be refused before the host is looked up. For an IP address, that is everything."""
        if address := address_in(place.host):
            return self.check_address(place, address)
        place = _plain(place)
        if place not in self._operators and self._denied.cover(place, None):
            return f"{DENY} forbids it"
        return None

    def check_address(self, place: HostPort, address: Address) -> str | None:
        """For a connection to `address`, which the place's host stands for."""
        place, address = _plain(place), _unwrapped(address)
        if place in self._operators:
            return None
        if self._denied.cover(place, address):
            return f"{DENY} forbids it"
        if self._allowed.cover(place, address):
            return None
        if self._denied.has_star:
            return f"{DENY} forbids all that {ALLOW} does not list"
        if self._allowed.has_star or _is_public(address) or (self._allows_loopback and address.is_loopback):
            return None
        return f"it is not a public address; the server's operator can add it to {ALLOW}"

    def check_unseen(self, place: HostPort) -> str | None:
        """For a call whose address someone else looks up, as a proxy does. Only a known name will do."""
        if (refusal := self.check_name(place)) or address_in(place.host):
            return refusal
        place = _plain(place)
        by_default = (self._allowed.has_star or place in self._hosted) and not self._denied.has_star
        if by_default or place in self._operators or self._allowed.cover(place, None):
            return None
        return f"its address cannot be checked on that route; the server's operator can name it in {ALLOW}"

    def check_provider(self, provider: str) -> str | None:
        if provider in PROVIDERS or provider in self._providers:
            return None
        return (
            f'the connections of the provider "{provider}" cannot be checked; '
            f"the server's operator can add it to {ALLOW_PROVIDERS}"
        )


def address_in(host: str) -> Address | None:
    """The address that a host is, also in forms such as 127.1, 0x7f.1 and 2130706433. None for a name."""
    host = host.lower().removesuffix(".")
    try:
        return (
            IPv4Address(socket.inet_aton(host)) if _NUMERIC.fullmatch(host) else _unwrapped(ip_address(host))
        )
    except (OSError, ValueError):
        return None


def _unwrapped(address: Address) -> Address:
    if isinstance(address, IPv4Address):
        return address
    return IPv4Address(address.packed[-4:]) if address.ipv4_mapped or address in _NAT64 else address


def _is_public(address: Address) -> bool:
    if address.is_multicast or (address.version == 6 and address not in _GLOBAL_IPV6):
        return False
    return address.is_global and not any(address in network for network in _NOT_GLOBAL)


def _plain(place: HostPort) -> HostPort:
    return HostPort(place.host.lower().rstrip("."), place.port)


def _words(environment: Mapping[str, str], setting: str) -> list[str]:
    return environment.get(setting, "").replace(",", " ").split()
