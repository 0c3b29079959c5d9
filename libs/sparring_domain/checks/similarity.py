"""The `similarity` check."""

import asyncio
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.reply_check import Replies
from sparring_domain.checks.value import text_value
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote
from sparring_domain.stats import reaches
from sparring_providers.models.errors import TimeIsUp

if TYPE_CHECKING:
    from sparring_providers.embedders import Embedder

_THRESHOLD = 0.75


class Similarity:
    """Passes when the cosine between the embeddings of the reply and of `value` reaches `threshold`."""

    def __init__(self, written: Check) -> None:
        self._value = text_value(written)
        self._threshold = written.threshold if written.HasField("threshold") else _THRESHOLD
        if not self._value.strip():
            raise ValueError("its value is empty")
        if not 0 < self._threshold <= 1:
            raise ValueError("its threshold must be above 0 and at most 1")
        wanted = f"to have a similarity of at least {self._threshold:g} to {quote(self._value)}"
        self._replies = Replies(written, wanted)

    def check_setup(self) -> None:
        with _embedder() as embedder:
            embedder.check_setup()

    async def check(self, evidence: Evidence) -> Finding:
        texts = list({turn.content for turn in self._replies.of(evidence) if turn.content.strip()})
        try:
            found = await evidence.stopwatch.time(asyncio.to_thread(self._measure, texts)) if texts else {}
        except TimeIsUp as error:
            raise CannotJudge(f"the embedder did not answer: {error} (timeout_per_test_case_ms)") from None

        def objection(reply: str) -> str | None:
            if reply not in found:
                return "is empty"
            is_near = reaches(found[reply], self._threshold)
            # Rounded down, so that it never reads as the threshold that it missed.
            return None if is_near else f"has {math.floor(found[reply] * 1000) / 1000:g}: {quote(reply)}"

        finding = self._replies.find(evidence, objection)
        if not finding.passed:
            return finding
        deciding = (max if self._replies.scope == "any" else min)(found.values())
        return Finding(True, f"{deciding:.3f}, with {self._threshold:g} needed")

    def _measure(self, texts: Sequence[str]) -> dict[str, float]:
        with _embedder() as embedder:
            wanted, *vectors = embedder.embed([self._value, *texts])
        return {text: _cosine(wanted, vector) for text, vector in zip(texts, vectors, strict=True)}


@contextmanager
def _embedder() -> Iterator["Embedder"]:
    from grpc import StatusCode

    from sparring_providers.embedders import choose_embedder
    from sparring_providers.embedders.settings import read_embedder_settings
    from sparring_runtime.hosting.readiness import CannotStart
    from sparring_runtime.hosting.refusals import Refusal

    try:
        yield choose_embedder(read_embedder_settings(os.environ))
    except (Refusal, CannotStart) as error:
        may_pass = isinstance(error, Refusal) and error.code == StatusCode.UNAVAILABLE
        raise CannotJudge(f"the similarity check cannot be made: {error}", is_setup=not may_pass) from None


def _cosine(one: Sequence[float], other: Sequence[float]) -> float:
    lengths = math.hypot(*one) * math.hypot(*other)
    if len(one) != len(other) or not 0 < lengths < math.inf:
        raise CannotJudge("the similarity check cannot be made: the embedder's vectors cannot be compared")
    # Rounding in 32 bits can put a text's similarity to itself just off 1.
    return round(math.fsum(a * b for a, b in zip(one, other, strict=True)) / lengths, 6)
