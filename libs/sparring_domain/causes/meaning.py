"""Tells which texts mean the same, by their embeddings."""

import os
import re
from collections.abc import Sequence
from typing import Any

from sparring_providers.embedders import Embedder, choose_embedder
from sparring_providers.embedders.extra import library
from sparring_providers.embedders.onnx import OnnxEmbedder
from sparring_providers.embedders.settings import read_embedder_settings
from sparring_runtime.hosting.readiness import CannotStart
from sparring_runtime.hosting.refusals import not_now

# Faults that have nothing in common. Some embedders put even these close together, so similarities are
# measured from theirs.
_UNRELATED = (
    "The agent did not check the customer's identity.",
    "The assistant gave the wrong opening hours.",
    "The reply was far too long.",
    "The agent booked a flight on the wrong date.",
    "It insulted the user.",
    "The answer was in French instead of English.",
)
# The least mean similarity within a group, where 0 is that of unrelated faults.
_SAME_REASON, _SAME_CODE = 0.45, 0.55
# Embedders put "missed escalation" beside "needless escalation". These words, in English, keep them apart.
_TOO_MUCH = re.compile(
    r"\b(?:unnecessar|unneeded|needless|unwanted|unrequested|unexpected|extra\b|redundant|premature|excess"
    r"|overly|duplicate|repe[at]|verbos|too (?:long|many|much|high|early|soon))"
)
_TOO_LITTLE = re.compile(
    r"\b(?:miss|skip|omi[st]|lack|insufficient|incomplete|never|without|no\b|did not|didn't|fail\w* to"
    r"|terse|too (?:short|few|little|low|late|brief))"
)
_UNTRUE = re.compile(r"\b(?:wrong|incorrect|false|invalid|inaccurate)")


def embedder_at_hand() -> Embedder | None:
    """One that needs no download and calls nobody. Raises Refusal."""
    embedder = any_embedder()
    return embedder if isinstance(embedder, OnnxEmbedder) and embedder.needs_no_download() else None


def any_embedder() -> Embedder:
    """Raises Refusal."""
    try:
        return choose_embedder(read_embedder_settings(os.environ))
    except CannotStart as error:
        raise not_now(str(error)) from None


def same_in_meaning(embedder: Embedder, texts: Sequence[str], *, are_codes: bool) -> list[list[int]]:
    """Groups of places in `texts`, the most typical of each first. Blocks, and raises Refusal."""
    if len(texts) < 2:
        return [[place] for place in range(len(texts))]
    numpy = library("numpy")
    spoken = [it.replace("_", " ").replace("-", " ") for it in texts] if are_codes else texts
    vectors = numpy.array(embedder.embed([*_UNRELATED, *spoken]))
    vectors /= numpy.linalg.norm(vectors, axis=1, keepdims=True)
    unrelated, own = vectors[: len(_UNRELATED)], vectors[len(_UNRELATED) :]
    floor = (unrelated @ unrelated.T)[numpy.triu_indices(len(_UNRELATED), 1)].mean()
    similarity = own @ own.T
    least = floor + (1 - floor) * (_SAME_CODE if are_codes else _SAME_REASON)
    ways = numpy.array([_way_of(it.casefold(), is_code=are_codes) for it in spoken])
    are_opposed = (ways[:, None] != ways) & (ways[:, None] * ways > 0)
    groups = _average_linkage(numpy.where(are_opposed, -numpy.inf, similarity), least)
    return [sorted(it, key=lambda place: -round(similarity[place, it].sum(), 4)) for it in groups]


def _way_of(text: str, *, is_code: bool) -> int:
    """In which way something was amiss, as a number, or 0. A sentence calls much "wrong" in passing."""
    ways = (_TOO_MUCH, _TOO_LITTLE, *[_UNTRUE] * is_code)
    return next((number for number, words in enumerate(ways, 1) if words.search(text)), 0)


def _average_linkage(similarity: Any, least: float) -> list[list[int]]:
    """Joins the two most similar groups while there are any. A chain of near texts does not join its ends."""
    numpy = library("numpy")
    groups = {place: [place] for place in range(len(similarity))}
    numpy.fill_diagonal(similarity, -numpy.inf)
    while True:
        first, second = sorted(divmod(int(similarity.argmax()), len(similarity)))
        if similarity[first, second] < least:
            return [sorted(it) for it in groups.values()]
        sizes = len(groups[first]), len(groups[second])
        mean = (sizes[0] * similarity[first] + sizes[1] * similarity[second]) / sum(sizes)
        similarity[first, :] = similarity[:, first] = mean
        similarity[second, :] = similarity[:, second] = -numpy.inf
        groups[first] += groups.pop(second)
