"""How well the judge's reasons and failure codes are grouped: `python -m benchmarks.reasons`."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import yaml

from sparring.v1.conversation_pb2 import Failure, MetricScore, Verdict
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.causes.meaning import any_embedder, same_in_meaning
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.causes.wordings import Wordings


def scores(faults: list[Any], field: str, *, by_meaning: bool) -> tuple[int, int, int]:
    """Of the pairs of texts: those rightly put together, those wrongly, and those that belong together."""
    labelled = [(label, text) for label, fault in enumerate(faults) for text in fault[field]]
    wordings, are_codes = Wordings(), field == "codes"
    for slot, (_, text) in enumerate(labelled):
        metric = MetricScore(failure_code=text) if are_codes else MetricScore(justification=text)
        verdict = Verdict(decided_by="threshold", metric_scores=[metric])
        wordings.put(slot, slot, Conversation(Case(), [], "failed", verdict, Failure()), RunConfig())
    texts = [it.text for it in wordings.all]
    alone = [[place] for place in range(len(texts))]
    groups = same_in_meaning(any_embedder(), texts, are_codes=are_codes) if by_meaning else alone
    slots = [{use[0] for it in group for use in wordings.all[it].uses()} for group in groups]
    labels = [[labelled[slot][0] for slot in group] for group in slots]
    joined = [first == second for group in labels for first, second in combinations(group, 2)]
    return sum(joined), joined.count(False), sum(a[0] == b[0] for a, b in combinations(labelled, 2))


def rows() -> Iterator[str]:
    for part, faults in yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text()).items():
        for field in ("reasons", "codes"):
            for by_meaning in (False, True):
                right, wrong, pairs = scores(faults, field, by_meaning=by_meaning)
                method = "embeddings" if by_meaning else "words"
                yield f"{part}, {field}, by {method}: {right} of {pairs} pairs joined, and {wrong} wrongly"


if __name__ == "__main__":
    print("\n".join(rows()))
