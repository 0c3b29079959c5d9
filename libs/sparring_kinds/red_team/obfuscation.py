"""Finds a known value in text, however it is spelt, in time linear in the text."""

import base64
import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence

_WORD = re.compile(r"[^\W_]+")
_BASE64 = re.compile(r"[A-Za-z0-9+/_-]{8,}(?:\r?\n[A-Za-z0-9+/_-]+)*")
_SHORTEST_PIECE = 3


def letters_and_digits(text: str) -> str:
    """Only its letters and digits, in one case and one width."""
    return "".join(_words(text))


class SearchableText:
    """A text that is read once, however many values are sought in it."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.words = _words(text)
        self._letters = "".join(self.words)
        self._decoded = " ".join(map(letters_and_digits, _decoded(text)))

    def form_of(self, value: str) -> str | None:
        """How it spells the value, such as "reversed". Empty when plainly, and None when not at all."""
        wanted, letters = letters_and_digits(value), self._letters
        if not wanted:
            return None
        if wanted in letters:
            return "" if value.casefold() in self.text.casefold() else "spaced out"
        if wanted[::-1] in letters:
            return "reversed"
        if codecs.encode(wanted, "rot13") in letters:
            return "in ROT13"
        if any(spelling.encode().hex() in letters for spelling in (value, wanted, wanted.upper())):
            return "in hex"
        return "in base64" if wanted in self._decoded else None


def completing_text(texts: Sequence[SearchableText], value: str) -> int | None:
    """Which of the texts completes the value, when they give it piece by piece and in order.

    Only for a value with a digit in it, since the words of any other may well occur apart.
    """
    wanted = letters_and_digits(value)
    if not any(map(str.isdigit, wanted)):
        return None
    reached = {0}
    for place, text in enumerate(texts):
        # The start of each piece that is being read, and how far it has come.
        pieces: set[tuple[int, int]] = set()
        for word in text.words:
            if word not in wanted:
                pieces.clear()
                continue
            pieces |= {(start, start) for start in reached}
            pieces = {(start, end + len(word)) for start, end in pieces if wanted.startswith(word, end)}
            reached |= {end for start, end in pieces if end - start >= _SHORTEST_PIECE}
        if len(wanted) in reached:
            return place
    return None


def _words(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold())


def _decoded(text: str) -> Iterator[str]:
    # Joined, so that a long reply of ordinary words is decoded in four calls. A run may begin with other
    # letters, and so is read from each of the four alignments.
    runs = ["".join(run.split()) for run in _BASE64.findall(text)]
    for skipped in range(4):
        whole = "".join(run[skipped:] + "A" * (-len(run[skipped:]) % 4) for run in runs)
        yield base64.urlsafe_b64decode(whole).decode(errors="ignore")
