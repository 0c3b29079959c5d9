"""Tells whether a draft opens with nearly the same message as another case."""

import asyncio
import re
from collections.abc import Sequence
from math import hypot
from operator import mul

from sparring_providers.embedders import Embedder, Vector, choose_embedder
from sparring_resource.vectors.settings import VectorSettings
from sparring_runtime.extras import MissingExtra
from sparring_runtime.hosting.refusals import Refusal

# The share of their words that two messages have in common.
_SAME_WORDS = 0.7
_MOST_EMBEDDED = 2000
_BY_WORDS = "near-duplicates were found by shared words alone, which misses a rewording"


class DuplicateFilter:
    """By shared words and, where an embedder works, by meaning too."""

    def __init__(self, settings: VectorSettings) -> None:
        self.warning = ""
        self._settings = settings
        self._embedder: Embedder | None = None
        self._words: list[frozenset[str]] = []
        self._vectors: list[Vector] = []
        if settings.duplicate_similarity is None:
            self.warning = f"{_BY_WORDS}: SPARRING_DUPLICATE_SIMILARITY is off"

    @property
    def method(self) -> str:
        return "words" if self.warning else "embeddings"

    async def learn(self, texts: Sequence[str]) -> None:
        self._words += map(_words_of, texts)
        self._vectors += await self._embed(texts[-_MOST_EMBEDDED:])

    async def admit(self, text: str) -> bool:
        """Whether it is new. If so, it is remembered."""
        words = _words_of(text)
        if any(len(words & other) >= _SAME_WORDS * len(words | other) for other in self._words):
            return False
        least = self._settings.duplicate_similarity or 1
        for vector in await self._embed([text]):
            if any(sum(map(mul, vector, other)) >= least for other in self._vectors):
                return False
            self._vectors.append(vector)
        self._words.append(words)
        return True

    async def _embed(self, texts: Sequence[str]) -> list[Vector]:
        """Of length 1. None once the embedder has failed."""
        if self.warning or not texts:
            return []
        try:
            self._embedder = self._embedder or choose_embedder(self._settings.embedder)
            vectors = await asyncio.to_thread(self._embedder.embed, texts)
        except (Refusal, MissingExtra) as error:
            self.warning = f"{_BY_WORDS}: {error}"
            return []
        return [[it / length for it in vector] for vector in vectors if (length := hypot(*vector))]


def _words_of(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", text.casefold()) or [text])
