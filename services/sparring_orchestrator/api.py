"""RunService: starts, follows and reads runs."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from copy import copy
from functools import partial

from sparring.v1 import run_service_pb2 as api
from sparring.v1.comparison_pb2 import Comparison, ComparisonGate
from sparring.v1.events_pb2 import RunCancelled, RunRequested
from sparring.v1.run_pb2 import Run
from sparring_domain.kinds import kind_named
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_orchestrator import rules
from sparring_orchestrator.baselines import (
    baseline_to_compare,
    refuse_comparing,
    set_baseline,
    usable_baseline_id,
)
from sparring_orchestrator.erasures import erasure_lock, refuse_if_erased
from sparring_orchestrator.idempotency import attempting
from sparring_orchestrator.listing import list_runs
from sparring_orchestrator.preflight import refuse_unpriced_models
from sparring_orchestrator.repeating import draft_judging, draft_repeat, why_only_local
from sparring_orchestrator.results import note_erasure, read_results
from sparring_orchestrator.run_creation import cost_limit, prepare_run
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import run_stream
from sparring_orchestrator.view import describe, describe_with_aggregate, follow, progress_of
from sparring_runtime.events.erasure import without_internal_fields
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.features import refuse_withheld
from sparring_runtime.hosting.paging import page_size, token_number
from sparring_runtime.hosting.refusals import invalid, not_now

_WATCH_SECONDS = 0.2
# A cost limit adds some of these for each call. They tell a watcher nothing.
_BOOKKEEPING = ("BudgetChanged", "JobPaused")


class RunService(RunServicer):
    async def CreateRun(self, request: api.CreateRunRequest, caller: Caller) -> Run:
        async with attempting(self._runs, caller, request) as attempt:
            if not (run_id := attempt.earlier_id):
                run_id = await attempt.commit(await prepare_run(self._host, self._runs, caller, request))
        return await self._describe(caller, run_id)

    async def ImportRun(self, requests: AsyncIterator[api.ImportRunRequest], caller: Caller) -> Run:
        from sparring_orchestrator.importing import import_recordings

        return await self._describe(caller, await import_recordings(self._runs, caller, requests))

    async def ImportRunFile(
        self, request: api.ImportRunFileRequest, caller: Caller
    ) -> api.ImportRunFileResponse:
        from sparring_orchestrator.importing import import_file

        run_id, notes = await import_file(self._runs, caller, request)
        return api.ImportRunFileResponse(run=await self._describe(caller, run_id), notes=notes)

    async def DraftRepeat(self, request: api.DraftRepeatRequest, caller: Caller) -> api.CreateRunRequest:
        run = await self._open(caller, request.run_id)
        requested = run.requested
        is_foreign = (await self._find(caller, run.id)).owner and not self._host.settings.is_local
        if is_foreign and (why := why_only_local(requested.config, calls_agent=not request.judge_only)):
            verb = "judged" if request.judge_only else "run"
            raise not_now(f"{why}, so run {run.id} can be {verb} again only in a terminal")
        state = await run.state()
        if request.judge_only:
            draft = draft_judging(requested)
        else:
            # A run that was cut short, or stopped early, lacks cases to compare.
            is_whole = state.status == RunStatus.COMPLETED and not run.planned.HasField("early_stop")
            chosen = await usable_baseline_id(self._runs, run.workspace, requested)
            earlier = chosen or (run.id if is_whole else requested.baseline_run_id)
            draft = draft_repeat(requested, run.planned, earlier)
        # A resume may have raised it.
        if state.max_cost_usd is not None:
            draft.max_cost_usd = state.max_cost_usd
        return draft

    async def GetRun(self, request: api.GetRunRequest, caller: Caller) -> Run:
        run = await describe_with_aggregate(self._runs, await self._find(caller, request.run_id))
        if request.with_causes:
            run.explanation.SetInParent()
        if request.with_causes and (run.progress.failed or run.progress.errors):
            # A run that only passes need not wait for this import.
            from sparring_orchestrator.explaining.examples import explanation_of

            run.explanation.CopyFrom(await explanation_of(await self._runs.open(run.id), run.status))
        return run

    async def ListRuns(self, request: api.ListRunsRequest, caller: Caller) -> api.ListRunsResponse:
        return await list_runs(self._runs.directory, partial(describe, self._runs), caller.workspace, request)

    async def ListResults(self, request: api.ListResultsRequest, caller: Caller) -> api.ListResultsResponse:
        if unknown := set(request.statuses) - set(ResultStatus):
            raise invalid("statuses", f'there is no status "{min(unknown)}"')
        run = await self._describe(caller, request.run_id)
        first_slot, size = token_number(request.page_token), page_size(request.page_size)
        opened = await self._runs.open(run.id)
        if any(not 0 <= slot < opened.plan.size for slot in request.slots):
            raise invalid("slots", f"must be from 0 to {opened.plan.size - 1}")
        statuses, slots = set(request.statuses), set(request.slots)
        page = await read_results(opened, run.status, first_slot, size, statuses, slots)
        note_erasure(run, page.results)
        if run.progress.failed or run.progress.errors:
            from sparring_orchestrator.explaining.findings import add_cause_ids, findings_of

            add_cause_ids(await findings_of(opened, run.status), page.results)
        return page

    async def WatchRun(
        self, request: api.WatchRunRequest, caller: Caller
    ) -> AsyncIterator[api.WatchRunResponse]:
        if request.with_figures:
            async for view in follow(self._runs, await self._find(caller, request.run_id)):
                yield api.WatchRunResponse(run=view)
            return
        cursor = token_number(request.cursor, "cursor")
        view = await self._describe(caller, request.run_id)
        run = await self._runs.open(view.id)
        reported = None
        while True:
            ended = run.ended
            state = await run.state()
            if state.status != view.status:
                view = await self._describe(caller, run.id)
            elif not state.is_finished:
                view.progress.CopyFrom(progress_of(state))
            if not request.progress_only:
                async for page in self._log.scan_stream(run_stream(run.id), cursor):
                    reported = cursor = page[-1].version
                    response = api.WatchRunResponse(run=view, cursor=str(cursor))
                    for event in page:
                        if event.type not in _BOOKKEEPING:
                            without_internal_fields(event).copy_to(response.events.add())
                    yield response
            is_over = view.status != RunStatus.RUNNING
            if reported is None or reported < state.version or is_over:
                reported = cursor = max(cursor, state.version)
                yield api.WatchRunResponse(run=view, cursor=str(cursor))
            if is_over:
                return
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), _WATCH_SECONDS)

    async def ResumeRun(self, request: api.ResumeRunRequest, caller: Caller) -> Run:
        limit = cost_limit(request)
        entry = await self._find(caller, request.run_id)
        self._refuse_unless_own(f"run {entry.run_id}", entry.owner)
        run = await self._runs.open(entry.run_id)
        for feature in filter(None, (kind_named(kind).feature for kind in run.requested.test_kinds)):
            refuse_withheld(caller, feature)
        ledger = await run.ledger()
        retries = ledger.retries() if request.retry_errors else []
        planned_at = ledger.version
        async with erasure_lock(self._runs, run.id):
            await refuse_if_erased(self._log, run.id, "resumed")
            if limit is not None:
                await refuse_unpriced_models(self._host, self._log, run.requested)
            if cause := rules.why_no_money(await run.state(), bool(retries), limit):
                raise invalid("max_cost_usd", cause)
            await run.change(lambda state: rules.resume(state, retries, planned_at, limit))
        if (await run.state()).max_cost_usd is not None:
            self._host.limited_runs.add(run.id)
        self._host.may_work.set()
        return await self._describe(caller, run.id)

    async def CancelRun(self, request: api.CancelRunRequest, caller: Caller) -> Run:
        run = await self._open(caller, request.run_id)
        await run.end(RunCancelled(reason="cancelled on request"))
        view = await self._describe(caller, run.id)
        if view.status != RunStatus.CANCELLED:
            raise not_now(f"run {run.id} has already {view.status}")
        return view

    async def CompareRuns(self, request: api.CompareRunsRequest, caller: Caller) -> Comparison:
        from sparring_orchestrator.comparing import checked_options, compare_runs

        candidate = await self._open(caller, request.candidate_run_id)
        requested = candidate.requested
        refuse_comparing(requested)
        baseline = await baseline_to_compare(candidate, request.baseline_run_id)
        refuse_comparing(baseline.requested)
        if baseline.id == candidate.id and not request.baseline_run_id:
            raise not_now(f"run {candidate.id} is the baseline itself; name another run to compare it with")
        given = request.options if request.HasField("options") else requested.comparison_options
        options = checked_options(given, "options")
        comparison = copy(await compare_runs(baseline, candidate, await candidate.state(), options))
        asks_for_gate = request.baseline_run_id or request.HasField("options")
        if requested.baseline_run_id and not (asks_for_gate or requested.HasField("comparison_options")):
            off = ComparisonGate(name="baseline", status="off", reason="none was asked for")
            comparison.gate.CopyFrom(off)
        return comparison

    async def SetBaseline(self, request: api.SetBaselineRequest, caller: Caller) -> Run:
        entry = await self._find(caller, request.run_id)
        if entry.status != RunStatus.COMPLETED and not request.unset:
            raise not_now(f"run {entry.run_id} is {entry.status}; only a completed run can be a baseline")
        refuse_comparing(requested := entry.requested.read_as(RunRequested))
        if requested.kind == "replay" and not request.unset:
            raise not_now(f"run {entry.run_id} holds the replays of a search, so it cannot be a baseline")
        await set_baseline(self._log, caller, requested, unset=request.unset)
        return await describe(self._runs, entry)

    async def CheckOverride(
        self, request: api.CheckOverrideRequest, caller: Caller
    ) -> api.CheckOverrideResponse:
        run = await self._open(caller, request.run_id)
        is_recorded = (await run.result_in(request.slot)).verdict.review.revision >= request.revision
        return api.CheckOverrideResponse(is_applied=is_recorded and not (await run.state()).has_stale_ending)
