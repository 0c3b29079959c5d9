"""The proxy that the environment names for an address that the operator chose."""

import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass


def proxy_for(url: str) -> str | None:
    """By HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY. Loopback is always called directly.

    aiohttp's `trust_env` would also send what ~/.netrc holds, and fail a call that has a key of its own.
    """
    parts, proxies = urlsplit(url), getproxies()
    host = parts.hostname or ""
    with suppress(ValueError):
        if host == "localhost" or ipaddress.ip_address(host).is_loopback:
            return None
    proxy = proxies.get(parts.scheme) or proxies.get("all")
    if not proxy or proxy_bypass(f"{host}:{parts.port or (443 if parts.scheme == 'https' else 80)}"):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"
