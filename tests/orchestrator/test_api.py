import asyncio

import grpc
import pytest

from sparring.v1 import run_service_pb2 as api
from sparring.v1.conversation_pb2 import Recording
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.hosted import hosted, new_caller

CONFIG = RunConfig(concurrency=5, repetitions=1, timeout_per_test_case_ms=60_000, turn_limit=9)


@pytest.fixture
async def channel(shared_home):
    caller = new_caller()
    async with (
        hosted(shared_home, SERVICES_OF_A_RUN, owner=caller.workspace) as host,
        open_channel(host.address, "", workspace=caller.workspace) as channel,
    ):
        yield channel


@pytest.fixture
def runs(channel):
    return RunServiceStub(channel)


async def finished(runs, run):
    return [it async for it in runs.WatchRun(api.WatchRunRequest(run_id=run.id))][-1].run


async def imported(runs, name="scores", count=1, **recording):
    recordings = [Recording(repetition=number, **recording or {"score": 1}) for number in range(count)]
    request = api.ImportRunRequest(name=name, config=CONFIG, cases=[Case(name="a")], recordings=recordings)
    return await finished(runs, await runs.ImportRun(iter([request])))


async def refusal(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    return caught.value.code().name


async def test_a_watch_goes_on_from_its_cursor_and_results_come_in_pages(runs):
    run = await imported(runs, count=7)

    async def versions(cursor):
        responses = runs.WatchRun(api.WatchRunRequest(run_id=run.id, cursor=cursor))
        return [event.version async for response in responses for event in response.events]

    # Two to begin, four for each conversation, and one to end.
    assert await versions("") == list(range(1, 32))
    assert await versions("10") == list(range(11, 32))
    assert await versions("99999999999") == []

    pages, token = [], ""
    while token or not pages:
        page = await runs.ListResults(api.ListResultsRequest(run_id=run.id, page_size=3, page_token=token))
        pages.append([result.conversation.repetition for result in page.results])
        token = page.next_page_token
    assert pages == [[0, 1, 2], [3, 4, 5], [6]]
    assert (
        await refusal(runs.ListResults(api.ListResultsRequest(run_id=run.id, page_token="x")))
        == "INVALID_ARGUMENT"
    )


async def test_a_suite_has_one_baseline_and_runs_are_filtered_and_paged(runs):
    first, second, other = [await imported(runs, name) for name in ("same", "same", "other")]
    for run in (first, other, second):
        assert (await runs.SetBaseline(api.SetBaselineRequest(run_id=run.id))).is_baseline

    async def listed(**filters):
        page = await runs.ListRuns(api.ListRunsRequest(**filters))
        return [run.id for run in page.runs], page.next_page_token

    assert await listed(baselines_only=True) == ([other.id, second.id], "")
    assert await listed(created_after=first.created_at, created_before=other.created_at) == ([second.id], "")
    assert await listed(status="failed") == ([], "")
    newest, token = await listed(page_size=2)
    assert (newest, await listed(page_token=token)) == ([other.id, second.id], ([first.id], ""))


async def test_a_request_id_makes_one_run_and_old_setup_errors_do_not_stop_it(runs, channel):
    turns = [{"role": "user", "content": "hi"}]
    source = await imported(runs, count=30, turns=turns, failure={"stage": "agent", "is_setup": True})
    case = Case(name="a", checks=[{"type": "contains", "value_json": '"x"'}])
    suite = await SuiteServiceStub(channel).SaveSuite(iter([SaveSuiteRequest(config=CONFIG, cases=[case])]))
    request = api.CreateRunRequest(suite_id=suite.suite_id, source_run_id=source.id, request_id="once")

    made = await asyncio.gather(*(runs.CreateRun(request) for _ in range(3)))
    assert len({run.id for run in made}) == 1
    run = await finished(runs, made[0])
    assert (run.status, run.aggregate.error_count) == ("completed", 30)
    request.name = "another"
    assert await refusal(runs.CreateRun(request)) == "ALREADY_EXISTS"


async def test_a_recording_with_an_impossible_score_makes_no_run(runs):
    assert await refusal(imported(runs, score=float("nan"))) == "INVALID_ARGUMENT"
    assert not (await runs.ListRuns(api.ListRunsRequest())).runs
