"""The standard health service on the public port, where it needs no key."""

from collections.abc import AsyncIterator, Mapping
from functools import partial
from typing import Any

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest

from sparring_gateway.edge.anonymous import AnonymousLimits
from sparring_gateway.edge.frames import FrameMeter
from sparring_runtime.hosting.health import Health

_MOST_CALLS = 512
_CHECK_SECONDS = 5


def health_handler(health: Health, meters: Mapping[str, FrameMeter]) -> Any:
    async def once(method: Any, requests: AsyncIterator[Any], context: Any) -> None:
        await context.write(await method(await anext(requests, HealthCheckRequest()), context))

    async def watch(requests: AsyncIterator[Any], context: Any) -> None:
        async for state in health.Watch(await anext(requests, HealthCheckRequest()), context):
            await context.write(state)

    # Apart, so that watchers cannot crowd out a load balancer's checks.
    checks, watches = (
        AnonymousLimits(meters, _MOST_CALLS, _CHECK_SECONDS),
        AnonymousLimits(meters, _MOST_CALLS, None),
    )
    handlers = {
        "Check": checks.handler(HealthCheckRequest, partial(once, health.Check)),
        # Its request has no fields.
        "List": checks.handler(HealthCheckRequest, partial(once, health.List)),
        "Watch": watches.handler(HealthCheckRequest, watch),
    }
    return grpc.method_handlers_generic_handler("grpc.health.v1.Health", handlers)
