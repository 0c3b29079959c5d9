import asyncio
from datetime import UTC, datetime

from sparring_runtime.events.event import StoredEvent
from sparring_runtime.events.recent import RecentEvents
from tests.events.samples import eventually, said


def commit(*positions, data=b"x"):
    return [StoredEvent(it, "s", it, "T", "default", "", datetime.now(UTC), data) for it in positions]


def positions_after(recent, position):
    events = recent.after(position)
    return None if events is None else [it.position for it in events]


async def test_memory_answers_only_where_nobody_else_can_have_committed():
    recent = RecentEvents()
    assert positions_after(recent, 0) is None
    for positions in ((3, 4), (6,), (7, 8)):
        recent.add(commit(*positions))
    assert [positions_after(recent, it) for it in (1, 2, 4)] == [None] * 3
    assert [positions_after(recent, it) for it in (5, 6, 7, 8, 20)] == [[6, 7, 8], [7, 8], [8], [], []]


async def test_a_commit_too_large_to_keep_is_not_taken_for_no_commit():
    recent = RecentEvents()
    recent.add(commit(1))
    recent.add(commit(2, data=bytes(9 * 2**20)))
    assert positions_after(recent, 1) is None


async def test_what_is_remembered_equals_what_was_stored_and_is_soon_forgotten(log):
    remembered = []
    log.listeners.append(lambda _: remembered.extend(log.recent.by_key.values()))
    await asyncio.gather(*(log.append(name, 0, [said("é"), said("")], run_id="r") for name in "ab"))
    assert (remembered, True) == await log.read_after(0)
    await eventually(lambda: not log.recent.by_key)
