"""An OpenID provider on loopback. It signs with `cryptography` alone, so the product's JOSE library is
checked against something other than itself."""

import base64
import hashlib
import hmac
import json
import secrets
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from functools import cache
from urllib.parse import urlencode

from aiohttp import web
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa

CLIENT_ID, CLIENT_SECRET = "sparring-test", "client-secret-of-the-test"


def _encode(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


@cache
def _private_key(key_id):
    return rsa.generate_private_key(65537, 2048)


def _jwk(key_id):
    modulus = _private_key(key_id).public_key().public_numbers().n
    return {"kty": "RSA", "use": "sig", "kid": key_id, "n": _encode(modulus.to_bytes(256)), "e": "AQAB"}


class OpenIdProvider:
    def __init__(self, clock):
        self.issuer = ""
        self.key_id = "first"
        # The arguments of `id_token` for whoever next visits the authorization page.
        self.visitor = {"email": "someone@example.com"}
        # Replaces parts of the discovery document.
        self.discovery = {}
        # Entra says of each key whom it signs for.
        self.key_issuer = None
        self.is_down = False
        self.redeems_codes_twice = False
        self.key_fetches = 0
        self._clock = clock
        self._grants = {}

    @property
    def environment(self):
        return {
            "SPARRING_OIDC_ISSUER": self.issuer,
            "SPARRING_OIDC_CLIENT_ID": CLIENT_ID,
            "SPARRING_OIDC_CLIENT_SECRET": CLIENT_SECRET,
        }

    def id_token(self, email, *, algorithm="RS256", signed_by=None, age=0, **claims):
        """Lasts an hour from `age` seconds ago. A claim that is None is left out."""
        issued = int(self._clock().timestamp()) - age
        usual = {"iss": self.issuer, "aud": CLIENT_ID, "sub": f"subject of {email}", "name": "Some One"}
        usual |= {"email": email, "email_verified": True, "iat": issued, "exp": issued + 3600}
        payload = {name: value for name, value in (usual | claims).items() if value is not None}
        parts = ({"alg": algorithm, "kid": self.key_id}, payload)
        signed = ".".join(_encode(json.dumps(part).encode()) for part in parts)
        key, signature = _private_key(signed_by or self.key_id), b""
        if algorithm == "RS256":
            signature = key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        elif algorithm == "HS256":
            form = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
            signature = hmac.digest(key.public_key().public_bytes(*form), signed.encode(), "sha256")
        return f"{signed}.{_encode(signature)}"

    async def configuration(self, request):
        if self.is_down:
            raise web.HTTPServiceUnavailable
        paths = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        endpoints = {name: f"{self.issuer}/{path}" for name, path in paths.items()}
        return web.json_response({"issuer": self.issuer} | endpoints | self.discovery)

    async def keys(self, request):
        self.key_fetches += 1
        key = _jwk(self.key_id) | ({"issuer": self.key_issuer} if self.key_issuer else {})
        return web.json_response({"keys": [{"kty": "of the future"}, key]})

    async def authorize(self, request):
        asked = request.query
        wanted = {"client_id": CLIENT_ID, "response_type": "code", "code_challenge_method": "S256"}
        if any(asked.get(name) != value for name, value in wanted.items()) or "openid" not in asked["scope"]:
            raise web.HTTPBadRequest
        code = secrets.token_hex(8)
        self._grants[code] = asked, self.visitor
        raise web.HTTPFound(f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}")

    async def token(self, request):
        form = await request.post()
        if "client_secret_basic" in self.discovery.get(
            "token_endpoint_auth_methods_supported", ["client_secret_basic"]
        ):
            client = base64.b64decode(
                request.headers.get("Authorization", "").removeprefix("Basic ")
            ).decode()
        else:
            client = f"{form.get('client_id')}:{form.get('client_secret')}"
        if client != f"{CLIENT_ID}:{CLIENT_SECRET}":
            return web.json_response({"error": "invalid_client"}, status=401)
        take = self._grants.get if self.redeems_codes_twice else self._grants.pop
        asked, visitor = take(form["code"], ({}, {}))
        challenge = _encode(hashlib.sha256(form["code_verifier"].encode()).digest())
        if (asked.get("code_challenge"), asked.get("redirect_uri")) != (challenge, form["redirect_uri"]):
            return web.json_response({"error": "invalid_grant"}, status=400)
        return web.json_response({"id_token": self.id_token(**{"nonce": asked["nonce"]} | visitor)})


@asynccontextmanager
async def serving(routes):
    """Serves aiohttp routes on a free loopback port, and gives their URL."""
    application = web.Application()
    application.add_routes(routes)
    runner = web.AppRunner(application, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        yield f"http://127.0.0.1:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()


@asynccontextmanager
async def openid_provider(clock=lambda: datetime.now(UTC)):
    provider = OpenIdProvider(clock)
    routes = [
        web.get("/.well-known/openid-configuration", provider.configuration),
        web.get("/{tenant}/v2.0/.well-known/openid-configuration", provider.configuration),
        web.get("/keys", provider.keys),
        web.get("/authorize", provider.authorize),
        web.post("/token", provider.token),
    ]
    async with serving(routes) as provider.issuer:
        yield provider
