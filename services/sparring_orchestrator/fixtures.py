"""Where a run keeps its SQLite fixture: once, and apart from the config that every job carries."""

from sparring_runtime.events.log import EventKey


def fixture_stream(run_id: str) -> str:
    return f"fixture/{run_id}"


def fixture_key(run_id: str) -> EventKey:
    return fixture_stream(run_id), 1
