"""Wires up the orchestrator."""

import asyncio
from functools import partial
from pathlib import Path

from sparring.v1.erasure_service_pb2_grpc import add_ErasureServiceServicer_to_server
from sparring.v1.run_service_pb2_grpc import add_RunServiceServicer_to_server
from sparring_orchestrator.api import RunService
from sparring_orchestrator.budget_api import serve_budgets
from sparring_orchestrator.directory import Directory
from sparring_orchestrator.ending import final_aggregate
from sparring_orchestrator.erasure_api import ErasureService
from sparring_orchestrator.intake import Intake
from sparring_orchestrator.jobs import ROUTES, Jobs
from sparring_orchestrator.runs import Runs
from sparring_orchestrator.view import lease_name
from sparring_runtime.events.claims import Claims
from sparring_runtime.hosting.host import CannotStart, Host, Store
from sparring_runtime.telemetry.spans import tracing

_LEASE_CHECK_SECONDS = 1


async def start(host: Host) -> None:
    store = await host.open_store("orchestrator", Path(__file__).with_name("migrations"))
    runs: Runs = Runs(store.log, lambda run, ended: final_aggregate(store.log, runs, run, ended))
    directory = Directory(store.log)
    api = RunService(host, store, runs, directory, Intake(host, store, runs, directory))
    add_RunServiceServicer_to_server(api, host.server)
    add_ErasureServiceServicer_to_server(ErasureService(store, runs), host.server)
    for name, serve in _LAZY_SERVICES.items():
        add = partial(serve, host, store, runs, directory)
        if host.settings.takes_work and not host.settings.is_local:
            add()
        else:
            host.server.on_first_call(name, add)
    if not host.settings.takes_work:
        return
    if owner := host.settings.owner:
        await _renew_lease(store.claims, owner)
        host.keep_doing(lambda: _keep_lease(store.claims, owner))
    if host.export and tracing.is_on:
        from sparring_orchestrator.tracer import trace_conversations

        await trace_conversations(host, store, host.export)
    jobs = Jobs(store.log, runs, directory)
    await host.relay(store, ROUTES, jobs.outstanding)
    host.consume(jobs.answers)
    await serve_budgets(host, runs)


def _serve_red_teams(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring.v1.red_team_service_pb2_grpc import add_RedTeamServiceServicer_to_server
    from sparring_orchestrator.red_team_api import RedTeamService

    add_RedTeamServiceServicer_to_server(RedTeamService(host, store.log, runs, directory), host.server)


def _serve_recordings(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring.v1.recording_service_pb2_grpc import add_RecordingServiceServicer_to_server
    from sparring_orchestrator.recording_api import RecordingService

    add_RecordingServiceServicer_to_server(RecordingService(host, store), host.server)


def _serve_causes(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring_orchestrator.causes.api import serve_causes

    serve_causes(host, store, runs, directory)


def _serve_estimates(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring.v1.estimate_service_pb2_grpc import add_EstimateServiceServicer_to_server
    from sparring_orchestrator.estimate_api import EstimateService

    add_EstimateServiceServicer_to_server(EstimateService(host), host.server)


def _serve_benchmarks(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring.v1.benchmark_service_pb2_grpc import add_BenchmarkServiceServicer_to_server
    from sparring_orchestrator.benchmark_api import BenchmarkService

    add_BenchmarkServiceServicer_to_server(BenchmarkService(store.log, runs, directory), host.server)


def _serve_results(host: Host, store: Store, runs: Runs, directory: Directory) -> None:
    from sparring.v1.result_service_pb2_grpc import add_ResultServiceServicer_to_server
    from sparring_orchestrator.browsing.api import ResultService
    from sparring_orchestrator.browsing.index import ResultIndex

    index = ResultIndex(store.log)
    add_ResultServiceServicer_to_server(ResultService(store, runs, directory, index), host.server)
    if host.settings.takes_work and not host.settings.is_local:
        host.keep_doing(index.follow)


# A command imports each of these only if it calls it. A server needs their background tasks from the start.
_LAZY_SERVICES = {
    "RedTeamService": _serve_red_teams,
    "RecordingService": _serve_recordings,
    "CauseService": _serve_causes,
    "EstimateService": _serve_estimates,
    "BenchmarkService": _serve_benchmarks,
    "ResultService": _serve_results,
}


async def _renew_lease(claims: Claims, owner: str) -> None:
    if not await claims.take(lease_name(owner)):
        raise CannotStart("the run is still going on in another command; wait for it, or cancel the run")


async def _keep_lease(claims: Claims, owner: str) -> None:
    # Postgres forgets the lease when it restarts.
    while True:
        await asyncio.sleep(_LEASE_CHECK_SECONDS)
        await _renew_lease(claims, owner)
