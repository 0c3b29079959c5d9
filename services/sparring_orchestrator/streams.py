"""Where a run's events lie in the orchestrator's log."""

from sparring_runtime.events.log import EventKey

# The first events of every run's stream.
REQUESTED_VERSION = 1
PLANNED_VERSION = 2


def run_stream(run_id: str) -> str:
    return f"run/{run_id}"


def shrink_stream(shrink_id: str) -> str:
    return f"shrink/{shrink_id}"


def case_stream(run_id: str) -> str:
    return f"cases/{run_id}"


def recording_stream(run_id: str) -> str:
    return f"recordings/{run_id}"


def case_key(run_id: str, case_index: int) -> EventKey:
    return case_stream(run_id), case_index + 1


def recording_key(run_id: str, slot: int) -> EventKey:
    return recording_stream(run_id), slot + 1
