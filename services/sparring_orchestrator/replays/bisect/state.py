"""A bisect's state: a fold over its stream, and the run that its next step asks for."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from sparring.v1 import bisect_pb2 as events
from sparring.v1.bisect_service_pb2 import Bisect
from sparring.v1.shrink_events_pb2 import ReplaysOrdered
from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator.replays.bisect.edits import Difference
from sparring_orchestrator.replays.bisect.evidence import Tally
from sparring_orchestrator.replays.bisect.finding import finding_of, is_stopped_by_errors, progress_of
from sparring_orchestrator.replays.bisect.search import Mixture, Search, Step
from sparring_orchestrator.replays.search_state import NO_LONGER_NEEDED, ReplaySearch, why_it_stopped
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.snapshot import Snapshot
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.hosting.caller import Caller

_UNSENT = (
    " Edits of the prompt reach this agent only if it takes the prompt from Sparring: by a parameter named"
    " system_prompt, by context.system_prompt, by {{system_prompt}} in a request_template,"
    " or with send_prompt."
)


class BisectState(ReplaySearch):
    name, action = "Bisect", "bisected"

    def __init__(self, runs: Runs, stream: Sequence[StoredEvent]) -> None:
        super().__init__(runs, stream)
        self.requested = asked = self.first.read_as(events.BisectRequested)
        self.source_run_ids = [asked.baseline_run_id, asked.candidate_run_id]
        self.budget = asked.budget
        self.max_cost_usd = asked.max_cost_usd if asked.HasField("max_cost_usd") else None
        self.ending: events.BisectEnded | None = None
        self._history: list[events.MixtureObserved | events.BisectResumed] = []
        self._observed: list[events.MixtureObserved] = []
        self._stop_reason, self._was_resumed_midway = "", False
        for event in stream[1:]:
            match event.message():
                case ReplaysOrdered(run_id=run_id):
                    self.ordered_run_id, self._was_resumed_midway = run_id, False
                case events.MixtureObserved() as observed:
                    self._history.append(observed)
                    self._observed.append(observed)
                    self.ordered_run_id, self._stop_reason = "", observed.stop_reason
                    if any(it.errors for it in observed.counts):
                        self.erred_run_id = observed.run_id
                case events.BisectResumed() as resumed:
                    self._history.append(resumed)
                    self.ending, self._stop_reason, self._was_resumed_midway = None, "", True
                    self.budget = resumed.budget
                    if resumed.HasField("max_cost_usd"):
                        self.max_cost_usd = resumed.max_cost_usd
                case events.BisectEnded() as ending:
                    self.ending = ending
        counts = [it for observed in self._observed for it in observed.counts]
        self.error_count = sum(it.errors for it in counts)
        self.replay_count = self.error_count + sum(it.passes + it.failures for it in counts)
        self.cost_nano_usd = sum(it.cost_nano_usd for it in self._observed)

    @property
    def can_resume(self) -> bool:
        return not self.ending or not (self.ending.finding.is_final or self.ending.status == RunStatus.FAILED)

    @cached_property
    def search(self) -> Search:
        asked = self.requested
        search = Search(len(asked.edits), len(asked.cases), asked.budget)
        for event in self._history:
            if isinstance(event, events.BisectResumed):
                search.budget = event.budget
            else:
                seen = {it.case: Tally(it.passes, it.failures, it.errors) for it in event.counts}
                search.observe(frozenset(event.edits), seen)
        return search

    def due_ending(self) -> tuple[str, str] | None:
        if is_stopped_by_errors(self.search):
            return RunStatus.FAILED, f"{self.error_count} of {self.replay_count} replays ended in an error"
        if self.search.is_over:
            return RunStatus.COMPLETED, ""
        if not self.search.next_step():
            status = RunStatus.COMPLETED if self.search.is_confirmed else RunStatus.CANCELLED
            return status, f"reached its budget of {self.budget:,} replays"
        if (left := self._dollars_left) is not None and left < 1e-9:
            return RunStatus.CANCELLED, self._at_the_cost_limit
        return (RunStatus.CANCELLED, self._stop_reason) if self._stop_reason else None

    def ended(self, status: str, reason: str) -> events.BisectEnded:
        finding = finding_of(self.search, is_drop_significant=self.requested.is_drop_significant)
        if finding.groups:
            finding.confirmation.candidate.run_id = self._last_run_of(self.search.candidate)
            finding.confirmation.undone.run_id = self._last_run_of(self.search.undone)
        elif finding.is_final and self.requested.cases and self.requested.is_prompt_unsent:
            finding.summary += _UNSENT
        return events.BisectEnded(status=status, reason=reason, finding=finding)

    async def next_replays(self) -> tuple[Snapshot, Sequence[Case]]:
        asked, step = self.requested, self._step
        baseline, candidate = [await self.runs.open(it) for it in self.source_run_ids]
        config = Difference(baseline.requested.config, candidate.requested.config).mixed(step.mixture)
        # Nobody is to review a replay.
        config.ClearField("review")
        for source in (candidate, baseline) if config.HasField("sql_fixture") else ():
            if source.requested.config.sql_fixture == config.sql_fixture and (kept := await source.fixture()):
                config.sql_fixture.CopyFrom(kept)
        has_old_cases = any(
            it.kind == "cases" and at not in step.mixture for at, it in enumerate(asked.edits)
        )
        cases = []
        for place, count in step.replays.items():
            which = asked.cases[place]
            run, at = (
                (baseline, which.baseline_index) if has_old_cases else (candidate, which.candidate_index)
            )
            cases.append(case := await run.case_at(at))
            case.repetitions = count
        snapshot = Snapshot(
            self.runs.log,
            Caller(self.first.workspace, asked.created_by),
            "replay",
            f"bisect {self.id}: {len(step.mixture)} of {len(asked.edits)} edits",
            config,
            shrink_id=self.id,
            source_run_id=candidate.id,
            max_cost_usd=self._dollars_left,
        )
        return snapshot, cases

    async def observed(self, run: OpenRun) -> events.MixtureObserved:
        """A run that was cut short still counts for what it finished."""
        ended, ledger, step = await run.state(), await run.ledger(), self._step
        # With the calls whose cost was never reported, or each step would have the whole limit again.
        cost = ended.committed_nano_usd
        observed = events.MixtureObserved(run_id=run.id, edits=sorted(step.mixture), cost_nano_usd=cost)
        for index, place in enumerate(list(step.replays)[: run.requested.case_count]):
            seen = Counter(ledger.status_of(slot, ended.status) for slot in run.plan.slots_of(index))
            errors = seen[ResultStatus.ERROR] + seen[ResultStatus.UNJUDGED]
            passes, failures = seen[ResultStatus.PASSED], seen[ResultStatus.FAILED]
            observed.counts.add(case=place, passes=passes, failures=failures, errors=errors)
        if ended.status == RunStatus.CANCELLED and not self._was_resumed_midway:
            reason = await why_it_stopped(run)
            if reason != NO_LONGER_NEEDED:
                observed.stop_reason = self._at_the_cost_limit if "cost limit" in reason else reason
        return observed

    async def view(self) -> Bisect:
        asked, ending = self.requested, self.ending
        finding = ending.finding if ending else progress_of(self.search)
        status, reason = await self.status()
        bisect = Bisect(
            id=self.id,
            status=status,
            status_reason=reason,
            baseline_run_id=asked.baseline_run_id,
            candidate_run_id=asked.candidate_run_id,
            edits=asked.edits,
            regressed_case_count=asked.regressed_case_count,
            phase="" if ending else self.search.phase,
            conclusion=finding.conclusion,
            summary=finding.summary,
            suspects=finding.suspects,
            confirmation=finding.confirmation if finding.groups else None,
            budget=self.budget,
            replay_count=self.replay_count,
            error_count=self.error_count,
            cost_nano_usd=self.cost_nano_usd,
            max_cost_usd=self.max_cost_usd,
            can_resume=self.can_resume if ending else reason == "interrupted",
            owner=await self.owner(),
            last_error=await self.last_error(),
            created_at=self.first.recorded_at,
            created_by=asked.created_by,
        )
        for number, group in enumerate(finding.groups):
            for edit in group.edits:
                bisect.culprits.add(
                    edit=asked.edits[edit], group=number, case_name=asked.cases[group.case].name
                )
        return bisect

    @property
    def _step(self) -> Step:
        step = self.search.next_step()
        assert step
        return step

    @property
    def _dollars_left(self) -> float | None:
        return None if self.max_cost_usd is None else self.max_cost_usd - self.cost_nano_usd / 1e9

    @property
    def _at_the_cost_limit(self) -> str:
        return f"reached the cost limit of ${self.max_cost_usd or 0:g}"

    def _last_run_of(self, mixture: Mixture) -> str:
        return next(it.run_id for it in reversed(self._observed) if mixture == set(it.edits))
