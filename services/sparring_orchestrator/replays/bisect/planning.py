"""What a bisect of two runs would vary, and on which cases."""

import asyncio
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from itertools import cycle, islice
from math import ceil, log2

from sparring.v1.bisect_pb2 import BisectRequested
from sparring.v1.bisect_service_pb2 import BisectEstimate
from sparring.v1.suite_pb2 import Case
from sparring_domain.comparison.digest import CaseDigest, RunDigest
from sparring_domain.comparison.pairing import pair_cases
from sparring_domain.estimate import estimate
from sparring_domain.simulation.case_digest import case_digest
from sparring_domain.stats import PairedCase, pass_rate_change
from sparring_orchestrator.baselines import refuse_comparing
from sparring_orchestrator.comparing import digest_of
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.replays.bisect.edit_wording import cases_edit
from sparring_orchestrator.replays.bisect.edits import Difference
from sparring_orchestrator.replays.bisect.search import DEFAULT_BUDGET, MOST_CASES
from sparring_orchestrator.replays.search_state import checked_budget
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import case_names
from sparring_runtime.hosting.refusals import invalid, not_now

# Measured for one edit whose failure is sure: the replays that do not depend on how many edits there are.
_FIXED_REPLAYS, _FOR_A_HALVING, _FOR_A_CASE, _MOST_COUNTED = 26, 2, 2, 7
_WITH_NO_EDIT = 12
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class BisectPlan:
    requested: BisectRequested
    difference: Difference
    # The sample, as the baseline and as the candidate had it.
    cases: Sequence[tuple[Case, Case]]

    def estimate(self) -> BisectEstimate:
        asked, edit_count = self.requested, len(self.requested.edits)
        config, likely = self.difference.mixed(range(edit_count)), 0
        if self.cases and edit_count:
            likely = _FIXED_REPLAYS + _FOR_A_HALVING * ceil(log2(edit_count))
            likely += _FOR_A_CASE * min(len(self.cases) - 1, _MOST_COUNTED)
        elif self.cases:
            likely = _WITH_NO_EDIT
        likely = min(likely, asked.budget)
        once = [copy(case) for _, case in self.cases]
        for case in once:
            case.repetitions = 1
        return BisectEstimate(
            baseline_run_id=asked.baseline_run_id,
            candidate_run_id=asked.candidate_run_id,
            edits=asked.edits,
            regressed_case_count=asked.regressed_case_count,
            budget=asked.budget,
            likely_replay_count=likely,
            likely=estimate(config, islice(cycle(once), likely)),
            at_most=estimate(config, islice(cycle(once), asked.budget)),
            baseline_config=self.difference.mixed(()),
            candidate_config=config,
        )


async def plan_bisect(baseline: OpenRun, candidate: OpenRun, budget: int) -> BisectPlan:
    budget = checked_budget(budget) or DEFAULT_BUDGET
    if baseline.id == candidate.id:
        raise invalid("baseline_run_id", "is the candidate itself; name the run before the change")
    (before, old_places), (after, new_places) = await _read(baseline), await _read(candidate)
    pairs = [(old, new) for old, new in pair_cases(before, after).pairs if _verdicts(old) and _verdicts(new)]
    if not pairs:
        raise not_now(f"no case has a verdict in both run {baseline.id} and run {candidate.id}")
    counts = [PairedCase(old.passes, _verdicts(old), new.passes, _verdicts(new)) for old, new in pairs]
    change = pass_rate_change(counts)
    difference = await asyncio.to_thread(Difference, baseline.requested.config, candidate.requested.config)
    agent = candidate.requested.config.agent
    requested = BisectRequested(
        baseline_run_id=baseline.id,
        candidate_run_id=candidate.id,
        edits=difference.edits,
        regressed_case_count=sum(it.difference < 0 for it in counts),
        is_drop_significant=bool(change and change.delta < 0 and change.p_value <= 0.05),
        budget=budget,
        is_prompt_unsent=any(it.kind == "prompt" for it in difference.edits)
        and not (agent.HasField("model") or agent.send_prompt),
    )
    cases = []
    for old, new in (pairs[at] for at in sample_of([it.difference for it in counts])):
        at = old_places[old.id, old.name], new_places[new.id, new.name]
        requested.cases.add(name=new.name, baseline_index=at[0], candidate_index=at[1])
        cases.append((await baseline.case_at(at[0]), await candidate.case_at(at[1])))
    if changed := [(old, new) for old, new in cases if _substance(old) != _substance(new)]:
        fields = sorted({name for old, new in changed for name in _changed_fields(old, new)})
        requested.edits.append(cases_edit([new.name for _, new in changed], fields))
    return BisectPlan(requested, difference, cases)


def sample_of(differences: Sequence[float]) -> list[int]:
    """The places of the largest drops. Equal ones come from all over the suite, as neighbours are alike."""
    dropped = [place for place, it in enumerate(differences) if it < 0]
    # Steps of the golden ratio fall in with no pattern, such as every second case being of one sort.
    spread = {place: rank * _GOLDEN_RATIO % 1 for rank, place in enumerate(dropped)}
    return sorted(dropped, key=lambda place: (differences[place], spread[place]))[:MOST_CASES]


async def _read(run: OpenRun) -> tuple[RunDigest, dict[tuple[str, str], int]]:
    """With each case's index, by its id and name."""
    refuse_comparing(run.requested)
    await refuse_if_erased(run.log, run.id, "bisected")
    if not run.requested.config.agent.WhichOneof("kind"):
        raise not_now(f"run {run.id} was recorded elsewhere, so it has no agent to replay")
    if not (state := await run.state()).is_finished:
        raise not_now(f"run {run.id} has not finished")
    places = {case: index for index, case in enumerate(await case_names(run.log, run.id))}
    return await digest_of(run, state, with_causes=False), places


def _verdicts(case: CaseDigest) -> int:
    return case.passes + case.failures


def _substance(case: Case) -> tuple[str, str]:
    """An agent is told the metadata, and may act on it."""
    return case_digest(case), case.metadata_json


def _changed_fields(old: Case, new: Case) -> list[str]:
    names = (it.name for it in Case.DESCRIPTOR.fields)
    return [name.removesuffix("_json") for name in names if getattr(old, name) != getattr(new, name)]
