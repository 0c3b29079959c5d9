"""Talks to the operator's identity provider: discovery, signing keys and the exchange of a code."""

import asyncio
import base64
import json
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote_plus, urlencode

import aiohttp
from joserfc import jws
from joserfc.errors import JoseError
from joserfc.jwk import JWKRegistry, Key

from sparring_gateway.access.directory import Clock
from sparring_gateway.access.openid.attempt import Attempt
from sparring_gateway.access.openid.claims import (
    bad_token,
    identity_in,
    is_template_of,
    issuer_for,
    tenant_of,
)
from sparring_gateway.access.rules.sign_up import Identity
from sparring_gateway.access.settings import ProviderSettings, is_safe_url
from sparring_runtime.hosting.proxies import proxy_for
from sparring_runtime.hosting.refusals import Refusal, unauthenticated, unavailable

# Neither "none", nor HMAC, for which a public key could pass as the secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_FRESH_FOR = timedelta(minutes=10)
# How long keys still serve while the provider is away.
_USABLE_FOR = timedelta(hours=24)
# Anyone can send a token with an unknown key id, and that must not flood the provider.
_MOST_FETCHES, _FETCH_WINDOW = 5, timedelta(seconds=30)
_TIMEOUT_SECONDS = 10
_LARGEST_REPLY = 2**20
_UNREADABLE = (JoseError, ValueError, TypeError, KeyError, AttributeError, AssertionError, RecursionError)


@dataclass(frozen=True)
class _Published:
    configuration: dict[str, Any]
    # Each with the issuer that it may sign for, where the provider says.
    keys: list[tuple[Key, str]]
    fetched_at: datetime


class Provider:
    def __init__(self, settings: ProviderSettings, clock: Clock) -> None:
        self._settings = settings
        self._clock = clock
        self._http = aiohttp.ClientSession(
            timeout=aiohttp.ClientTimeout(total=_TIMEOUT_SECONDS), cookie_jar=aiohttp.DummyCookieJar()
        )
        self._registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        self._published: _Published | None = None
        self._tried_at: deque[datetime] = deque(maxlen=_MOST_FETCHES)
        self._tries = 0
        self._failure = ""
        self._lock = asyncio.Lock()

    async def close(self) -> None:
        await self._http.close()

    async def authorization_url(self, attempt: Attempt, redirect_uri: str) -> str:
        endpoint = (await self._current()).configuration["authorization_endpoint"]
        query = {
            "response_type": "code",
            "client_id": self._settings.client_id,
            "redirect_uri": redirect_uri,
            "scope": "openid email profile",
            "state": attempt.state,
            "nonce": attempt.nonce,
            "code_challenge": attempt.challenge,
            "code_challenge_method": "S256",
        }
        return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"

    async def redeem(self, code: str, attempt: Attempt, redirect_uri: str) -> Identity:
        configuration = (await self._current()).configuration
        client_id, secret = self._settings.client_id, self._settings.client_secret
        form = {
            "grant_type": "authorization_code",
            "code": code,
            "redirect_uri": redirect_uri,
            "code_verifier": attempt.verifier,
        }
        headers = {}
        methods = configuration.get("token_endpoint_auth_methods_supported")
        if secret and (not isinstance(methods, list) or "client_secret_basic" in methods):
            pair = f"{quote_plus(client_id)}:{quote_plus(secret)}"
            headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
        else:
            form |= {"client_id": client_id} | ({"client_secret": secret} if secret else {})
        status, reply = await self._call("POST", configuration["token_endpoint"], data=form, headers=headers)
        if status != 200 or not isinstance(reply.get("id_token"), str):
            cause = str(reply.get("error", "no ID token"))[:100]
            raise unauthenticated(f"the identity provider refused the sign-in ({cause})")
        return await self.verify(reply["id_token"], attempt.nonce)

    async def verify(self, token: str, nonce: str | None = None) -> Identity:
        try:
            signed = jws.extract_compact(token.encode(), registry=self._registry)
            algorithm, key_id = signed.protected["alg"], signed.protected.get("kid")
            claims = json.loads(signed.payload)
        except _UNREADABLE:
            raise bad_token("cannot be read") from None
        if algorithm not in _ALGORITHMS:
            raise bad_token("is not signed with an accepted algorithm")
        if not isinstance(claims, dict):
            raise bad_token("cannot be read")
        # The second look finds a key that the provider has just begun to use.
        if not (
            self._is_signed(signed, key_id, claims, await self._current())
            or self._is_signed(signed, key_id, claims, await self._refreshed())
        ):
            raise bad_token("is not signed by the identity provider")
        issuer = (await self._current()).configuration["issuer"]
        return identity_in(claims, replace(self._settings, issuer=issuer), nonce, self._clock())

    def _is_signed(
        self, signed: jws.CompactSignature, key_id: object, claims: dict[str, Any], published: _Published
    ) -> bool:
        for key, issuer in published.keys:
            # Entra lists the keys of all its tenants together.
            if issuer and tenant_of(claims) and issuer_for(issuer, claims) != claims.get("iss"):
                continue
            with suppress(*_UNREADABLE):
                if key_id in (None, key.kid) and jws.validate_compact(signed, key, registry=self._registry):
                    return True
        return False

    async def _current(self) -> _Published:
        # While a fetch is under way, which may hang, other callers use the cached keys.
        max_age = _USABLE_FOR if self._lock.locked() else _FRESH_FOR
        if self._published and self._clock() - self._published.fetched_at < max_age:
            return self._published
        return await self._refreshed()

    async def _refreshed(self) -> _Published:
        tries = self._tries
        async with self._lock:
            recent = sum(abs(self._clock() - it) < _FETCH_WINDOW for it in self._tried_at)
            if tries == self._tries and recent < _MOST_FETCHES:
                try:
                    self._published = await self._fetch()
                except Refusal as failure:
                    self._failure = str(failure)
                self._tried_at.append(self._clock())
                self._tries += 1
        if self._published is None or self._clock() - self._published.fetched_at > _USABLE_FOR:
            raise unavailable(self._failure)
        return self._published

    async def _fetch(self) -> _Published:
        issuer = self._settings.issuer
        configuration = await self._get(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
        if (named := configuration.get("issuer")) != issuer and not is_template_of(named, issuer):
            raise unavailable(
                f'the identity provider calls itself "{named}"; SPARRING_OIDC_ISSUER must be exactly that'
            )
        for name in _ENDPOINTS:
            if not isinstance(configuration.get(name), str) or not is_safe_url(configuration[name]):
                raise unavailable(f"the identity provider's {name} is missing or is not https")
        listed = (await self._get(configuration["jwks_uri"])).get("keys")
        keys = []
        for entry in listed if isinstance(listed, list) else []:
            # A set may hold kinds of key that are of no use here.
            with suppress(*_UNREADABLE):
                if entry["kty"] in ("RSA", "EC"):
                    keys.append((JWKRegistry.import_key(entry), str(entry.get("issuer", ""))))
        if not keys:
            raise unavailable("the identity provider publishes no RSA or EC signing key")
        return _Published(configuration, keys, self._clock())

    async def _get(self, url: str) -> dict[str, Any]:
        status, reply = await self._call("GET", url)
        if status != 200:
            raise unavailable(f"the identity provider answered {status} at {url}")
        return reply

    async def _call(self, method: str, url: str, **options: Any) -> tuple[int, dict[str, Any]]:
        try:
            async with self._http.request(
                method, url, allow_redirects=False, proxy=proxy_for(url), **options
            ) as response:
                body = b""
                while len(body) <= _LARGEST_REPLY and (chunk := await response.content.readany()):
                    body += chunk
        except (aiohttp.ClientError, TimeoutError) as error:
            raise unavailable(
                f"cannot reach the identity provider at {url} ({type(error).__name__})"
            ) from None
        with suppress(ValueError, RecursionError):
            if response.status < 500 and isinstance(reply := json.loads(body), dict):
                return response.status, reply
        raise unavailable(f"the identity provider gave no usable answer at {url} (status {response.status})")
