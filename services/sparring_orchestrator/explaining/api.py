"""ExplanationService."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from sparring.v1 import explanation_service_pb2 as api
from sparring.v1 import explanation_service_pb2_grpc as generated
from sparring.v1.cause_pb2 import GroupingByMeaningRequested
from sparring.v1.events_pb2 import RunRequested
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.statuses import RunStatus
from sparring_domain.suite.run_kinds import kind_of_run
from sparring_orchestrator.erasures import refuse_if_erased
from sparring_orchestrator.explaining.advice import advice_stream, read_advice
from sparring_orchestrator.explaining.examples import baseline_of, with_examples
from sparring_orchestrator.explaining.findings import findings_of, grouping_stream
from sparring_orchestrator.explaining.patterns import shown_patterns
from sparring_orchestrator.runs import OpenRun, Runs
from sparring_orchestrator.servicer import RunServicer
from sparring_runtime.events.writer import Conflict
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.host import Host, Store
from sparring_runtime.hosting.refusals import for_services_only, invalid, not_now
from sparring_runtime.hosting.rpc import rpc

_USUAL_LIMIT, _LARGEST_LIMIT = 10, 50


def serve(host: Host, store: Store, runs: Runs) -> None:
    generated.add_ExplanationServiceServicer_to_server(ExplanationService(host, store, runs), host.server)


class ExplanationService(RunServicer, generated.ExplanationServiceServicer):
    @rpc
    async def GroupByMeaning(
        self, request: api.GroupByMeaningRequest, context: Any
    ) -> api.GroupByMeaningResponse:
        from sparring_domain.causes.meaning import any_embedder

        run, status = await self._finished(context, request.run_id, "grouped by meaning")
        if (await findings_of(run, status)).grouped_by == "words":
            # Here, a missing library or a failed download is the caller's error.
            await asyncio.to_thread(any_embedder().embed, ["ready"])
            stream, asked = (
                grouping_stream(run.id),
                GroupingByMeaningRequested(actor=caller_of(context).actor),
            )
            with suppress(Conflict):
                version = len(await self._log.read_stream(stream))
                await self._log.append(stream, version, [asked], run_id=run.id, workspace=run.workspace)
            if (await findings_of(run, status)).grouped_by == "words":
                raise not_now(
                    "the embedder failed on the judge's reasons; they are still grouped by their words"
                )
        return api.GroupByMeaningResponse()

    @rpc
    async def SuggestFixes(self, request: api.SuggestFixesRequest, context: Any) -> api.SuggestFixesResponse:
        from sparring_domain.jobs.side_calls import choose_model, client_for
        from sparring_orchestrator.explaining.adviser import Adviser

        if not 0 <= request.limit <= _LARGEST_LIMIT:
            raise invalid("limit", f"is {request.limit}; a model is asked about 1 to {_LARGEST_LIMIT} causes")
        caller = caller_of(context)
        run, status = await self._finished(context, request.run_id, "explained by a model")
        model = choose_model(_own_models(run.requested), request.model.strip())
        adviser = Adviser(self._store, run, await client_for(self._host, caller, model), model, caller.actor)
        # A second caller waits, and then finds the advice there.
        async with self._store.claims.holding(advice_stream(run.id), across_processes=True):
            findings, known = await findings_of(run, status), (await read_advice(run)).by_cause
            attribution, slots = findings.attribution, findings.example_slots
            # A group stands for its members.
            first = [it for it in attribution.causes if not it.group_id][: request.limit or _USUAL_LIMIT]
            due = [
                it for it in first if request.again or it.id not in known or known[it.id].model != model.model
            ]
            causes = await with_examples(run, due, slots, await baseline_of(self._runs, run), attribution)
            return await adviser.advise(causes, slots)

    @rpc
    async def ReadShownPatterns(
        self, request: api.ReadShownPatternsRequest, context: Any
    ) -> AsyncIterator[api.ReadShownPatternsResponse]:
        if caller_of(context).is_external:
            raise for_services_only()
        entry = await self._find(context, request.run_id)
        async for response in shown_patterns(await self._runs.glance_at(entry.run_id), entry.status):
            yield response

    async def _finished(self, context: Any, name: str, action: str) -> tuple[OpenRun, str]:
        entry = await self._find(context, name)
        if entry.status == RunStatus.RUNNING:
            raise not_now(f"run {entry.run_id} cannot be {action} until it has ended; resume or cancel it")
        await refuse_if_erased(self._log, entry.run_id, action)
        return await self._runs.open(entry.run_id), entry.status


def _own_models(requested: RunRequested) -> RunConfig:
    """An imported file may name any address, and no key of ours is sent there."""
    if kind_of_run(requested.kind).calls_agent:
        return requested.config
    return RunConfig() if requested.kind == "imported" else RunConfig(judge=requested.config.judge)
