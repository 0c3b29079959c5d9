"""Applies the options `failed_from`, `near` and `top`, which choose cases with the services' help."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from sparring.errors import BadOption
from sparring.sdk.backend import Backend
from sparring.sdk.plans import RunPlan
from sparring.sdk.result_files import FileReader, RunName, open_run_or_matrix
from sparring.v1.run_pb2 import Aggregate, Run
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import GateStatus, ResultStatus, RunStatus
from sparring_runtime.text import pack

_UNFINISHED = "--failed-from: nothing has failed so far, but some cases never finished in "


class NothingFailed(BadOption):
    """There is nothing to run again, which is good news to all but a caller that needs a run."""

    def __init__(self, earlier: str) -> None:
        super().__init__("--failed-from: none of the selected cases failed in ", earlier)
        reason = f"nothing to run, since none of the selected cases failed in {earlier}"
        # It stands for the run that was not needed, and has no id.
        self.run = Run(
            status=RunStatus.COMPLETED, status_reason=reason, outcome=GateStatus.PASSED, aggregate=Aggregate()
        )


async def narrow_cases(backend: Backend, plans: Sequence[RunPlan], options: Mapping[str, Any]) -> None:
    """Raises NothingFailed."""
    if not options.get("failed_from") and options.get("near") is None:
        return
    # The cells of a matrix have cases of the same names, which may differ in the rest.
    cases = {it.id or it.name: it for plan in reversed(plans) for it in plan.cases}
    chosen = list(cases)
    if earlier := options.get("failed_from"):
        chosen = await _failed(backend, earlier, chosen)
    if (text := options.get("near")) is not None:
        chosen = (await _nearest_first(backend, [cases[key] for key in chosen], text))[: options.get("top")]
    for plan in plans:
        own = {it.id or it.name: it for it in plan.cases}
        plan.cases = [own[key] for key in chosen if key in own]


async def _failed(backend: Backend, name: RunName, keys: Sequence[str]) -> list[str]:
    """The cases that failed or errored in that run, or in any cell of that matrix."""
    async with open_run_or_matrix(backend, name, prefers_matrix=True) as (reader, found):
        runs = [found] if isinstance(found, Run) else [it.run for it in found.cells if it.HasField("run")]
        stored = f"run {name}" if isinstance(found, Run) else f"matrix {found.id}"
        label = os.fspath(name) if isinstance(reader, FileReader) else stored
        failed, wanted = set[str](), set(keys)
        for run in runs:
            results = reader.results(run.id, (ResultStatus.FAILED, ResultStatus.ERROR))
            failed |= {it.case_id or it.case_name async for it in results}
        if failed & wanted:
            return [key for key in keys if key in failed]
        # No failure is good news only from runs that graded these cases.
        for run in runs:
            seen = {
                it.status async for it in reader.results(run.id) if (it.case_id or it.case_name) in wanted
            }
            if ResultStatus.PASSED not in seen:
                raise BadOption("--failed-from: none of the selected cases has a verdict in ", label)
            if run.status != RunStatus.COMPLETED and seen != {ResultStatus.PASSED}:
                raise BadOption(_UNFINISHED, label)
    if not isinstance(found, Run) and len(runs) < len(found.cells):
        raise BadOption(_UNFINISHED, label)
    raise NothingFailed(label)


async def _nearest_first(backend: Backend, cases: Sequence[Case], text: str) -> list[str]:
    from sparring.v1.similarity_service_pb2 import RankCasesRequest
    from sparring.v1.similarity_service_pb2_grpc import SimilarityServiceStub
    from sparring_runtime.hosting.rpc import chunks

    async with backend.connect(["resource"]) as connection:
        service, scored = SimilarityServiceStub(connection.channel), []
        for chunk in chunks(cases):
            ranked = await service.RankCases(RankCasesRequest(text=pack(text), cases=chunk))
            scored += [(it.similarity, chunk[it.index]) for it in ranked.cases]
    return [case.id or case.name for _, case in sorted(scored, key=lambda pair: -pair[0])]
