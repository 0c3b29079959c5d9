"""An id that follows from values, and does not spell them out. Stored ids depend on it."""

import hashlib


def digest(*parts: object) -> str:
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()[:32]
