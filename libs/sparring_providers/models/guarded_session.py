"""HTTP sessions that connect only where a URL policy allows."""

import socket
from collections.abc import Mapping
from ipaddress import ip_address
from typing import TYPE_CHECKING, Any

import aiohttp
from aiohttp.abc import ResolveResult

from sparring_providers.models.hosts import HostPort

if TYPE_CHECKING:
    from sparring_providers.models.url_policy import UrlPolicy


class NotAllowed(Exception):
    """The policy refused a request, before any connection was tried."""


def open_session(
    policy: "UrlPolicy | None", connecting: Mapping[str, Any], **options: Any
) -> aiohttp.ClientSession:
    """`connecting` goes to the connector, and `options` to the session. With no policy, anything goes."""
    guard = _Guard(policy) if policy else None
    return aiohttp.ClientSession(
        # The run's concurrency is the only cap.
        connector=aiohttp.TCPConnector(limit=0, resolver=guard, **connecting),
        middlewares=(guard.screen,) if guard else (),
        # A cookie would carry state from one conversation into another.
        cookie_jar=aiohttp.DummyCookieJar(),
        **options,
    )


class _Guard(aiohttp.ThreadedResolver):
    """aiohttp connects to the very addresses that `resolve` gives, so a name cannot change after its check.

    It does not resolve an IP address, or a host behind a proxy. `screen` sees those, and each redirect.
    """

    def __init__(self, policy: "UrlPolicy") -> None:
        super().__init__()
        self._policy = policy
        # Only the operator's environment names a proxy.
        self._proxies: set[HostPort] = set()

    async def screen(
        self, request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
    ) -> aiohttp.ClientResponse:
        place = _place(request.url.raw_host, request.url.port)
        if request.proxy:
            self._proxies.add(_place(request.proxy.raw_host, request.proxy.port))
        is_unseen = request.proxy or place in self._proxies
        if refusal := self._policy.check_unseen(place) if is_unseen else self._policy.check_name(place):
            raise NotAllowed(refusal)
        return await send(request)

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        place, found = _place(host, port), await super().resolve(host, port, family)
        if place in self._proxies:
            return found
        refusals = [self._policy.check_address(place, ip_address(it["host"])) for it in found]
        if refusals and all(refusals):
            raise NotAllowed(refusals[0])
        return [it for it, refusal in zip(found, refusals, strict=True) if not refusal]


def _place(host: str | None, port: int | None) -> HostPort:
    return HostPort((host or "").lower().rstrip("."), port)
