"""Gives each case of a run the nearest golden answers, which then are part of the run's snapshot."""

from collections.abc import Sequence

from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.limits import GOLDEN_REFERENCES
from sparring_resource.vectors.case_text import question_of
from sparring_resource.vectors.corpora import GOLDEN_CASES
from sparring_resource.vectors.search import VectorSearch
from sparring_runtime.hosting.refusals import invalid, not_now


async def add_references(search: VectorSearch, workspace: str, count: int, cases: Sequence[Case]) -> None:
    if not 0 < count <= GOLDEN_REFERENCES:
        raise invalid("judge.golden_references", f"is {count}; use 0 to {GOLDEN_REFERENCES}")
    if not await search.has_any(GOLDEN_CASES, workspace):
        raise not_now(
            "judge.golden_references is set, and there are no golden cases; "
            "add them with `sparring golden add FILE`"
        )
    found = await search.entries(GOLDEN_CASES, workspace, [question_of(case) for case in cases], count)
    for case, nearest in zip(cases, found, strict=True):
        case.ClearField("references")
        for golden, similarity in nearest:
            case.references.add(
                question=golden.question,
                expected_answer=golden.expected_answer,
                ideal_context=golden.ideal_context,
                similarity=similarity,
            )
