"""Names for cases that were given none of their own: a sheet's rows, and those that `vars` makes.

A name follows from the case's content and not from its position, so that runs still pair after rows are
added or sorted.
"""

import re
from collections import Counter
from collections.abc import Container
from hashlib import sha256

from sparring_runtime.text import pack, unpack
from sparring_runtime.text.normal_form import comparable

_DIGEST_LENGTH = 8
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f]")


def short_name(text: str, length: int) -> str:
    """On one line. A longer text ends in a digest, which keeps it apart from those that begin alike."""
    line = " ".join(_CONTROL.sub(" ", comparable(unpack(text))).split())
    if len(line) > length:
        digest = sha256(line.encode("utf-8", "surrogatepass")).hexdigest()[:_DIGEST_LENGTH]
        line = f"{line[: length - _DIGEST_LENGTH - 2].rstrip()}… {digest}"
    return pack(line)


class Numbering:
    """Tells equal names apart: "Hi", "Hi (2)"."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()

    def unique(self, name: str, taken: Container[str] = ()) -> str:
        while True:
            self._uses[name] += 1
            numbered = name if self._uses[name] == 1 else f"{name} ({self._uses[name]})"
            if numbered not in taken:
                return numbered
