import click
import grpc

from sparring.cli.calls import connect
from sparring.cli.exits import say
from sparring.cli.loop import blocking
from sparring.v1.analytics_service_pb2 import RebuildAnalyticsRequest
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring.v1.chat_service_pb2 import RebuildChatSessionsRequest
from sparring.v1.chat_service_pb2_grpc import ChatServiceStub
from sparring.v1.rebuild_service_pb2 import RebuildCatalogueRequest, RebuildVectorsRequest
from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceStub
from sparring_domain.wording import counted


@click.command()
@blocking
async def rebuild() -> None:
    """Make the read tables, the vector store and analytics anew from the logs."""
    # Analytics reads the orchestrator's log.
    async with connect(["analytics", "channels", "orchestrator", "resource"]) as connection:
        channel = connection.channel
        catalogue = await RebuildServiceStub(channel).RebuildCatalogue(RebuildCatalogueRequest())
        _report("the catalogue", counted(catalogue.event_count, "event"))
        vectors = await RebuildServiceStub(channel).RebuildVectors(RebuildVectorsRequest())
        counts = ", ".join(f"{count:,} in {name}" for name, count in sorted(vectors.vector_counts.items()))
        _report("the vectors", counts or "none", *vectors.warnings)
        analytics = await AnalyticsServiceStub(channel).RebuildAnalytics(RebuildAnalyticsRequest())
        _report("analytics", counted(analytics.event_count, "event"), *analytics.warnings)
        try:
            chats = await ChatServiceStub(channel).RebuildChatSessions(RebuildChatSessionsRequest())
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
