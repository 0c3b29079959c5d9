from itertools import accumulate

import pytest

from sparring.v1.conversation_pb2 import Failure, Recording, Turn, Usage
from sparring_providers.models.errors import CallFailed, TimeIsUp
from tests.simulator.play import Log, mocks, model, play

CALLS = '#call find {"id": 1}\n#call live {}\n#call find {"id": 1}'


def without_times(turn):
    return turn.index, turn.role, turn.content, list(turn.tool_calls), turn.tool_call_id, turn.usage


async def check_resumes(settings, calls_made, *, inside_commits):
    """From each prefix: the same conversation, and exactly the calls that the prefix lacks."""
    whole = await play(**settings)
    cuts = range(len(whole.events)) if inside_commits else [0, *accumulate(map(len, whole.commits[:-1]))]
    for cut in cuts:
        before = calls_made()
        rest = await play(**settings, history=whole.events[:cut])
        assert list(map(without_times, rest.turns)) == list(map(without_times, whole.turns[cut:]))
        assert calls_made() - before == sum(turn.HasField("latency_ms") for turn in whole.turns[cut:])
        for name in ("stop_reason", "agent_usage", "user_usage"):
            assert getattr(rest.summary, name) == getattr(whole.summary, name)
        assert len(rest.summary.round_latencies_ms) == len(whole.summary.round_latencies_ms)
        timed = [turn.latency_ms for turn in whole.turns[:cut] + rest.turns if turn.role != "user"]
        assert sum(rest.summary.round_latencies_ms) == pytest.approx(sum(timed))
    return whole


async def test_a_tool_using_model_resumes_from_every_turn(mock, server):
    server.will({"live": True})
    agent = model(mock, "agent", tools=[{"name": "live", "live": True, "webhook": {"url": server.url}}])
    case = {
        "first_turn": "agent",
        "scripted_messages": [CALLS, "Thanks", CALLS, "#call end_call {}", "Never sent"],
        "expected_tool_calls": [mocks("find", *(({"id": 1}, answer) for answer in "abc"))],
    }
    whole = await check_resumes(
        {"agent": agent, "case": case},
        lambda: mock.stats()["total"] + len(server.received),
        inside_commits=True,
    )
    assert [turn.content for turn in whole.turns if turn.name == "find"] == ["a", "b", "c", "c"]
    assert whole.summary.stop_reason == "agent_ended"


@pytest.mark.parametrize(("user", "reason"), [("user", "max_turns"), ("user-stop", "user_stopped")])
async def test_an_endpoint_and_a_persona_resume_from_every_commit(mock, user, reason):
    settings = {
        "agent": {"endpoint": {"url": mock.endpoint}},
        "case": {"initial_message": CALLS, "max_turns": 3},
        "user_simulator": model(mock, user),
    }
    whole = await check_resumes(settings, lambda: mock.stats()["total"], inside_commits=False)
    assert whole.summary.stop_reason == reason


async def test_each_paid_call_is_recorded_before_the_next_is_made(mock):
    calls_at_each_commit = []

    class Watching(Log):
        async def record(self, events):
            calls_at_each_commit.append(mock.stats()["total"])
            await super().record(events)

    case = {"initial_message": CALLS, "max_turns": 2}
    await play(model(mock, "agent"), case, user_simulator=model(mock, "user"), log=Watching())
    assert calls_at_each_commit == [1, 2, 3, 4]


@pytest.mark.parametrize("error", [OSError("disk full"), CallFailed("theirs"), TimeIsUp()])
async def test_what_the_log_raises_is_never_turned_into_a_failure(server, error):
    class Broken(Log):
        async def record(self, events):
            await super().record(events)
            raise error

    server.will({"messages": [{"role": "assistant", "content": "Sure"}]})
    log = Broken()
    with pytest.raises(type(error)) as raised:
        await play({"endpoint": {"url": server.url}}, {"scripted_messages": ["a", "b"]}, log=log)
    assert (raised.value, len(log.commits), len(server.received)) == (error, 1, 1)


RECORDED = [
    Turn(index=0, role="system", content="Rules"),
    Turn(index=1, role="user", content="Hi", latency_ms=99),
    Turn(index=2, role="assistant", tool_calls=[{"name": "f"}], latency_ms=10, usage=Usage(total_tokens=5)),
    Turn(index=3, role="tool", content="ok"),
    Turn(index=4, role="assistant", content="Done", latency_ms=5),
]


async def test_a_recording_is_replayed_as_it_is_and_costs_nothing():
    recording = Recording(turns=RECORDED, score=0, stop_reason="user_stopped")
    log = await play(None, {}, recording=recording)
    summary = log.summary
    assert (log.turns, len(log.commits)) == (RECORDED, 1)
    assert (summary.stop_reason, summary.round_latencies_ms, summary.agent_usage) == (
        "user_stopped",
        [15],
        Usage(),
    )
    assert summary.HasField("recorded_score")
    rest = await play(None, {}, recording=recording, history=log.events[:2])
    assert rest.events == log.events[2:]


async def test_a_recorded_failure_stays_a_failure():
    failure = Failure(stage="timeout", message="late")
    log = await play(None, {}, recording=Recording(turns=RECORDED[:4], failure=failure))
    assert (log.failure, log.summary.round_latencies_ms) == (failure, [])
    assert not log.summary.HasField("recorded_score")
