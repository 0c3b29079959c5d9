"""The state of one browser's sign-in attempt.

Only that browser's cookie holds it. State, nonce and PKCE verifier are each derived from the whole cookie,
so any replica can finish what another began, and a stranger's visit to the login page stores nothing.
"""

import base64
import hashlib
import re
from dataclasses import dataclass
from datetime import datetime

from sparring_gateway.access.tokens import digest, new_secret

LIFETIME_SECONDS = 600
# A path on this server. Browsers read "//host" and "/\host" as other servers, and drop tabs and newlines.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]{0,1000}")
_COOKIE = re.compile(r"([0-9]{1,12})\.[\w-]{43}\.((?:[0-9a-f]{2})+)", re.ASCII)


def own_path(asked: str) -> str:
    return asked if _OWN_PATH.fullmatch(asked) else "/"


@dataclass(frozen=True, repr=False)
class Attempt:
    cookie: str
    next_path: str

    @classmethod
    def begin(cls, next_path: str, now: datetime) -> "Attempt":
        path = own_path(next_path)
        return cls(f"{int(now.timestamp())}.{new_secret()}.{path.encode().hex()}", path)

    @classmethod
    def resume(cls, cookie: str, now: datetime) -> "Attempt | None":
        found = _COOKIE.fullmatch(cookie)
        if not found or abs(now.timestamp() - int(found[1])) > LIFETIME_SECONDS:
            return None
        return cls(cookie, own_path(bytes.fromhex(found[2]).decode("latin-1")))

    @property
    def state(self) -> str:
        return digest("state", self.cookie)

    @property
    def nonce(self) -> str:
        return digest("nonce", self.cookie)

    @property
    def verifier(self) -> str:
        return digest("verifier", self.cookie)

    @property
    def challenge(self) -> str:
        return base64.urlsafe_b64encode(hashlib.sha256(self.verifier.encode()).digest()).decode().rstrip("=")
