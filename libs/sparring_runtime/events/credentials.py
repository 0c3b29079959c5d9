"""NATS keys and signed claims, and how a bus URL carries them. Only signing imports the cryptography."""

import base64
import binascii
import hashlib
import json
from collections.abc import Mapping
from typing import Any, Literal
from urllib.parse import SplitResult, urlsplit

Role = Literal["operator", "account", "user"]

_SEED_PREFIX = 18 << 3
_ROLE_PREFIXES: dict[Role, int] = {"operator": 14 << 3, "account": 0, "user": 20 << 3}
_SEED_CHARACTERS = 58


class Key:
    """An Ed25519 key pair, in the text form that NATS calls an nkey."""

    def __init__(self, role: Role, entropy: bytes) -> None:
        import nkeys

        prefix = _ROLE_PREFIXES[role]
        body = bytes([_SEED_PREFIX | prefix >> 5, (prefix & 31) << 3]) + entropy
        checksum = binascii.crc_hqx(body, 0).to_bytes(2, "little")
        self.seed = base64.b32encode(body + checksum).decode().rstrip("=")
        self._pair = nkeys.from_seed(bytearray(self.seed.encode()))
        self.public: str = self._pair.public_key.decode()

    @classmethod
    def from_seed(cls, role: Role, seed: str) -> "Key":
        """Raises ValueError, which never quotes the seed."""
        if len(seed) == _SEED_CHARACTERS:
            key = cls(role, base64.b32decode(seed + "======")[2:-2])
            if key.seed == seed:
                return key
        raise ValueError(f"not the seed of a NATS {role}")

    def sign(self, data: bytes) -> str:
        return _encode(self._pair.sign(data))

    def sign_jwt(self, public_key: str, name: str, claims: Mapping[str, Any]) -> str:
        """A JWT. It holds no time, so the same keys always give the same one."""
        body = {"iss": self.public, "sub": public_key, "name": name, "nats": {**claims, "version": 2}}
        body["jti"] = hashlib.sha256(json.dumps(body).encode()).hexdigest()[:32]
        parts = ({"typ": "JWT", "alg": "ed25519-nkey"}, body)
        signed = ".".join(_encode(json.dumps(part, separators=(",", ":")).encode()) for part in parts)
        return f"{signed}.{self.sign(signed.encode())}"


def credentials_file(jwt: str, user: Key) -> str:
    """The text of a `.creds` file, which every NATS client reads."""
    return (
        f"-----BEGIN NATS USER JWT-----\n{jwt}\n------END NATS USER JWT------\n\n"
        f"-----BEGIN USER NKEY SEED-----\n{user.seed}\n------END USER NKEY SEED------\n"
    )


def connect_options(url: str) -> dict[str, Any]:
    """For nats-py's `connect`, which by itself reads only a token or a password from a URL.

    `nats://JWT:SEED@host` signs in with a user's JWT and key, and `nats://JWT@host` with a bearer JWT.
    """
    jwt, seed = _login(url)
    if not jwt:
        return {"servers": url.split(",")}
    user = Key.from_seed("user", seed) if seed else None
    return {
        "servers": without_login(url).split(","),
        "user_jwt_cb": jwt.encode,
        "signature_cb": lambda nonce: user.sign(nonce.encode()).encode() if user else b"",
    }


def account_of(url: str) -> str:
    """The public key of the account that the URL signs in to. Empty if it holds no JWT."""
    jwt, _ = _login(url)
    if not jwt:
        return ""
    claims = claims_of(jwt)
    return str(claims.get("nats", {}).get("issuer_account") or claims.get("iss", ""))


def claims_of(jwt: str) -> dict[str, Any]:
    """Unverified. Raises ValueError."""
    return dict(json.loads(base64.urlsafe_b64decode(jwt.split(".")[1] + "==")))


def without_login(url: str) -> str:
    servers = (_split(server) for server in url.split(","))
    return ",".join(f"{server.scheme}://{server.netloc.rpartition('@')[2]}" for server in servers)


def _login(url: str) -> tuple[str, str]:
    first = _split(url.partition(",")[0])
    name = first.username or ""
    return (name, first.password or "") if name.startswith("eyJ") and name.count(".") == 2 else ("", "")


def _split(server: str) -> SplitResult:
    return urlsplit(server if "://" in server else f"nats://{server}")


def _encode(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")
