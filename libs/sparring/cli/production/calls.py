"""What the production commands share."""

import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from sparring.cli.session import Session, Work
    from sparring.v1.agent_service_pb2_grpc import AgentServiceAsyncStub
    from sparring.v1.production_service_pb2_grpc import ProductionServiceAsyncStub

_UNITS = {"m": "minutes", "h": "hours", "d": "days"}


@dataclass(frozen=True)
class Reached:
    session: "Session"
    production: "ProductionServiceAsyncStub"
    agents: "AgentServiceAsyncStub"


@asynccontextmanager
async def reach(further: Sequence[str] = (), work: "Work | None" = None) -> AsyncIterator[Reached]:
    from sparring.cli.session import connect
    from sparring.v1.agent_service_pb2_grpc import AgentServiceStub
    from sparring.v1.production_service_pb2_grpc import ProductionServiceStub

    async with connect(["resource", "channels", *further], work) as session:
        channels, resource = map(session.client.channel_to, ("channels", "resource"))
        yield Reached(session, ProductionServiceStub(channels), AgentServiceStub(resource))


def moment(_context: click.Context, _option: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    with suppress(ValueError, OverflowError):
        if ago := re.fullmatch(r"(\d+)([mhd])", text):
            return datetime.now(UTC) - timedelta(**{_UNITS[ago[2]]: int(ago[1])})
        given = datetime.fromisoformat(text)
        return given if given.tzinfo else given.replace(tzinfo=UTC)
    raise click.BadParameter(f'"{text}" is not a time; write 2026-01-31, 2026-01-31T09:00, 2h or 7d')
