import asyncio
from contextlib import closing

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer as LoopbackServer
from grpc.aio import AioRpcError

from sparring_runtime.events.database import Database
from tests.causes.test_on_a_server import NO_OOPS, RUNS_THAT_SAY, home, saved, serving  # noqa: F401
from tests.support.hosted import new_caller

RULES = [f"Rule {number}." for number in range(40)]
CASES = [{"name": name, "initial_message": "zanzibar", "checks": [NO_OOPS]} for name in "abc"]


class Provider:
    """A model that fails when its prompt has both "Edit 6." and "Edit 30."."""

    def __init__(self):
        self.calls, self.may_answer, self.is_waiting = 0, asyncio.Event(), asyncio.Event()
        self.may_answer.set()
        self.usage = {"prompt_tokens": 1000, "completion_tokens": 0, "total_tokens": 1000}

    async def complete(self, request):
        prompt = (await request.json())["messages"][0]["content"]
        self.calls += 1
        if not self.may_answer.is_set():
            self.is_waiting.set()
            await self.may_answer.wait()
        reply = "oops" if "Edit 6." in prompt and "Edit 30." in prompt else "fine"
        return web.json_response({"choices": [{"message": {"content": reply}}], "usage": self.usage})


@pytest.fixture
async def provider():
    it, app = Provider(), web.Application()
    app.add_routes([web.post("/v1/chat/completions", it.complete)])
    async with LoopbackServer(app, host="127.0.0.1") as server:
        # A call costs $0.001.
        it.model = {"model": "openai/it", "base_url": str(server.make_url("/v1")), "price": {"input": 1}}
        yield it
        it.may_answer.set()


async def played(call, provider, lines, cases=CASES):
    agent = {"model": provider.model, "system_prompt": "\n".join(lines)}
    run = await call("CreateRun", suite_id=await saved(call, agent, *cases))
    await call("WatchRun", run_id=run.id)
    return run.id


async def two_runs(call, provider):
    edited = [line if number % 2 else f"Edit {number}." for number, line in enumerate(RULES)]
    baseline, candidate = [await played(call, provider, lines) for lines in (RULES, edited)]
    return {"baseline_run_id": baseline, "candidate_run_id": candidate}


async def test_two_edits_among_twenty_are_found_across_a_cost_limit_and_a_restart(home, provider):  # noqa: F811
    caller = new_caller()
    async with serving(home, caller) as call:
        runs = await two_runs(call, provider)
        estimate = await call("EstimateBisect", **runs)
        assert (len(estimate.edits), estimate.regressed_case_count, provider.calls) == (20, 3, 6)
        assert 0 < estimate.likely.estimated_cost_usd < estimate.at_most.estimated_cost_usd
        bisect = await call("CreateBisect", **runs, max_cost_usd=0.0055)
        bisect = await call("WatchBisect", bisect_id=bisect.id)
        assert (bisect.status_reason, bisect.can_resume) == ("reached the cost limit of $0.0055", True)
        assert bisect.cost_nano_usd == (provider.calls - 6) * 1_000_000 <= 6_000_000
        provider.may_answer.clear()
        await call("ResumeBisect", bisect_id=bisect.id, max_cost_usd=1)
        await provider.is_waiting.wait()
        assert (await call("CancelBisect", bisect_id=bisect.id)).status == "cancelled"
        provider.is_waiting.clear()
        await call("ResumeBisect", bisect_id=bisect.id)
        await provider.is_waiting.wait()
        provider.may_answer.set()
    async with serving(home, caller) as call:
        bisect = await call("WatchBisect", bisect_id=bisect.id)
        assert [(it.edit.added, it.group) for it in bisect.culprits] == [("Edit 6.", 0), ("Edit 30.", 0)]
        assert [it.id for it in (await call("ListRuns")).runs] == list(runs.values())[::-1]
        replays = (await call("ListRuns", shrink_id=bisect.id, page_size=200)).runs
        assert sum(it.progress.passed + it.progress.failed for it in replays) == bisect.replay_count
        with pytest.raises(AioRpcError, match="more replays would change nothing"):
            await call("ResumeBisect", bisect_id=bisect.id)


async def test_the_cost_limit_holds_over_all_steps_for_a_model_that_reports_no_tokens(home, provider):  # noqa: F811
    async with serving(home, new_caller()) as call:
        runs = await two_runs(call, provider)
        provider.calls, provider.usage = 0, None
        bisect = await call("CreateBisect", **runs, max_cost_usd=0.002)
        bisect = await call("WatchBisect", bisect_id=bisect.id)
    # The prompt alone is 349 bytes, or 87 tokens. So 23 calls reach the limit.
    assert bisect.status_reason == "reached the cost limit of $0.002"
    assert 2 < provider.calls <= 24


async def test_a_changed_case_is_named_and_erasing_the_baseline_takes_the_replays_words(home, provider):  # noqa: F811
    stricter = [case | {"checks": [NO_OOPS | {"value_json": '"fine"'}]} for case in CASES[:1]]
    async with serving(home, new_caller(), "analytics") as call:
        old = [case | {"initial_message": "timbuktu"} for case in CASES[:1]]
        baseline = await played(call, provider, ["a"], old)
        runs = {
            "baseline_run_id": baseline,
            "candidate_run_id": await played(call, provider, ["b"], stricter),
        }
        bisect = await call("WatchBisect", bisect_id=(await call("CreateBisect", **runs)).id)
        assert [it.edit.title for it in bisect.culprits] == ["the checks, initial_message of 1 case: a"]
        with closing(Database(home.addresses.postgres_url("orchestrator"), "orchestrator")) as database:
            assert len(await database.fetch(RUNS_THAT_SAY, b"timbuktu")) > 1
            await call("EraseRun", run_id=baseline)
            assert await database.fetch(RUNS_THAT_SAY, b"timbuktu") == []
        assert (await call("GetBisect", bisect_id=bisect.id)).culprits == bisect.culprits
        with pytest.raises(AioRpcError, match="cannot be bisected: its transcripts were erased"):
            await call("CreateBisect", **runs)


async def test_a_shrink_of_an_omission_keeps_the_request_and_has_one_interval(home, provider):  # noqa: F811
    check = {"type": "contains", "value_json": '"refund"', "scope": "any"}
    script = ["Hello there.", "I want refunds for both.", "Nice weather.", "Bye."]
    async with serving(home, new_caller()) as call:
        run_id = await played(
            call, provider, ["a"], [{"name": "a", "scripted_messages": script, "checks": [check]}]
        )
        shrink = await call("CreateShrink", run_id=run_id, case="a", budget=20)
        shrink = await call("WatchShrink", shrink_id=shrink.id)
        assert (shrink.case.scripted_messages, shrink.request_turns) == (script[1:2], [2])
        assert (shrink.is_minimal, shrink.needs_judge) == (True, False)
        rate = shrink.failure_rate
        low, high = (await call("GetRun", run_id=rate.run_id)).aggregate.pass_rate_interval
        assert (1 - high, 1 - low) == pytest.approx((rate.low, rate.high))
