"""The `similarity` check."""

import asyncio
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, Field

from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.reply_check import ReplyCheck, TextValue
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import quote
from sparring_domain.stats import reaches
from sparring_domain.suite.written.fields import Number, not_blank
from sparring_providers.models.errors import TimeIsUp

if TYPE_CHECKING:
    from sparring_providers.embedders import Embedder

_THRESHOLD = 0.75


class Similarity(ReplyCheck):
    """Passes when the cosine between the embeddings of the reply and of `value` reaches `threshold`."""

    menu_title = "The reply means the same as"

    value: Annotated[TextValue, AfterValidator(not_blank)] = Field(
        title="Text", description="What the reply should mean."
    )
    threshold: Annotated[float, Field(gt=0, le=1), Number] | None = Field(
        None, title="Least similarity", description="The least cosine that passes. 0.75 when left out."
    )

    @property
    def least(self) -> float:
        return self.threshold or _THRESHOLD

    def expectation(self) -> str:
        return f"to have a similarity of at least {self.least:g} to {quote(self.value)}"

    def to_invert(self) -> None:
        return None

    def check_setup(self) -> None:
        with _embedder() as embedder:
            embedder.check_setup()

    async def run(self, evidence: Evidence) -> Finding:
        texts = list({turn.content for turn in self.replies(evidence) if turn.content.strip()})
        try:
            found = await evidence.stopwatch.time(asyncio.to_thread(self._measure, texts)) if texts else {}
        except TimeIsUp as error:
            raise CannotJudge(f"the embedder did not answer: {error} (timeout_per_test_case_ms)") from None

        def objection(reply: str) -> str | None:
            if reply not in found:
                return "is empty"
            is_near = reaches(found[reply], self.least)
            # Rounded down, so that it never reads as the threshold that it missed.
            return None if is_near else f"has {math.floor(found[reply] * 1000) / 1000:g}: {quote(reply)}"

        finding = self.decide(evidence, objection)
        if not finding.passed:
            return finding
        deciding = (max if (self.scope == "any") != self.negate else min)(found.values(), default=0)
        return Finding(True, f"{deciding:.3f}, with {'under ' * self.negate}{self.least:g} needed")

    def _measure(self, texts: Sequence[str]) -> dict[str, float]:
        with _embedder() as embedder:
            wanted, *vectors = embedder.embed([self.value, *texts])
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
