"""The host that a URL names, read so strictly that no HTTP client could take it for another."""

import ipaddress
import re
from collections.abc import Iterable
from typing import NamedTuple, Self

_HOST_AND_PORT = r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>(?:[\w-]+\.)*[\w-]+)\.?)(?::(?P<port>[0-9]{1,5}))?"
_PLACE = re.compile(_HOST_AND_PORT, re.ASCII | re.IGNORECASE)
_URL = re.compile(
    rf"(?P<scheme>https?|wss?)://(?:[^/?#\\\s\[\]]*@)?{_HOST_AND_PORT}(?:[/?#].*)?", re.ASCII | re.I | re.S
)
_LONGEST_HOST = 253


class HostPort(NamedTuple):
    host: str
    # None stands for any port.
    port: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """From "host", "host:port" or a URL."""
        found = _PLACE.fullmatch(text) or _URL.fullmatch(text)
        if not found:
            return None
        port = int(found["port"]) if found["port"] else None
        try:
            host = str(ipaddress.IPv6Address(found["ipv6"])) if found["ipv6"] else found["name"].lower()
        except ValueError:
            return None
        is_usable = len(host) <= _LONGEST_HOST and (port is None or 0 < port < 2**16)
        return cls(host, port) if is_usable else None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.port}" if self.port else host


def host_of(url: str) -> HostPort | None:
    """Where a request to the URL goes. None unless its scheme, host and port are plainly written out."""
    url = url.strip()
    if not (found := _URL.fullmatch(url)) or not (place := HostPort.parse(url)):
        return None
    return HostPort(place.host, place.port or (443 if found["scheme"].lower() in ("https", "wss") else 80))


def is_among(place: HostPort, hosts: Iterable[str]) -> bool:
    return any(HostPort.parse(host) in (place, HostPort(place.host)) for host in hosts)
