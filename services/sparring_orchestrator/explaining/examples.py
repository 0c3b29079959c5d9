"""Gives causes and suspects their examples. The words come from the log each time, so none outlive it."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.cause_pb2 import Cause, CauseExample, Divergence, Explanation, Suspect
from sparring_domain.causes.analysis import Findings
from sparring_domain.causes.contrast import Attribution
from sparring_domain.causes.divergence import divergence
from sparring_domain.causes.examples import example_at, example_of
from sparring_domain.causes.suspects import TITLES, doubts_about
from sparring_domain.causes.verdicts import symptoms_of
from sparring_domain.statuses import ResultStatus
from sparring_orchestrator.baselines import baseline_id
from sparring_orchestrator.erasures import erased_at
from sparring_orchestrator.explaining.advice import read_advice
from sparring_orchestrator.explaining.findings import findings_of
from sparring_orchestrator.explaining.reading import Read, read_few, read_passes
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.streams import case_pages

_PASSES_TRIED = 4


async def explanation_of(runs: Runs, run: OpenRun, run_status: str) -> Explanation:
    findings, baseline = await findings_of(run, run_status), await baseline_of(runs, run)
    attribution = findings.attribution
    return Explanation(
        causes=await with_examples(run, attribution.causes, findings.example_slots, baseline, attribution),
        suspects=await suspects_of(run, findings),
        suspect_count=findings.suspect_count,
        grouped_by=findings.grouped_by,
        advice_usage=(await read_advice(run)).usage,
    )


async def baseline_of(runs: Runs, run: OpenRun) -> OpenRun | None:
    """The run that it was compared with, or else today's baseline for runs like it."""
    requested = run.requested
    run_id = requested.baseline_run_id or await baseline_id(run.log, run.workspace, requested)
    return await runs.open(run_id) if run_id not in ("", run.id) else None


async def with_examples(
    run: OpenRun,
    causes: Sequence[Cause],
    slots: dict[str, list[int]],
    baseline: OpenRun | None,
    attribution: Attribution | None = None,
) -> list[Cause]:
    """Copies of the causes, with their advice. `slots` has the examples of each, by its id.

    Only with the run's `attribution` is each example set beside a pass.
    """
    is_erased = bool(await erased_at(run.log, run.id))
    passes = _Passes(run, baseline if baseline and not await erased_at(run.log, baseline.id) else None)
    examples: dict[tuple[str, int], CauseExample] = {}
    wanted = sorted({slot for cause in causes for slot in slots[cause.id]})
    async for batch in read_few(run, wanted):
        for read in batch:
            conversation = read.conversation
            symptoms = symptoms_of(conversation, run.requested.config, is_erased=is_erased)
            parting = None
            if attribution and conversation.status == ResultStatus.FAILED and not is_erased:
                own = {cause.tool for cause in attribution.causes_of(read.slot)}
                parting = await passes.divergence(read, set(attribution.harmless_tools) - own)
            for cause in causes:
                if read.slot in slots[cause.id]:
                    example = examples[cause.id, read.slot] = example_of(cause, conversation, symptoms)
                    if parting:
                        example.divergence.CopyFrom(parting)
    copies = [copy(cause) for cause in causes]
    advice = {} if is_erased else (await read_advice(run)).by_cause
    for cause in copies:
        if cause.id in advice:
            cause.advice.CopyFrom(advice[cause.id])
        cause.examples.extend(examples[cause.id, it] for it in slots[cause.id] if (cause.id, it) in examples)
    return copies


async def suspects_of(run: OpenRun, findings: Findings) -> list[Suspect]:
    return [
        Suspect(kind=kind, title=TITLES[kind], example=example_at(read.conversation, it.turn, it.detail))
        for kind, slots in findings.suspect_slots.items()
        async for batch in read_few(run, slots)
        for read in batch
        for it in doubts_about(read.conversation)
        if it.kind == kind
    ]


class _Passes:
    """Finds the passes of a case, in its own run or else in the baseline."""

    def __init__(self, run: OpenRun, baseline: OpenRun | None) -> None:
        self._run = run
        self._baseline = baseline
        # The baseline's cases by id and by name, once they are needed.
        self._indexes: dict[tuple[str, str], int] | None = None

    async def divergence(self, failed: Read, harmless_tools: set[str]) -> Divergence | None:
        run, conversation = self._run, failed.conversation
        passes = await read_passes(run, run.plan.slots_of(failed.case_index), _PASSES_TRIED)
        if not passes and self._baseline:
            run, indexes = self._baseline, await self._baseline_indexes(self._baseline)
            index = indexes.get(("id", conversation.case.id), indexes.get(("name", conversation.case.name)))
            passes = [] if index is None else await read_passes(run, run.plan.slots_of(index), _PASSES_TRIED)
        if found := divergence(conversation, passes, harmless_tools):
            found.passed_run_id, found.is_from_baseline = run.id, run is not self._run
        return found

    async def _baseline_indexes(self, baseline: OpenRun) -> dict[tuple[str, str], int]:
        if self._indexes is None:
            self._indexes, index = {}, 0
            async for cases in case_pages(baseline.log, baseline.id, facts_only=True):
                for case in cases:
                    self._indexes.setdefault(("name", case.name), index)
                    if case.id:
                        self._indexes.setdefault(("id", case.id), index)
                    index += 1
        return self._indexes
