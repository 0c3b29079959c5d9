"""Every credential of a home is derived from its one secret, so a new role needs nothing stored."""

import base64
import hashlib
import hmac
import os


class Secret:
    def __init__(self, key: bytes) -> None:
        self._key = key

    def derive(self, purpose: str) -> str:
        return hmac.digest(self._key, purpose.encode(), "sha256").hex()[:32]

    def password(self, role: str) -> str:
        return self.derive(f"postgres:{role}")


def scram_verifier(password: str) -> str:
    """The form in which PostgreSQL stores a password (RFC 5803).

    One round is enough: stretching protects guessable passwords, and would slow every connection.
    """
    salt = os.urandom(16)
    salted = hashlib.pbkdf2_hmac("sha256", password.encode(), salt, 1)
    stored_key = hashlib.sha256(hmac.digest(salted, b"Client Key", "sha256")).digest()
    server_key = hmac.digest(salted, b"Server Key", "sha256")
    parts = (base64.b64encode(part).decode() for part in (salt, stored_key, server_key))
    return "SCRAM-SHA-256$1:{}${}:{}".format(*parts)
