import asyncio
import json
from contextlib import asynccontextmanager, closing
from functools import partial
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as LoopbackServer
from grpc.aio import AioRpcError

from sparring_gateway.edge.methods import discover_methods
from sparring_ops.stack import Stack
from sparring_runtime.events.database import Database
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN, SERVICES_WITH_LOGS
from tests.support.homes import ready_home
from tests.support.hosted import hosted, new_caller

METHODS = {method.name: method for method in discover_methods().values()}
SETTINGS = {"concurrency": 4, "repetitions": 1, "timeout_per_test_case_ms": 200_000, "turn_limit": 20}
RUNS_THAT_SAY = "SELECT DISTINCT run_id FROM events WHERE position($1 IN coalesce(content, facts)) > 0"
NO_OOPS = {"type": "not_contains", "value_json": '"oops"'}


@pytest.fixture(scope="module")
def home():
    """Of its own, since a server takes up every unfinished shrink of its home."""
    stack = Stack(ready_home(), SERVICES_WITH_LOGS)
    with stack as addresses:
        yield SimpleNamespace(path=stack.home, addresses=addresses)


class Outside:
    """An endpoint that fails once it has heard "a" and "b", and a writer that replies with `drafts`."""

    def __init__(self):
        self.heard, self.drafts, self.keys, self.briefs = [], [], set(), []
        self.may_answer, self.is_waiting = asyncio.Event(), asyncio.Event()
        self.may_answer.set()

    async def respond(self, request):
        body = await request.json()
        self.heard.append(body)
        if not self.may_answer.is_set():
            self.is_waiting.set()
            await self.may_answer.wait()
        said = {it["content"] for it in body["messages"] if it["role"] == "user"}
        reply = "oops" if said >= {"a", "b"} else "fine"
        return web.json_response({"messages": [{"role": "assistant", "content": reply}]})

    async def write(self, request):
        self.keys.add(request.headers["Authorization"])
        self.briefs.append((await request.json())["messages"][-1]["content"])
        return web.json_response({"choices": [{"message": {"content": self.drafts.pop(0)}}]})


@pytest.fixture
async def outside():
    it, app = Outside(), web.Application()
    app.add_routes([web.post("/agent", it.respond), web.post("/v1/chat/completions", it.write)])
    async with LoopbackServer(app, host="127.0.0.1") as server:
        it.agent, it.base_url = (
            {"endpoint": {"url": str(server.make_url("/agent"))}},
            str(server.make_url("/v1")),
        )
        yield it
        it.may_answer.set()


@asynccontextmanager
async def serving(home, caller, *more_services):
    """Gives a function that makes any call, and gives all its responses or the last."""

    async def call(host, name, /, *, every=False, **fields):
        method = METHODS[name]
        send = host.channel("orchestrator").unary_stream(method.path, None, method.response_type.FromString)
        responses = [
            it
            async for it in send(method.request_type(**fields).SerializeToString(), metadata=caller.metadata)
        ]
        return responses if every else responses[-1]

    async with hosted(home, [*SERVICES_OF_A_RUN, *more_services], ack_wait_seconds=2) as host:
        yield partial(call, host)


async def saved(call, agent, *cases):
    return (await call("SaveSuite", name="shop", config={"agent": agent, **SETTINGS}, cases=cases)).suite_id


async def played(call, agent, script, **more):
    case = {"name": "one", "scripted_messages": script, "checks": [NO_OOPS], **more}
    run = await call("CreateRun", suite_id=await saved(call, agent, case))
    await call("WatchRun", run_id=run.id)
    return run.id


async def forked(call, run_id, **fields):
    run = await call("ForkRun", run_id=run_id, case="one", **fields)
    aggregate = (await call("WatchRun", run_id=run.id)).run.aggregate
    return aggregate, (await call("ListResults", run_id=run.id)).results


async def test_a_shrink_survives_a_restart_and_its_replays_are_hidden(home, outside):
    caller = new_caller()
    async with serving(home, caller) as call:
        run_id = await played(call, outside.agent, ["a", "x", "b"])
        outside.may_answer.clear()
        shrink = await call("CreateShrink", run_id=run_id, case="one", budget=30)
        await outside.is_waiting.wait()
    outside.may_answer.set()
    async with serving(home, caller) as call:
        shrink = await call("WatchShrink", shrink_id=shrink.id)
        assert (shrink.status, shrink.case.scripted_messages, shrink.is_minimal) == (
            "completed",
            ["a", "b"],
            True,
        )
        assert [it.id for it in (await call("ListShrinks", run_id=run_id)).shrinks] == [shrink.id]
        assert [it.id for it in (await call("ListRuns")).runs] == [(await call("GetRun", run_id="latest")).id]
        replays = (await call("ListRuns", shrink_id=shrink.id)).runs
        assert sum(it.progress.total for it in replays) == shrink.replay_count


async def test_cancelling_a_shrink_cancels_its_replays(home, outside):
    async with serving(home, new_caller()) as call:
        with pytest.raises(AioRpcError, match="passed; only a conversation that failed"):
            await call("CreateShrink", run_id=await played(call, outside.agent, ["a"]), case="one")
        run_id = await played(call, outside.agent, ["a", "b"])
        outside.may_answer.clear()
        shrink = await call("CreateShrink", run_id=run_id, case="one")
        await outside.is_waiting.wait()
        assert (await call("CancelShrink", shrink_id=shrink.id)).status == "cancelled"
        assert [it.status for it in (await call("ListRuns", shrink_id=shrink.id)).runs] == ["cancelled"]
        outside.may_answer.set()


async def test_a_repeated_request_makes_one_fork_or_shrink(home, outside):
    async with serving(home, new_caller()) as call:
        run_id = await played(call, outside.agent, ["a", "b"])
        shrink = partial(call, "CreateShrink", run_id=run_id, case="one", request_id="first", budget=1)
        # The second time, "latest" is the fork itself.
        fork = partial(call, "ForkRun", run_id="latest", case="one", request_id="second", turn=1)
        shrinks, forks = await asyncio.gather(shrink(), shrink()), await asyncio.gather(fork(), fork())
        assert [it.id for it in (await call("ListShrinks")).shrinks] * 2 == [it.id for it in shrinks]
        assert [it.id for it in (await call("ListRuns")).runs] == [forks[0].id, run_id]
        assert forks[0].id == forks[1].id
        for other in (partial(shrink, budget=2), partial(fork, turn=2), partial(fork, request_id="first")):
            with pytest.raises(AioRpcError, match="was used for a different request"):
                await other()
        await call("WatchShrink", shrink_id=shrinks[0].id)
        await call("WatchRun", run_id=forks[0].id)


async def test_erasing_a_run_stops_its_shrink_and_at_once_takes_the_words_of_its_replays(home, outside):
    caller, word = new_caller(), "zanzibar"
    async with serving(home, caller, "analytics") as call:
        run_id = await played(call, outside.agent, ["a", word, "b"])
        finished = await call("CreateShrink", run_id=run_id, case="one", budget=1)
        await call("WatchShrink", shrink_id=finished.id)
        outside.may_answer.clear()
        going = await call("CreateShrink", run_id=run_id, case="one")
        await outside.is_waiting.wait()
        with closing(Database(home.addresses.postgres_url("orchestrator"), "orchestrator")) as database:
            assert len(await database.fetch(RUNS_THAT_SAY, word.encode())) == 3
            await call("EraseRun", run_id=run_id)
            assert await database.fetch(RUNS_THAT_SAY, word.encode()) == []
        going = await call("WatchShrink", shrink_id=going.id)
        assert (going.status, "erased" in going.status_reason) == ("failed", True)
        assert not (await call("GetShrink", shrink_id=finished.id)).HasField("case")
        with pytest.raises(AioRpcError, match="cannot be forked: its transcripts were erased"):
            await call("ForkRun", run_id=run_id, case="one", turn=1)
        outside.may_answer.set()


async def test_a_writer_that_the_url_policy_denies_is_never_called(home, outside, monkeypatch):
    monkeypatch.setenv("SPARRING_DENY_URLS", outside.base_url.split("/")[2])
    agent = {"model": {"model": "openai/writer", "base_url": outside.base_url}, "system_prompt": "Sell."}
    async with serving(home, new_caller()) as call:
        suite_id = await saved(call, agent, {"name": "one", "initial_message": "Hi", "checks": [NO_OOPS]})
        with pytest.raises(AioRpcError, match=r"cannot be used.*SPARRING_DENY_URLS"):
            await call("GenerateCases", suite_id=suite_id, count=1)
    assert outside.briefs == []


async def test_a_stateful_agent_hears_the_user_again_and_another_is_handed_the_history(home, outside):
    async with serving(home, new_caller()) as call:
        run_id = await played(call, outside.agent, ["a", "x", "b"])
        await call("CreateAgent", agent={"name": "keeper", "definition": outside.agent | {"stateful": True}})
        asked = []
        for choice in ({}, {"agent_id": "keeper"}):
            outside.heard.clear()
            _, (result,) = await forked(call, run_id, turn=4, **choice)
            assert [turn.content for turn in result.transcript] == ["a", "fine", "x", "fine", "b", "oops"]
            asked.append([len(body["messages"]) for body in outside.heard])
        assert asked == [[5], [1, 3, 5]]


async def test_a_fork_between_a_call_and_its_result_goes_on_with_the_next_mock(home, mock):
    agent = {"model": {"model": "openai/agent", "base_url": mock.base_url}, "tools": [{"name": "find"}]}
    calls = [{"tool": "find", "mock_responses": [{"response_json": it} for it in ("111", "222")]}]
    async with serving(home, new_caller()) as call:
        run_id = await played(call, agent, ["#call find {}"] * 2, expected_tool_calls=calls)
        before = mock.stats()["calls"]["agent"]
        aggregate, results = await forked(call, run_id, turn=6, repetitions=2)
    assert mock.stats()["calls"]["agent"] == before + 2
    for result in results:
        assert [turn.content for turn in result.transcript if turn.role == "tool"] == ["111", "222"]
    new_tokens = sum(result.transcript[7].usage.total_tokens for result in results)
    assert aggregate.total_agent_token_usage.total_tokens == new_tokens > 0


async def test_drafts_aim_at_uncovered_tools_and_a_bad_reply_loses_only_itself(home, outside):
    def reply(message):
        return json.dumps({"message": message, "name": "draft", "outcome": "Done.", "reply_contains": "done"})

    model = {"model": "openai/writer", "base_url": outside.base_url, "api_key": "${WRITER_KEY}"}
    agent = {"model": model, "tools": [{"name": "find"}, {"name": "refund"}]}
    case = {
        "name": "draft",
        "initial_message": "Where is my order?",
        "expected_tool_calls": [{"tool": "find"}],
    }
    async with serving(home, new_caller()) as call:
        await call("SetSecret", name="WRITER_KEY", value="the-workspaces-key", hosts=["127.0.0.1"])
        base = await call("CreateKnowledgeBase", knowledge_base={"name": "help"})
        document = {"knowledge_base_id": base.id, "name": "returns.txt", "text": "Returns take 30 days."}
        await call("CreateDocument", document=document)
        outside.drafts = ["no JSON", reply("where is my order"), reply("I want my money back.")]
        suite_id = await saved(call, agent, case)
        *items, last = await call(
            "GenerateCases", every=True, suite_id=suite_id, count=1, knowledge_base_id="help"
        )
    assert [it.problem or it.draft.name for it in items] == [
        "reply 1 gave no draft: it is not a JSON object",
        "draft 2",
    ]
    assert ["call this tool" in brief for brief in outside.briefs] == [True, True, False]
    assert "Returns take 30 days." in outside.briefs[2]
    summary = last.summary
    assert (summary.duplicate_count, summary.uncovered_tools, summary.still_uncovered_tools) == (
        1,
        ["refund"],
        ["refund"],
    )
    assert outside.keys == {"Bearer the-workspaces-key"}
