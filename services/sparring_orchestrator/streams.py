"""Where a run's events lie in the orchestrator's log, and reading them back."""

from collections.abc import AsyncIterator

from sparring.v1.events_pb2 import CaseSnapshotted
from sparring.v1.suite_pb2 import Case
from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.log import EventKey, EventLog

# The first events of every run's stream.
REQUESTED_VERSION = 1
PLANNED_VERSION = 2


def matrix_stream(workspace: str, matrix_id: str) -> str:
    return f"matrix/{workspace}/{matrix_id}"


def run_stream(run_id: str) -> str:
    return f"run/{run_id}"


def search_stream(search_id: str) -> str:
    """Of a shrink or a bisect."""
    return f"shrink/{search_id}"


def case_stream(run_id: str) -> str:
    return f"cases/{run_id}"


def recording_stream(run_id: str) -> str:
    return f"recordings/{run_id}"


def fixture_stream(run_id: str) -> str:
    """Its SQLite fixture is kept once, and apart from the config that every job carries."""
    return f"fixture/{run_id}"


def case_key(run_id: str, case_index: int) -> EventKey:
    return case_stream(run_id), case_index + 1


def recording_key(run_id: str, slot: int) -> EventKey:
    return recording_stream(run_id), slot + 1


async def last_version(log: EventLog, stream: str) -> int:
    return last.version if (last := await log.last_of(stream)) else 0


async def read_event(log: EventLog, key: EventKey) -> StoredEvent:
    return (await log.read_keys([key]))[key]


async def case_pages(log: EventLog, run_id: str, *, facts_only: bool = False) -> AsyncIterator[list[Case]]:
    async for page in log.scan_stream(case_stream(run_id), facts_only=facts_only):
        yield [event.read_as(CaseSnapshotted).case for event in page]


async def case_names(log: EventLog, run_id: str) -> list[tuple[str, str]]:
    """Each case's id and name, in suite order."""
    return [(it.id, it.name) async for page in case_pages(log, run_id, facts_only=True) for it in page]
