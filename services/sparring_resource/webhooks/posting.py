"""One signed request to a receiver, under the URL policy."""

import os
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

import aiohttp

from sparring_domain.jobs.model_access import host_secrets, model_client, url_policy
from sparring_providers.models.attempt_errors import http_error
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.guarded_session import NotAllowed, open_session
from sparring_resource.webhooks.registry import Credentials
from sparring_runtime.hosting.host import Host

_WHO = "the receiver"
# With these, a receiver speaks of itself and not of one event.
_WANTS_A_PAUSE = (410, 429, 503)


@dataclass(frozen=True)
class Outcome:
    # In our own words: a library's may hold the URL, and a receiver's what was said. Empty for a success.
    error: str
    http_status: int = 0
    retry_after: float = 0
    # No other event would fare better now.
    holds_others: bool = False


class Poster:
    def __init__(self, host: Host, timeout_seconds: float) -> None:
        self._host = host
        host.cleanup.push_async_callback(self._close)
        self._seconds = timeout_seconds

    @cached_property
    def _session(self) -> aiohttp.ClientSession:
        timeout = aiohttp.ClientTimeout(total=self._seconds, sock_connect=self._seconds * 0.9)
        return open_session(url_policy(self._host), {"keepalive_timeout": 4}, timeout=timeout)

    async def _close(self) -> None:
        if "_session" in vars(self):
            await self._session.close()

    async def post(self, credentials: Credentials, delivery_id: str, body: bytes) -> Outcome:
        try:
            headers = _signed(credentials, delivery_id, body)
            target = model_client(self._host).transport.target(_WHO, credentials.url, headers, credentials="")
            async with self._session.post(
                target.url, data=body, headers=target.headers, proxy=target.proxy, allow_redirects=False
            ) as response:
                return self._outcome_of(response)
        except NotAllowed as refusal:
            return Outcome(f"{_WHO} may not be called from this server: {refusal}", holds_others=True)
        except (aiohttp.ClientConnectorError, aiohttp.ConnectionTimeoutError) as error:
            return Outcome(f"{_WHO} cannot be reached: {_cause(error)}", holds_others=True)
        except aiohttp.ClientHttpProxyError as error:
            return Outcome(f"the proxy answered HTTP {error.status}", holds_others=True)
        except TimeoutError:
            return Outcome(f"{_WHO} did not answer within {self._seconds:g} s")
        except (CallFailed, ValueError):
            return Outcome("the URL, or the server's proxy setting, cannot be used", holds_others=True)
        except (aiohttp.ClientError, OSError):
            return Outcome(f"{_WHO} dropped the connection, or its answer is not HTTP")

    def _outcome_of(self, response: aiohttp.ClientResponse) -> Outcome:
        status = response.status
        if 200 <= status < 300:
            return Outcome("", status)
        advice = "; redirects are not followed, so give the final URL" if 300 <= status < 400 else ""
        asked = http_error(_WHO, status, "", response.headers, host_secrets(self._host), "").retry_after
        return Outcome(f"{_WHO} answered HTTP {status}{advice}", status, asked or 0, status in _WANTS_A_PAUSE)


def _signed(credentials: Credentials, delivery_id: str, body: bytes) -> dict[str, str]:
    from standardwebhooks import Webhook

    now = int(time.time())
    moment = datetime.fromtimestamp(now, UTC)
    signatures = (Webhook(it).sign(delivery_id, moment, body.decode()) for it in credentials.secrets_at(now))
    return {
        "webhook-id": delivery_id,
        "webhook-timestamp": str(now),
        "webhook-signature": " ".join(signatures),
    }


def _cause(error: OSError) -> str:
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        return "its TLS certificate was refused"
    if isinstance(error, aiohttp.ClientSSLError):
        return "the TLS handshake failed"
    if isinstance(error, aiohttp.ClientConnectorDNSError):
        return "the host name was not found"
    return os.strerror(error.errno).lower() if error.errno else "no connection was made"
