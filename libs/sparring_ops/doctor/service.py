"""A service's settings, its stores and the services that it calls, as `sparring serve` would meet them."""

import os
from collections.abc import AsyncIterator
from contextlib import closing
from functools import partial
from typing import Any

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_ops.doctor.finding import Finding, FindingStatus, ok, problem, warning
from sparring_ops.doctor.schemas import schema_of
from sparring_ops.settings_check import settings_problems
from sparring_runtime.events.database import Database
from sparring_runtime.hosting import store_checks
from sparring_runtime.hosting.readiness import CHECK_SECONDS, CannotStart, Check, StoreDown, ask
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS, Settings

ANSWER_SECONDS = 10
WILL_NOT_START = "correct it; the service will not start otherwise"


async def is_serving(channel: grpc.aio.Channel) -> bool:
    """Raises AioRpcError."""
    health: Any = HealthStub(channel)
    answer = await health.Check(HealthCheckRequest(), timeout=ANSWER_SECONDS)
    return bool(answer.status == HealthCheckResponse.SERVING)


async def service_setup(service: str, settings: Settings) -> AsyncIterator[Finding]:
    if problems := settings_problems(service, settings, os.environ):
        for line in problems:
            yield problem("settings", line, WILL_NOT_START)
        return
    yield ok("settings", f"{service} takes them")
    async for finding in _stores(service, settings):
        yield finding
    for other, address in settings.addresses.items():
        if os.environ.get(f"SPARRING_{other.upper()}_ADDRESS"):
            yield await _other_service(other, address, settings.token)


async def _stores(service: str, settings: Settings) -> AsyncIterator[Finding]:
    yield await _store("NATS", partial(store_checks.check_nats, settings.nats_url, settings.nats_replicas))
    if service in SERVICES_WITH_LOGS:
        database = Database(settings.postgres_urls[service], service, CHECK_SECONDS)
        with closing(database), closing(store_checks.PostgresCheck(database)) as check:
            yield (postgres := await _store("Postgres", check))
            if postgres.status == FindingStatus.OK:
                yield await schema_of(database)
    if service == "analytics" and settings.clickhouse_url:
        yield await _store("ClickHouse", partial(store_checks.check_clickhouse, settings.clickhouse_url))
    if service == "resource":
        from sparring_resource.vectors.settings import read_settings

        if url := (vectors := read_settings(os.environ)).qdrant_url:
            yield await _store("Qdrant", partial(store_checks.check_qdrant, url, vectors.qdrant_key))


async def _store(name: str, check: Check) -> Finding:
    try:
        await ask(check)
    except CannotStart as error:
        return problem(name.lower(), str(error), WILL_NOT_START)
    except StoreDown as error:
        remedy = f"start it, or correct SPARRING_{name.upper()}_URL; until then the service is unready"
        return problem(name.lower(), f"{name} is down: {error}", remedy)
    return ok(name.lower(), f"{name} is up, and takes the login")


async def _other_service(name: str, address: str, token: str) -> Finding:
    async with open_channel(address, token) as channel:
        try:
            # It names no log, so only the token is put to the test.
            await LogServiceStub(channel).ReadLog(ReadLogRequest(), timeout=ANSWER_SECONDS)
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.UNAUTHENTICATED:
                remedy = "give every service the same SPARRING_SERVICE_TOKEN"
                return problem(name, f"{address} refuses this service's token", remedy)
        try:
            if await is_serving(channel):
                return ok(name, f"{address} is ready")
        except grpc.aio.AioRpcError:
            remedy = f"start it, or correct SPARRING_{name.upper()}_ADDRESS"
            return warning(name, f"{address} cannot be reached", remedy)
    return warning(name, f"{address} is not ready", f"run `sparring doctor --service {name}` there")
