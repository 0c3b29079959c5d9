from typing import TYPE_CHECKING

import click
import grpc

from sparring.cli.calls import Api
from sparring.cli.exits import say
from sparring.sdk.connection import Connection
from sparring.v1.analytics_service_pb2 import RebuildAnalyticsRequest
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring.v1.chat_service_pb2 import RebuildChatSessionsRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring.v1.rebuild_service_pb2 import RebuildCatalogueRequest, RebuildVectorsRequest
from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceStub
from sparring_domain.wording import counted

if TYPE_CHECKING:
    from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceAsyncStub


@click.command()
def rebuild() -> None:
    """Make the read tables, the vector store and analytics anew from the logs."""

    # Analytics reads the orchestrator's log.
    Api(RebuildServiceStub, ["analytics", "channels", "orchestrator", "resource"]).run(_rebuild)


async def _rebuild(api: "RebuildServiceAsyncStub", connection: Connection) -> None:
    catalogue = await api.RebuildCatalogue(RebuildCatalogueRequest())
    _report("the catalogue", counted(catalogue.event_count, "event"))
    vectors = await api.RebuildVectors(RebuildVectorsRequest())
    counts = ", ".join(f"{count:,} in {name}" for name, count in sorted(vectors.vector_counts.items()))
    _report("the vectors", counts or "none", *vectors.warnings)
    analytics = await AnalyticsServiceStub(connection.channel).RebuildAnalytics(RebuildAnalyticsRequest())
    _report("analytics", counted(analytics.event_count, "event"), *analytics.warnings)
    try:
        chats = await ChatServiceStub(connection.channel).RebuildChatSessions(RebuildChatSessionsRequest())
    except grpc.aio.AioRpcError as error:
        # A deployment may have no live chat.
        if error.code() not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.UNIMPLEMENTED):
            raise
        _report("the chats", "none, since no channels service answers")
    else:
        _report("the chats", counted(chats.session_count, "session"))


def _report(name: str, amount: str, *warnings: str) -> None:
    for warning in warnings:
        say(f"note: {warning}")
    click.echo(f"Rebuilt {name}: {amount}.")
