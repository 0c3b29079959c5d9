import asyncio
import json
from contextlib import asynccontextmanager
from functools import partial
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as LoopbackServer
from grpc.aio import AioRpcError

from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_RUN_ERASED
from sparring_gateway.edge.methods import discover_methods
from sparring_service.caller import Caller
from sparring_service.settings import SERVICES_OF_A_RUN, SERVICES_WITH_LOGS
from sparring_stack import Stack
from tests.support.homes import ready_home
from tests.support.hosted import hosted, new_caller

METHODS = {method.name: method for method in discover_methods().values()}
SETTINGS = {"concurrency": 4, "repetitions": 1, "timeout_per_test_case_ms": 200_000, "turn_limit": 20}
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
async def serving(home, caller):
    """Gives a function that makes any call, and gives all its responses or the last."""

    async def call(host, name, /, *, every=False, metadata=caller.metadata, **fields):
        method = METHODS[name]
        send = host.channel("orchestrator").unary_stream(method.path, None, method.response_type.FromString)
        responses = [
            it async for it in send(method.request_type(**fields).SerializeToString(), metadata=metadata)
        ]
        return responses if every else responses[-1]

    async with hosted(home, SERVICES_OF_A_RUN, ack_wait_seconds=2) as host:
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


async def test_a_shrink_survives_a_restart_and_its_replays_are_hidden_and_erased_with_the_run(home, outside):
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

        erasure = {"cause": ERASURE_CAUSE_RUN_ERASED}
        await call("BeginErasure", run_id=run_id, erasure=erasure, metadata=Caller(caller.workspace).metadata)
        assert not (await call("GetShrink", shrink_id=shrink.id)).HasField("case")
        replays = (await call("ListRuns", shrink_id=shrink.id)).runs
        assert {it.HasField("transcripts_erased_at") for it in replays} == {True}
        with pytest.raises(AioRpcError, match="cannot be forked: its transcripts were erased"):
            await call("ForkRun", run_id=run_id, case="one", turn=1)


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
