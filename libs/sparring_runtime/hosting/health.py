"""The standard gRPC health service: SERVING while the host is ready."""

import asyncio
from collections.abc import AsyncIterator, Collection
from typing import Any

import grpc
from grpc_health.v1 import health_pb2
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import add_HealthServicer_to_server

from sparring_runtime.hosting.host import Host

_WATCH_SECONDS = 0.5


def add_health(server: Any, host: Host, services: Collection[str] = ()) -> None:
    """`services` are the names that may be asked about, besides the empty one."""
    servicer: Any = Health(host, services)
    add_HealthServicer_to_server(servicer, server)


class Health:
    def __init__(self, host: Host, services: Collection[str]) -> None:
        self._host = host
        self._services = {"", *services}

    async def Check(self, request: HealthCheckRequest, context: Any) -> HealthCheckResponse:
        if request.service not in self._services:
            await context.abort(grpc.StatusCode.NOT_FOUND, "there is no such service here")
        return self._state(request.service)

    async def List(self, request: object, context: Any) -> object:
        statuses = {service: self._state(service) for service in self._services}
        # The published stubs are older than this call.
        return health_pb2.HealthListResponse(statuses=statuses)  # type: ignore[attr-defined]

    async def Watch(self, request: HealthCheckRequest, context: Any) -> AsyncIterator[HealthCheckResponse]:
        while True:
            yield (state := self._state(request.service))
            while state == self._state(request.service):
                await asyncio.sleep(_WATCH_SECONDS)

    def _state(self, service: str) -> HealthCheckResponse:
        if service not in self._services:
            return HealthCheckResponse(status="SERVICE_UNKNOWN")
        return HealthCheckResponse(status="NOT_SERVING" if self._host.readiness.problems else "SERVING")
