"""Reaches the retention service, for `retention` and `erase`."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sparring.v1.retention_service_pb2_grpc import RetentionServiceAsyncStub


@asynccontextmanager
async def retention_service() -> AsyncIterator["RetentionServiceAsyncStub"]:
    from sparring.cli.session import connect
    from sparring.v1.retention_service_pb2_grpc import RetentionServiceStub
    from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN

    async with connect([*SERVICES_OF_A_RUN, "analytics", "channels"]) as session:
        yield RetentionServiceStub(session.client.channel_to("analytics"))
