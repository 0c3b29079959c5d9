from typing import TYPE_CHECKING

import click

from sparring.cli.exits import say

if TYPE_CHECKING:
    from grpc.aio import Channel


@click.command()
def rebuild() -> None:
    """Make the read tables, the vector store and analytics anew from the logs."""
    from sparring.cli.loop import run_async

    run_async(_rebuild())


async def _rebuild() -> None:
    from sparring.cli.session import connect

    # Analytics reads the orchestrator's log.
    services = {"orchestrator", *(service for _, service, _ in _PROJECTIONS)}
    async with connect(sorted(services)) as session:
        for name, service, step in _PROJECTIONS:
            click.echo(f"Rebuilt {name}: {await step(session.client.channel_to(service))}.")


async def _catalogue(channel: "Channel") -> str:
    from sparring.v1.rebuild_service_pb2 import RebuildCatalogueRequest
    from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceStub

    rebuilt = await RebuildServiceStub(channel).RebuildCatalogue(RebuildCatalogueRequest())
    return f"{rebuilt.event_count:,} event{'s' * (rebuilt.event_count != 1)}"


async def _vectors(channel: "Channel") -> str:
    from sparring.v1.rebuild_service_pb2 import RebuildVectorsRequest
    from sparring.v1.rebuild_service_pb2_grpc import RebuildServiceStub

    rebuilt = await RebuildServiceStub(channel).RebuildVectors(RebuildVectorsRequest())
    for warning in rebuilt.warnings:
        say(f"note: {warning}")
    return (
        ", ".join(f"{count:,} in {name}" for name, count in sorted(rebuilt.vector_counts.items())) or "none"
    )


async def _analytics(channel: "Channel") -> str:
    from sparring.v1.analytics_service_pb2 import RebuildAnalyticsRequest
    from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub

    rebuilt = await AnalyticsServiceStub(channel).RebuildAnalytics(RebuildAnalyticsRequest())
    for warning in rebuilt.warnings:
        say(f"note: {warning}")
    return f"{rebuilt.event_count:,} event{'s' * (rebuilt.event_count != 1)}"


async def _chat_sessions(channel: "Channel") -> str:
    import grpc

    from sparring.v1.chat_service_pb2 import RebuildChatSessionsRequest
    from sparring.v1.chat_service_pb2_grpc import ChatServiceStub

    try:
        rebuilt = await ChatServiceStub(channel).RebuildChatSessions(RebuildChatSessionsRequest())
    except grpc.aio.AioRpcError as error:
        # A deployment may have no live chat.
        if error.code() not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.UNIMPLEMENTED):
            raise
        return "none, since no channels service answers"
    return f"{rebuilt.session_count:,} session{'s' * (rebuilt.session_count != 1)}"


# In order: what it is called, the service that keeps it, and the step that rebuilds it.
_PROJECTIONS = (
    ("the catalogue", "resource", _catalogue),
    ("the vectors", "resource", _vectors),
    ("analytics", "analytics", _analytics),
    ("the chats", "channels", _chat_sessions),
)
