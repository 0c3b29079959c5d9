"""HTTP for models, agents and webhooks: one pool of connections, with limits and clear failures."""

import copy
import errno
import ipaddress
import os
import re
from collections.abc import AsyncIterator, Awaitable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from time import perf_counter
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple, Self
from urllib.request import proxy_bypass_environment  # type: ignore[attr-defined]

import aiohttp
from multidict import CIMultiDict
from yarl import URL

from sparring_providers.models.addresses import checked_url
from sparring_providers.models.attempt_errors import AttemptError, Kind, http_error, policy_error
from sparring_providers.models.guarded_session import NotAllowed, open_session
from sparring_providers.models.rate_limits import RateLimit
from sparring_providers.models.retries import AGENT_RETRIES, RetryPolicy, with_retries
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.telemetry.spans import TRACEPARENT, current_traceparent

if TYPE_CHECKING:
    from sparring_providers.models.url_policy import UrlPolicy


REPLY_LIMIT = 16 * 1024 * 1024
CONNECTION_ERRORS = (NotAllowed, aiohttp.ClientError, OSError, ValueError)
_CONNECT_SECONDS = 20
_TIMEOUT = aiohttp.ClientTimeout(total=None, sock_connect=_CONNECT_SECONDS)
_MOST_REDIRECTS = 5
_END_OF_STREAM = re.compile(rb"(?:^|\n)data: ?\[DONE\]\s*\Z")


@dataclass(frozen=True)
class Target:
    """An address, prepared once for many calls."""

    # How messages name it, such as "the agent at http://host/path".
    who: str
    # The setting to check when it refuses the credentials.
    credentials: str
    method: str
    url: URL = field(repr=False)
    headers: CIMultiDict[str] = field(repr=False)
    proxy: URL | None = field(repr=False)
    rate_limit: RateLimit


class Reply(NamedTuple):
    body: bytes
    content_type: str
    status: int = 200
    headers: Mapping[str, str] = MappingProxyType({})
    set_cookies: Sequence[str] = ()
    # For each piece of the body: its length so far, and the milliseconds since the request began.
    arrivals: Sequence[tuple[int, float]] = ()


class _Pool:
    """Connections, opened on first use."""

    def __init__(self, policy: "UrlPolicy | None") -> None:
        self._policy = policy

    @cached_property
    def session(self) -> aiohttp.ClientSession:
        # Idle connections close before most servers' 5 seconds.
        return open_session(self._policy, {"ttl_dns_cache": 60, "keepalive_timeout": 4}, timeout=_TIMEOUT)

    async def close(self) -> None:
        if "session" in vars(self):
            await self.session.close()


class Transport:
    def __init__(
        self, secrets: Secrets, retry_policy: RetryPolicy, policy: "UrlPolicy | None" = None
    ) -> None:
        self._secrets = secrets
        self._retry_policy = retry_policy
        self._policy = policy
        self._pool = _Pool(policy)
        self._rate_limits: dict[str, RateLimit] = {}

    @property
    def session(self) -> aiohttp.ClientSession:
        """For a protocol's own client. It connects only where the URL policy allows."""
        return self._pool.session

    async def close(self) -> None:
        await self._pool.close()

    def with_secrets(self, secrets: Secrets) -> Self:
        """Shares the connections and the rate limits."""
        other = copy.copy(self)
        other._secrets = secrets
        return other

    def rate_limit_of(self, provider: str) -> RateLimit:
        if len(self._rate_limits) > 1024:
            self._rate_limits.clear()
        return self._rate_limits.setdefault(provider, RateLimit())

    def target(
        self, who: str, url: str, headers: dict[str, str], *, method: str = "POST", credentials: str
    ) -> Target:
        """`url` and `headers` come from `addresses`, with their secrets filled in."""
        try:
            address = URL(url)
        except ValueError:
            raise AttemptError(f"{who} has a URL that is not valid", is_setup=True) from None
        sent = CIMultiDict({"Content-Type": "application/json", "User-Agent": "sparring"})
        sent.update(headers)
        # Limits go with the key, so that one account's refusals do not slow another's calls.
        rate_limit = self.rate_limit_of(f"{url} {sent.get('Authorization', '')}")
        return Target(who, credentials, method, address, sent, self._proxy_for(address), rate_limit)

    async def send(
        self,
        target: Target,
        body: bytes | None,
        stopwatch: Stopwatch,
        retries: dict[Kind, int],
        *,
        idempotency_key: str = "",
        query: dict[str, str] | None = None,
        shares_trace: bool = True,
    ) -> Reply:
        """Gives a 2xx reply, or raises AttemptError or TimeIsUp."""
        headers = target.headers
        if idempotency_key:
            headers = headers.copy()
            headers["Idempotency-Key"] = idempotency_key
        if shares_trace and (traceparent := current_traceparent()) and TRACEPARENT not in headers:
            headers = headers.copy()
            headers[TRACEPARENT] = traceparent
            # The agent's own spans inherit it, and so are not taken for production.
            headers.setdefault("tracestate", "sparring=1")
        url = target.url.update_query(query) if query else target.url
        attempt = partial(self._attempt, target, url, headers, body)
        return await with_retries(attempt, stopwatch, retries, self._retry_policy, target.rate_limit)

    def send_once(self, target: Target, body: bytes) -> Awaitable[Reply]:
        """For a caller that does its own retries. It shares no trace."""
        return self._attempt(target, target.url, target.headers, body)

    @asynccontextmanager
    async def open_socket(
        self, target: Target, stopwatch: Stopwatch
    ) -> AsyncIterator[aiohttp.ClientWebSocketResponse]:
        """A WebSocket, whose target has the URL of the opening HTTP request. Raises as `send` does."""

        async def refuse_redirect(*_: object) -> None:
            raise AttemptError(f"{target.who} redirects; use the final URL", is_setup=True)

        async def connect() -> aiohttp.ClientWebSocketResponse:
            try:
                return await session.ws_connect(
                    target.url,
                    headers=target.headers,
                    proxy=target.proxy,
                    max_msg_size=REPLY_LIMIT,
                    timeout=aiohttp.ClientWSTimeout(ws_close=2),
                )
            except aiohttp.WSServerHandshakeError as error:
                if error.status < 400:
                    raise AttemptError(f"{target.who} is no WebSocket", is_setup=True) from None
                raise self.status_error(target, error.status, {}) from None
            except CONNECTION_ERRORS as error:
                raise connection_error(target, error) from None

        # A session of its own, since `ws_connect` has no other way to refuse a redirect.
        hooks = aiohttp.TraceConfig()
        hooks.on_request_redirect.append(refuse_redirect)
        async with (
            open_session(self._policy, {}, trace_configs=[hooks], timeout=_TIMEOUT) as session,
            await with_retries(
                connect, stopwatch, AGENT_RETRIES, self._retry_policy, target.rate_limit
            ) as socket,
        ):
            yield socket

    def status_error(
        self, target: Target, status: int, headers: Mapping[str, str], body: str = ""
    ) -> AttemptError:
        return http_error(target.who, status, body, headers, self._secrets, target.credentials)

    async def _attempt(
        self, target: Target, url: URL, headers: CIMultiDict[str], body: bytes | None
    ) -> Reply:
        session, started = self._pool.session, perf_counter()
        try:
            for _ in range(_MOST_REDIRECTS):
                async with session.request(
                    target.method, url, data=body, headers=headers, proxy=target.proxy, allow_redirects=False
                ) as response:
                    content_type = response.headers.get("Content-Type", "")
                    content, arrivals = await _read(response, content_type, target.who, started)
                if response.status < 300:
                    cookies = response.headers.getall("Set-Cookie", ())
                    return Reply(content, content_type, response.status, response.headers, cookies, arrivals)
                if response.status >= 400:
                    text = content[:65536].decode(errors="replace")
                    raise self.status_error(target, response.status, response.headers, text)
                url = _redirected(url, response, target.who)
        except CONNECTION_ERRORS as error:
            raise connection_error(target, error) from None
        raise AttemptError(f"{target.who} redirects without end", is_setup=True)

    def _proxy_for(self, url: URL) -> URL | None:
        """Decided once a target: aiohttp's `trust_env` would ask a thread on every call."""
        names = (f"{url.scheme}_proxy", f"{url.scheme.upper()}_PROXY", "all_proxy", "ALL_PROXY")
        proxy = self._secrets.setting(*names)
        exempt = {"no": self._secrets.setting("no_proxy", "NO_PROXY")}
        if not proxy or _is_loopback(url.host) or proxy_bypass_environment(f"{url.host}:{url.port}", exempt):
            return None
        proxy = proxy if "://" in proxy else f"http://{proxy}"
        return URL(checked_url(proxy, proxy, "the proxy"))


async def _read(
    response: aiohttp.ClientResponse, content_type: str, who: str, started: float
) -> tuple[bytes, list[tuple[int, float]]]:
    content, chunks, arrivals, size, tail = response.content, [], [], 0, b""
    is_stream = content_type.startswith("text/event-stream")
    while chunk := await content.readany():
        size += len(chunk)
        if size > REPLY_LIMIT:
            raise AttemptError(f"{who} sent a reply larger than the limit of 16 MiB")
        chunks.append(chunk)
        arrivals.append((size, (perf_counter() - started) * 1000))
        # Some streams stay open after their last event.
        if content.at_eof() or (is_stream and _END_OF_STREAM.search(tail := (tail + chunk)[-32:])):
            break
    return b"".join(chunks), arrivals


def _redirected(url: URL, response: aiohttp.ClientResponse, who: str) -> URL:
    """Headers and conversations go only to the origin that the suite named."""
    following = url.join(URL(response.headers.get("Location", "")))
    if (following.scheme, following.host, following.port) != (url.scheme, url.host, url.port):
        cause = "redirects to another host, port or scheme"
    elif response.status not in (307, 308):
        cause = "redirects in a way that drops the request"
    else:
        return following.with_user(url.user).with_password(url.password) if url.user else following
    raise AttemptError(f"{who} {cause} (HTTP {response.status}); use the final URL", is_setup=True)


def connection_error(target: Target, error: Exception) -> AttemptError:
    """In our own words, since aiohttp's hold the address, and with it perhaps a secret."""
    if isinstance(error, NotAllowed):
        return policy_error(target.who, error)
    kind = Kind.FINAL
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        cause = f"its TLS certificate was refused ({getattr(error.certificate_error, 'verify_message', '')})"
    elif isinstance(error, aiohttp.ClientSSLError):
        cause = "the TLS handshake failed; check whether the URL should start with http://"
    elif isinstance(error, aiohttp.ClientConnectorDNSError):
        cause, kind = "the host name was not found", Kind.UNREACHABLE
    elif isinstance(error, aiohttp.ClientConnectorError):
        cause, kind = os.strerror(error.errno or errno.ECONNREFUSED).lower(), Kind.UNREACHABLE
        if error.errno == errno.EMFILE:
            cause += "; lower concurrency, or raise `ulimit -n`"
    elif isinstance(error, aiohttp.ConnectionTimeoutError):
        cause = f"no connection within {_CONNECT_SECONDS} s"
    elif isinstance(error, aiohttp.ClientHttpProxyError):
        cause = f"the proxy answered HTTP {error.status}"
    elif isinstance(error, aiohttp.ClientResponseError):
        cause = "its answer is not valid HTTP"
    elif isinstance(error, ValueError):
        cause = "its URL and headers cannot be sent as they are"
    else:
        return AttemptError(
            f"{target.who} dropped the connection before its reply was complete", Kind.DROPPED
        )
    through = " through the proxy" if target.proxy else ""
    return AttemptError(f"{target.who} cannot be reached{through}: {cause}", kind, is_setup=True)


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False
