"""What the production commands share."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial

import click

from sparring.cli import flags
from sparring.cli.calls import Api
from sparring.v1.production_service_pb2_grpc import ProductionServiceStub

PRODUCTION = Api(ProductionServiceStub, ["resource", "channels"])
_SOURCES = ("chat", "opentelemetry", "langfuse")
_UNITS = {"m": "minutes", "h": "hours", "d": "days"}


def parse_time(_context: click.Context, _option: click.Parameter, text: str | None) -> datetime | None:
    if text is None:
        return None
    with suppress(ValueError, OverflowError):
        if ago := re.fullmatch(r"(\d+)([mhd])", text):
            return datetime.now(UTC) - timedelta(**{_UNITS[ago[2]]: int(ago[1])})
        given = datetime.fromisoformat(text)
        return given if given.tzinfo else given.replace(tzinfo=UTC)
    raise click.BadParameter(f'"{text}" is not a time; write 2026-01-31, 2026-01-31T09:00, 2h or 7d')


since_option = partial(click.option, "--since", callback=parse_time, metavar="TIME")
origin_filters = flags.group(
    click.option("--source", type=click.Choice(_SOURCES), help="Only those from here."),
    since_option("started_after", help="Begun after this: 2026-01-31, 2h or 7d."),
)
