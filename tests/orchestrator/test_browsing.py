import csv
import io
import json
from types import SimpleNamespace
from xml.etree import ElementTree

import grpc
import pytest

from sparring.v1 import erasure_service_pb2 as erasure
from sparring.v1 import result_service_pb2 as api
from sparring.v1.conversation_pb2 import ConversationRef, Failure, Recording, Turn
from sparring.v1.erasure_service_pb2_grpc import ErasureServiceStub
from sparring.v1.events_pb2 import ConversationRecorded, ResultRecorded
from sparring.v1.log_service_pb2 import EraseLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring.v1.review_service_pb2 import DecideReviewRequest, SendToReviewRequest
from sparring.v1.review_service_pb2_grpc import ReviewServiceStub
from sparring.v1.run_service_pb2 import ImportRunRequest, ListResultsRequest, WatchRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_orchestrator.browsing import index
from sparring_orchestrator.browsing.index import after_conversation, after_result
from sparring_orchestrator.explaining import findings
from sparring_orchestrator.runs import OpenRun
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.hosted import hosted, new_caller

CONFIG = RunConfig(concurrency=5, repetitions=1, timeout_per_test_case_ms=60_000, turn_limit=9)
TURNS = [Turn(index=0, role="user", content="Hi"), Turn(index=1, role="assistant", content="No")]
CASES = [Case(name="Refund", tags=["money"]), Case(name="STRASSE 100%\0"), Case(name="Down", tags=["money"])]
# By slot: the case, and its score or its error.
OUTCOMES = [
    (0, 1),
    (0, 0),
    (1, 1),
    (1, 0),
    (2, "HTTP 500 after 12 ms"),
    (2, "HTTP 500 after 873 ms"),
    (2, "HTTP 500 after 9 ms"),
    (2, "HTTP 401"),
]


def recording(slot, case, outcome):
    graded = {"score": outcome} if outcome in (0, 1) else {"failure": Failure(stage="agent", message=outcome)}
    return Recording(case_index=case, repetition=slot, turns=TURNS, **graded)


@pytest.fixture
async def run(shared_home, monkeypatch):
    # So that a conversation and its result fall on different pages of the index's reading.
    monkeypatch.setattr(index, "_EVENTS_AT_ONCE", 3)
    caller = new_caller()
    async with (
        hosted(shared_home, SERVICES_OF_A_RUN, owner=caller.workspace) as host,
        open_channel(host.address, "", workspace=caller.workspace) as channel,
    ):
        runs, results = RunServiceStub(channel), ResultServiceStub(channel)
        recordings = [recording(slot, *it) for slot, it in enumerate(OUTCOMES)]
        request = ImportRunRequest(name="recorded", config=CONFIG, cases=CASES, recordings=recordings)
        run_id = (await runs.ImportRun(iter([request]))).id
        async for _ in runs.WatchRun(WatchRunRequest(run_id=run_id, progress_only=True)):
            pass
        yield SimpleNamespace(
            id=run_id,
            channel=channel,
            results=results,
            rows=lambda **given: results.ListResultRows(api.ListResultRowsRequest(run_id=run_id, **given)),
            causes=lambda **given: results.ListCauses(api.ListCausesRequest(run_id=run_id, **given)),
        )


def slots(page):
    return [row.conversation.slot for row in page.rows]


async def refusal(call):
    with pytest.raises(grpc.aio.AioRpcError) as caught:
        await call
    return caught.value.code().name


async def test_a_finished_run_is_shown_again_from_the_index_alone_with_the_same_examples(run, monkeypatch):
    by_ledger = await run.causes()
    assert by_ledger.causes[-1].cause.examples[0].quote == "No"
    # As after a restart, with a ledger that would take long to load.
    monkeypatch.setattr(findings, "_followers", {})
    monkeypatch.delattr(OpenRun, "ledger")
    assert await run.causes() == by_ledger
    assert len((await run.rows()).rows) == len(OUTCOMES)


async def test_rows_come_failures_first_in_pages_and_by_filter(run):
    first = await run.rows(page_size=3)
    second = await run.rows(page_size=5, page_token=first.next_page_token)
    assert (slots(first), slots(second), second.next_page_token) == ([1, 3, 4], [5, 6, 7, 0, 2], "")
    assert first.total_size == second.total_size == 8
    assert (first.rows[2].opening, first.rows[2].reason) == ("Hi", "HTTP 500 after 12 ms")

    assert slots(await run.rows(statuses=["passed", "failed"])) == [1, 3, 0, 2]
    assert slots(await run.rows(query="straße")) == slots(await run.rows(query="%")) == [3, 2]
    assert slots(await run.rows(case_index=0)) == [1, 0]
    both = await run.rows(tag="money", statuses=["failed"])
    assert (slots(both), both.total_size) == ([1], 1)

    for wrong in ({"statuses": ["fine"]}, {"cause": "\0"}, {"page_token": "next"}, {"page_size": -1}):
        assert await refusal(run.rows(**wrong)) == "INVALID_ARGUMENT"
    assert slots(await run.rows(page_token="9" * 18)) == []

    one = await run.causes(page_size=1)
    rest = await run.causes(page_token=one.next_page_token)
    assert [(it.title, it.count, it.example.conversation.slot) for it in (*one.causes, *rest.causes)] == [
        ("Agent: HTTP 500 after 12 ms", 3, 4),
        ("Agent: HTTP 401", 1, 7),
        ("Nothing found sets it apart from the passes", 2, 1),
    ]
    assert (one.total_size, rest.next_page_token) == (3, "")
    assert slots(await run.rows(cause=one.causes[0].id)) == [4, 5, 6]


async def test_the_index_follows_a_review_and_an_erasure(run):
    conversation_id = (await run.rows(statuses=["passed"])).rows[0].conversation.conversation_id
    reviews = ReviewServiceStub(run.channel)
    await reviews.SendToReview(SendToReviewRequest(conversation_id=conversation_id))
    await reviews.DecideReview(
        DecideReviewRequest(conversation_id=conversation_id, decision="fail", note="Rude")
    )
    failed = await run.rows(statuses=["failed"])
    assert slots(failed) == [0, 1, 3]
    assert (failed.rows[0].is_overridden, failed.rows[0].reason) == (True, "failed in review: Rude")

    erasures = ErasureServiceStub(run.channel)
    begun = erasure.ErasureBegun(cause=erasure.ERASURE_CAUSE_WORKSPACE_ERASED)
    await erasures.BeginErasure(erasure.BeginErasureRequest(run_id=run.id, erasure=begun))
    await LogServiceStub(run.channel).EraseLog(EraseLogRequest(service="orchestrator", run_ids=[run.id]))
    await erasures.FinishErasure(erasure.FinishErasureRequest(run_id=run.id))
    causes = await run.causes()
    # Nothing is left that tells one error from another.
    assert [it.count for it in causes.causes if it.status == "error"] == [4]
    assert "HTTP" not in str(causes) + str(await run.rows())


async def test_one_result_and_each_report_agree_with_the_listed_results(run):
    listed = (await RunServiceStub(run.channel).ListResults(ListResultsRequest(run_id=run.id))).results

    def get(conversation_id):
        return run.results.GetResult(api.GetResultRequest(run_id=run.id, conversation_id=conversation_id))

    for result in listed:
        found = await get(result.conversation.conversation_id)
        assert (found.result, found.case.name) == (result, result.case_name)
        assert bool(found.reasons) == (result.status == "failed")
    assert await refusal(get("0" * 32)) == await refusal(get("\0")) == "NOT_FOUND"

    async def export(format):
        request = api.ExportReportRequest(run_id=run.id, format=format)
        return b"".join([part.data async for part in run.results.ExportReport(request)])

    statuses = ["passed", "failed"] * 2 + ["error"] * 4
    assert [it["status"] for it in json.loads(await export("json"))["results"]] == statuses
    assert [it["status"] for it in csv.DictReader(io.StringIO((await export("csv")).decode()))] == statuses
    assert ElementTree.fromstring(await export("junit")).get("errors") == "4"
    assert b"HTTP 401" in await export("html")
    assert (await export("pdf")).startswith(b"%PDF")
    assert await refusal(export("docx")) == "INVALID_ARGUMENT"


def test_a_new_attempt_leaves_the_lists_until_it_has_a_result_and_keeps_the_old_error():
    def attempt(row, name, version):
        recorded = ConversationRecorded(conversation=ConversationRef(conversation_id=name))
        return after_conversation(row, recorded, version)

    broken = after_result(attempt(None, "a", 4), ResultRecorded(status="error"), 6)
    again = attempt(broken, "b", 9)
    assert broken.rank
    assert (again.conversation_id, again.rank, again.earlier_versions) == ("b", 0, [6])
