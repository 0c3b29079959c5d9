"""Gives causes and suspects their examples. The words come from the log each time, so none outlive it."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.cause_pb2 import Cause, CauseExample, Divergence, Explanation, Suspect
from sparring_domain.causes.analysis import Findings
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
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import case_names

_PASSES_TRIED = 4


async def explanation_of(run: OpenRun, run_status: str) -> Explanation:
    findings = await findings_of(run, run_status)
    return Explanation(
        causes=await with_examples(run, findings, findings.attribution.causes),
        suspects=await suspects_of(run, findings),
        suspect_count=findings.suspect_count,
        grouped_by=findings.grouped_by,
        advice_usage=(await read_advice(run)).usage,
    )


async def with_examples(
    run: OpenRun,
    findings: Findings,
    causes: Sequence[Cause],
    slots: dict[str, list[int]] | None = None,
    *,
    beside_passes: bool = True,
) -> list[Cause]:
    """Copies of the causes, with their advice. `slots` chooses other examples, by a cause's id."""
    is_erased, attribution = bool(await erased_at(run.log, run.id)), findings.attribution
    slots, passes = slots or findings.example_slots, _Passes(run)
    examples: dict[tuple[str, int], CauseExample] = {}
    async for read in read_few(run, sorted({slot for cause in causes for slot in slots[cause.id]})):
        conversation = read.conversation
        symptoms = symptoms_of(conversation, run.requested.config, is_erased=is_erased)
        parting = None
        if beside_passes and conversation.status == ResultStatus.FAILED and not is_erased:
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
        async for read in read_few(run, slots)
        for it in doubts_about(read.conversation)
        if it.kind == kind
    ]


class _Passes:
    """Finds the passes of a case, in its own run or else in the baseline."""

    def __init__(self, run: OpenRun) -> None:
        self._run = run
        # Read when they are first needed.
        self._baseline_cases: dict[tuple[str, str], tuple[OpenRun, int]] | None = None

    async def divergence(self, failed: Read, harmless_tools: set[str]) -> Divergence | None:
        run, case = self._run, failed.conversation.case
        if not (passes := await read_passes(run, run.plan.slots_of(failed.case_index), _PASSES_TRIED)):
            if self._baseline_cases is None:
                self._baseline_cases = await _baseline_cases(run)
            cases = self._baseline_cases
            if twin := cases.get(("id", case.id)) or cases.get(("name", case.name)):
                run, index = twin
                passes = await read_passes(run, run.plan.slots_of(index), _PASSES_TRIED)
        if found := divergence(failed.conversation, passes, harmless_tools):
            found.passed_run_id, found.is_from_baseline = run.id, run is not self._run
        return found


async def _baseline_cases(run: OpenRun) -> dict[tuple[str, str], tuple[OpenRun, int]]:
    """Each case's index, by id and by name, in the run that it was compared with or today's baseline."""
    run_id = run.requested.baseline_run_id or await baseline_id(run.log, run.workspace, run.requested)
    if run_id in ("", run.id) or await erased_at(run.log, run_id):
        return {}
    baseline, cases = await run.runs.open(run_id), dict[tuple[str, str], tuple[OpenRun, int]]()
    for index, (case_id, name) in enumerate(await case_names(run.log, run_id)):
        cases.setdefault(("name", name), (baseline, index))
        if case_id:
            cases.setdefault(("id", case_id), (baseline, index))
    return cases
