"""Wires up the orchestrator."""

import asyncio
from functools import partial
from importlib import import_module
from pathlib import Path

from sparring_orchestrator.api import RunService
from sparring_orchestrator.budget_api import serve_budgets
from sparring_orchestrator.ending import final_aggregate
from sparring_orchestrator.erasure_api import ErasureService
from sparring_orchestrator.jobs import ROUTES, Jobs
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.view import lease_name
from sparring_runtime.events.claims import Claims
from sparring_runtime.hosting.host import CannotStart, Host
from sparring_runtime.telemetry.spans import tracing

_LEASE_CHECK_SECONDS = 1
# By service, its module. A command imports each only if it calls it.
# A server needs their background tasks from the start.
_LAZY_SERVICES = {
    "BisectService": "replays.bisect.api",
    "CauseService": "replays.api",
    "EstimateService": "estimate_api",
    "ExplanationService": "explaining.api",
    "MatrixService": "matrices.api",
    "RecordingService": "recording_api",
    "RedTeamService": "red_team_api",
    "ResultService": "browsing.api",
}


async def start(host: Host) -> None:
    store = await host.open_store("orchestrator", Path(__file__).with_name("migrations"))
    runs = Runs(store, final_aggregate)
    host.server.add_service(RunService(host, runs))
    host.server.add_service(ErasureService(host, runs))
    for name in _LAZY_SERVICES:
        if host.settings.takes_work and not host.settings.is_local:
            _serve(name, host, runs)
        else:
            host.server.on_first_call(name, partial(_serve, name, host, runs))
    if not host.settings.takes_work:
        return
    if owner := host.settings.owner:
        await _renew_lease(store.claims, owner)
        host.run_in_background(lambda: _keep_lease(store.claims, owner))
    if host.export and tracing.is_on:
        from sparring_orchestrator.tracer import trace_conversations

        await trace_conversations(host, store, host.export)
    jobs = Jobs(runs)
    await host.relay(store, ROUTES, jobs.outstanding)
    host.consume(jobs.answers)
    await serve_budgets(host, runs)


def _serve(name: str, host: Host, runs: Runs) -> None:
    module = import_module(f"sparring_orchestrator.{_LAZY_SERVICES[name]}")
    host.server.add_service(getattr(module, name)(host, runs))


async def _renew_lease(claims: Claims, owner: str) -> None:
    if not await claims.take(lease_name(owner)):
        raise CannotStart("the run is still going on in another command; wait for it, or cancel the run")


async def _keep_lease(claims: Claims, owner: str) -> None:
    # Postgres forgets the lease when it restarts.
    while True:
        await asyncio.sleep(_LEASE_CHECK_SECONDS)
        await _renew_lease(claims, owner)
