"""Where a run keeps its SQLite fixture: once, and apart from the config that every job carries."""

from sparring.v1.benchmark_pb2 import FixtureSnapshotted, SqlFixture
from sparring.v1.suite_pb2 import RunConfig
from sparring_runtime.events.log import EventKey, EventLog


def fixture_stream(run_id: str) -> str:
    return f"fixture/{run_id}"


def fixture_key(run_id: str) -> EventKey:
    return fixture_stream(run_id), 1


def take_fixture(config: RunConfig) -> FixtureSnapshotted | None:
    """Leaves only its id in `config`."""
    if not config.sql_fixture.content:
        return None
    taken = FixtureSnapshotted(fixture=config.sql_fixture)
    config.sql_fixture.ClearField("content")
    return taken


async def fixture_of(log: EventLog, run_id: str) -> SqlFixture | None:
    event = await log.last_of(fixture_stream(run_id))
    return event.read_as(FixtureSnapshotted).fixture if event else None
