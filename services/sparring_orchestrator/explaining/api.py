"""ExplanationService: regroups a run's causes, has a model advise on them, and gives them to trends."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress

from sparring.v1 import explanation_service_pb2 as api
from sparring.v1.cause_pb2 import GroupingByMeaningRequested
from sparring.v1.events_pb2 import RunRequested
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.explaining.advice import advice_stream, read_advice
from sparring_orchestrator.explaining.examples import with_examples
from sparring_orchestrator.explaining.findings import findings_of, grouping_stream
from sparring_orchestrator.explaining.patterns import shown_patterns
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.servicer import RunServicer
from sparring_orchestrator.streams import last_version
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import for_services_only, invalid, not_now

_USUAL_LIMIT, _LARGEST_LIMIT = 10, 50


class ExplanationService(RunServicer):
    async def GroupByMeaning(
        self, request: api.GroupByMeaningRequest, caller: Caller
    ) -> api.GroupByMeaningResponse:
        from sparring_domain.causes.meaning import any_embedder

        run, status = await self._finished(caller, request.run_id, "grouped by meaning")
        if (await findings_of(run, status)).grouped_by == "words":
            # Here, a missing library or a failed download is the caller's error.
            await asyncio.to_thread(any_embedder().embed, ["ready"])
            stream, asked = grouping_stream(run.id), GroupingByMeaningRequested(actor=caller.actor)
            with suppress(Conflict):
                version = await last_version(self._log, stream)
                await self._log.append(stream, version, [asked], run_id=run.id, workspace=run.workspace)
            if (await findings_of(run, status)).grouped_by == "words":
                raise not_now(
                    "the embedder failed on the judge's reasons; they are still grouped by their words"
                )
        return api.GroupByMeaningResponse()

    async def SuggestFixes(
        self, request: api.SuggestFixesRequest, caller: Caller
    ) -> api.SuggestFixesResponse:
        from sparring_domain.jobs.side_calls import choose_model, client_for
        from sparring_orchestrator.explaining.adviser import Adviser

        if not 0 <= request.limit <= _LARGEST_LIMIT:
            raise invalid("limit", f"is {request.limit}; a model is asked about 1 to {_LARGEST_LIMIT} causes")
        run, status = await self._finished(caller, request.run_id, "explained by a model")
        model = choose_model(_own_models(run.requested), request.model.strip())
        adviser = Adviser(run, await client_for(self._host, caller, model), model, caller.actor)
        # A second caller waits, and then finds the advice there.
        async with self._runs.lock(advice_stream(run.id)):
            findings, known = await findings_of(run, status), (await read_advice(run)).by_cause
            # A group stands for its members.
            first = [it for it in findings.attribution.causes if not it.group_id][
                : request.limit or _USUAL_LIMIT
            ]
            due = [
                it for it in first if request.again or it.id not in known or known[it.id].model != model.model
            ]
            return await adviser.advise(await with_examples(run, findings, due), findings.example_slots)

    async def ReadShownPatterns(
        self, request: api.ReadShownPatternsRequest, caller: Caller
    ) -> AsyncIterator[api.ReadShownPatternsResponse]:
        if caller.is_external:
            raise for_services_only()
        entry = await self._find(caller, request.run_id)
        async for response in shown_patterns(await self._runs.glance_at(entry.run_id), entry.status):
            yield response

    async def _finished(self, caller: Caller, name: str, action: str) -> tuple[OpenRun, str]:
        entry = await self._find(caller, name)
        if entry.status == RunStatus.RUNNING:
            raise not_now(f"run {entry.run_id} cannot be {action} until it has ended; resume or cancel it")
        await refuse_if_erased(self._log, entry.run_id, action)
        return await self._runs.open(entry.run_id), entry.status


def _own_models(requested: RunRequested) -> RunConfig:
    """An imported file may name any address, and no key of ours is sent there."""
    if kind_of_run(requested.kind).calls_agent:
        return requested.config
    return RunConfig() if requested.kind == "imported" else RunConfig(judge=requested.config.judge)
