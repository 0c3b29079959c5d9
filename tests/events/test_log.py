import asyncio

import asyncpg
import pytest

from sparring.v1 import events_pb2
from sparring.v1.conversation_pb2 import MetricScore, Verdict
from sparring.v1.events_pb2 import TurnProduced, VerdictReady
from sparring_runtime.events.claims import Claims
from sparring_runtime.events.database import Database
from sparring_runtime.events.event import PUBLIC_TYPES
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.migrate import LOG_MIGRATIONS, SchemaTooNew, migrate
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.events.writer import Conflict
from tests.events.samples import said


async def texts(log, stream):
    return [event.read_as(TurnProduced).turn.content for event in await log.read_stream(stream)]


async def test_concurrent_appends_share_one_transaction(log):
    await asyncio.gather(*(log.append(f"stream/{number}", 0, [said("hi")]) for number in range(200)))
    [counts] = await log.database.fetch("SELECT count(*), count(DISTINCT xmin::text) FROM events")
    assert tuple(counts) == (200, 1)


async def test_of_racing_appends_one_wins_whole_and_bystanders_are_unharmed(log):
    racers = [log.append("contested", 0, [said("same"), said(f"racer {number}")]) for number in range(5)]
    outcomes = await asyncio.gather(*racers, log.append("other", 0, [said("calm")]), return_exceptions=True)
    assert [type(it) for it in outcomes] == [type(None), *[Conflict] * 4, type(None)]
    assert (await texts(log, "contested"), await texts(log, "other")) == (["same", "racer 0"], ["calm"])


async def test_a_commit_whose_answer_was_lost_is_no_conflict(log, monkeypatch):
    attempt, answers_to_lose = log.database._attempt, [ConnectionResetError()]

    async def lose_the_answer(work):
        outcome = await attempt(work)
        if answers_to_lose:
            raise answers_to_lose.pop()
        return outcome

    monkeypatch.setattr(log.database, "_attempt", lose_the_answer)
    await asyncio.gather(log.append("a", 0, [said("once")]), log.append("b", 0, [said("too")]))
    assert (await texts(log, "a"), await texts(log, "b")) == (["once"], ["too"])


async def test_a_reader_by_position_misses_nothing_while_replicas_write(log, new_database):
    async def write(replica):
        own = EventLog(new_database())
        for version in range(60):
            await own.append(f"replica/{replica}", version, [said("x" * (version * replica * 500))])

    writing = asyncio.gather(*map(write, range(4)))
    seen, is_last_pass = [], False
    while True:
        events, is_caught_up = await log.read_after(seen[-1].position if seen else 0)
        seen += events
        if is_last_pass and is_caught_up:
            break
        is_last_pass = writing.done()
    await writing
    assert len({event.id for event in seen}) == len(seen) == 240


async def test_pages_are_cut_by_size_and_lose_nothing(log):
    await log.append("long", 0, [said("x" * 1_500_000, index) for index in range(5)])
    assert [[event.version for event in page] async for page in log.scan_stream("long")] == [
        [1, 2],
        [3, 4],
        [5],
    ]


async def test_erasing_removes_what_was_said_and_keeps_the_facts(log):
    score = MetricScore(metric="tone", score=2, justification="private")
    await log.append(
        "s", 0, [said("private"), VerdictReady(verdict=Verdict(summary="private", metric_scores=[score]))]
    )
    await log.database.fetch("UPDATE events SET content = NULL")
    turn, verdict = await log.read_stream("s")
    assert b"private" not in turn.data + verdict.data
    assert turn.read_as(TurnProduced).turn.role == "user"
    assert list(verdict.read_as(VerdictReady).verdict.metric_scores) == [MetricScore(metric="tone", score=2)]


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM events",
        "TRUNCATE events",
        "UPDATE events SET facts = ''",
        "UPDATE events SET content = ''",
    ],
)
async def test_the_log_refuses_to_be_rewritten(log, statement):
    await log.append("s", 0, [said("kept")])
    with pytest.raises(asyncpg.RaiseError, match="append-only"):
        await log.database.fetch(statement)


async def test_replicas_that_start_together_migrate_once_and_a_newer_schema_is_refused(
    new_database, tmp_path
):
    (tmp_path / "0001_notes.sql").write_text("CREATE TABLE notes (n int); INSERT INTO notes VALUES (1)")
    await asyncio.gather(*(migrate(new_database(), [LOG_MIGRATIONS, tmp_path]) for _ in range(4)))
    (tmp_path / "0002_more.sql").write_text("INSERT INTO notes VALUES (2)")
    database = new_database()
    await migrate(database, [LOG_MIGRATIONS, tmp_path])
    assert [row["n"] for row in await database.fetch("SELECT n FROM notes ORDER BY n")] == [1, 2]

    (tmp_path / "0002_more.sql").unlink()
    with pytest.raises(SchemaTooNew, match="0002_more"):
        await migrate(database, [LOG_MIGRATIONS, tmp_path])


async def test_a_claim_is_exclusive_until_its_holder_is_gone(new_database, cleanup):
    first, second = Claims(new_database()), Claims(new_database())
    cleanup.callback(second.close)
    assert [await first.take("job"), await first.take("job"), await second.take("job")] == [True, True, False]
    assert (await second.is_taken("job"), await second.is_taken("other")) == (True, False)
    first.close()
    async with asyncio.timeout(60), second.holding("job", across_processes=True):
        assert await second.is_taken("job")


@pytest.mark.parametrize("is_in_flight", [False, True])
async def test_a_change_that_outlives_closing_holds_no_claim(new_database, cleanup, is_in_flight):
    first, second = Claims(new_database()), Claims(new_database())
    cleanup.callback(second.close)
    await first.take("lead")
    change = asyncio.create_task(first.take("job"))
    # One turn of the loop submits the change, and the next sends it.
    for _ in range(1 + is_in_flight):
        await asyncio.sleep(0)
    first.close()
    assert not await change
    async with asyncio.timeout(60), second.holding("lead", across_processes=True):
        assert await second.is_taken("lead")


async def test_a_store_that_stays_away_is_a_clear_error(tmp_path):
    with pytest.raises(StoreUnavailable, match="Postgres is unavailable"):
        await Database(f"postgresql:///none?host={tmp_path}", "none", max_wait=0.1).fetch("SELECT 1")


def test_every_public_type_is_an_event():
    assert set(PUBLIC_TYPES) <= set(events_pb2.DESCRIPTOR.message_types_by_name)


@pytest.mark.parametrize(("stream", "version"), [("nul \0", 0), ("half \ud83d", 0), ("huge", 2**40)])
async def test_a_row_that_postgres_cannot_take_fails_its_own_append_only(log, stream, version):
    bad, good = log.append(stream, version, [said("bad")]), log.append("good", 0, [said("good")])
    outcomes = await asyncio.gather(bad, good, return_exceptions=True)
    assert [isinstance(it, Exception) for it in outcomes] == [True, False]
    assert await texts(log, "good") == ["good"]
