"""What clients once worked out for themselves: gates, estimates, winners and cases from conversations."""

from types import SimpleNamespace

import grpc
import pytest

from sparring.v1.conversation_pb2 import Recording, Turn
from sparring.v1.estimate_service_pb2_grpc import EstimateServiceStub
from sparring.v1.result_service_pb2 import DraftCaseRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring.v1.run_service_pb2 import (
    CompareRunsRequest,
    CreateRunRequest,
    ImportRunRequest,
    ListResultsRequest,
    ListRunsRequest,
    WatchRunRequest,
)
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring.v1.suite_service_pb2 import ReadSuiteRequest, SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.estimate import estimate, sum_of_estimates
from sparring_domain.scripting import with_script
from sparring_orchestrator import comparing
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.hosted import hosted, new_caller

SETTINGS = {"concurrency": 5, "repetitions": 2, "timeout_per_test_case_ms": 60_000, "turn_limit": 9}
CONFIG = RunConfig(**SETTINGS, cases_pass_threshold=100, agent={"endpoint": {"url": "http://127.0.0.1:1/"}})
USUAL = {"name": "Refund", "status": "active", "difficulty": "normal"}
CASE = Case(**USUAL, scripted_messages=["a", "b", "c"], checks=[{"type": "contains", "value_json": '"Yes"'}])
SAID = [("assistant", "Hello"), ("user", "Hi"), ("user", "A refund"), ("assistant", "No")]
TURNS = [Turn(index=index, role=role, content=text) for index, (role, text) in enumerate(SAID)]


@pytest.fixture
async def services(shared_home):
    caller = new_caller()
    async with (
        hosted(shared_home, SERVICES_OF_A_RUN, owner=caller.workspace) as host,
        open_channel(host.address, "", workspace=caller.workspace) as channel,
    ):
        runs = RunServiceStub(channel)

        async def finished(run):
            return [it.run async for it in runs.WatchRun(WatchRunRequest(run_id=run.id))][-1]

        case = Case(**USUAL, id="refund", initial_message="Hi")
        recorded = ImportRunRequest(config=CONFIG, cases=[case], recordings=[Recording(turns=TURNS, score=1)])
        imported = await finished(await runs.ImportRun(iter([recorded])))
        yield SimpleNamespace(channel=channel, runs=runs, finished=finished, imported=imported)


async def saved(services, case=CASE):
    suite = SaveSuiteRequest(name="refunds", config=CONFIG, cases=[case])
    return (await SuiteServiceStub(services.channel).SaveSuite(iter([suite]))).suite_id


async def refusal(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    return caught.value.details()


async def test_a_run_has_its_gates_and_is_compared_with_its_baseline_once(services, monkeypatch):
    calls, compare = [], comparing.compare
    monkeypatch.setattr(
        comparing, "compare", lambda *given, **named: calls.append(1) or compare(*given, **named)
    )
    source, suite_id = (
        services.imported.id,
        await saved(services, Case(id="refund", **USUAL, checks=CASE.checks)),
    )
    request = CreateRunRequest(suite_id=suite_id, source_run_id=source, baseline_run_id=source)
    run = await services.finished(await services.runs.CreateRun(request))
    assert run.outcome == "failed"
    assert [(it.name, it.status) for it in run.gates] == [("cases", "failed"), ("baseline", "failed")]
    assert (await services.runs.ListRuns(ListRunsRequest())).runs[0].gates == run.gates

    shown = await services.runs.CompareRuns(CompareRunsRequest(candidate_run_id=run.id))
    assert (shown.gate.reason, len(calls)) == (run.gates[1].reason, 1)
    lenient = CompareRunsRequest(candidate_run_id=run.id, options={"max_pass_rate_drop": 100})
    assert (await services.runs.CompareRuns(lenient)).gate.reason != shown.gate.reason


async def test_a_suite_has_one_estimate_whether_it_is_saved_or_not(services):
    estimates = EstimateServiceStub(services.channel)
    of_saved = await estimates.EstimateRun(ReadSuiteRequest(suite_id=await saved(services)))
    assert (of_saved.conversations, of_saved.calls, of_saved.HasField("estimated_cost_usd")) == (2, 6, False)
    parts = [SaveSuiteRequest(config=CONFIG), SaveSuiteRequest(cases=[CASE])]
    assert await estimates.EstimateSuite(iter(parts)) == of_saved == estimate(CONFIG, [CASE])

    assert "config" in await refusal(estimates.EstimateSuite(iter(parts[1:])))
    broken = SaveSuiteRequest(config=CONFIG, cases=[Case(scenario={"graph_json": "["})])
    assert "cannot be estimated" in await refusal(estimates.EstimateSuite(iter([broken])))


def test_the_cost_of_several_models_is_unknown_if_one_has_no_price():
    priced = estimate(RunConfig(**SETTINGS, agent={"model": {"model": "openai/gpt-4o"}}), [CASE])
    assert sum_of_estimates([priced, priced]).estimated_cost_usd == 2 * priced.estimated_cost_usd > 0
    mixed = sum_of_estimates([priced, estimate(CONFIG, [CASE])])
    assert (mixed.cases, mixed.calls, mixed.HasField("estimated_cost_usd")) == (1, 12, False)


async def test_a_conversation_becomes_a_case_whose_user_says_the_same(services):
    [result] = (await services.runs.ListResults(ListResultsRequest(run_id="latest"))).results
    request = DraftCaseRequest(run_id="latest", conversation_id=result.conversation.conversation_id)
    drafts = await ResultServiceStub(services.channel).DraftCase(request)
    assert drafts.original == Case(**USUAL, initial_message="Hi")
    assert drafts.scripted == Case(
        **USUAL, first_turn="agent", scripted_messages=["Hi\nA refund"], max_turns=2
    )


def test_the_script_of_a_case_with_a_history_has_the_turns_that_the_user_will_skip():
    assert with_script(Case(history=TURNS[:2]), TURNS).scripted_messages == ["Hi", "A refund"]
