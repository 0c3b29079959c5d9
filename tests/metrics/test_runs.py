"""Whole runs: a knowledge base in Qdrant with the real embedder, juries, and what is shown of them."""

import io
import secrets
from itertools import pairwise

import pytest
from rich.console import Console

from sparring.v1.knowledge_service_pb2 import CreateDocumentRequest, CreateKnowledgeBaseRequest
from sparring.v1.metric_service_pb2 import CreateMetricRequest
from sparring.v1.metric_service_pb2_grpc import MetricServiceStub
from sparring.v1.model_service_pb2 import CreateModelRequest
from sparring.v1.model_service_pb2_grpc import ModelServiceStub
from sparring.v1.review_service_pb2 import ListReviewsRequest
from sparring.v1.review_service_pb2_grpc import ReviewServiceStub
from sparring.v1.run_service_pb2 import (
    CompareRunsRequest,
    CreateRunRequest,
    GetRunRequest,
    ListResultsRequest,
    WatchRunRequest,
)
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring_domain.suite import load_suite
from sparring_report.conversation import print_conversation
from sparring_report.html.transcript import transcript_html
from sparring_report.objects import result_object
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.metrics.bench import block
from tests.metrics.reading_judge import EXAMPLE, running_judge
from tests.vectors.calls import Calls, refused

FAITHFUL = {"python": f"{EXAMPLE}/agents.py:faithful"}


@pytest.fixture
def judge():
    with running_judge() as server:
        yield server


@pytest.fixture
async def host(start):
    async with start(SERVICES_OF_A_RUN, owner=secrets.token_hex(8)) as host:
        yield host


@pytest.fixture
def calls(host):
    return Calls(host)


@pytest.fixture
def run(calls, judge):
    async def running(suite, **request):
        for juror in (suite.config.judge.model, *suite.config.judge.jury):
            juror.base_url = judge.url
        suite.config.agent.endpoint.url = f"{judge.url}/{suite.config.agent.python.rpartition(':')[2]}"
        judge.questions.clear()
        saved = await calls.SaveSuite(
            iter([SaveSuiteRequest(name="s", config=suite.config, cases=suite.cases)])
        )
        created = await calls.CreateRun(CreateRunRequest(suite_id=saved.suite_id, **request))
        async for _ in calls.WatchRun(WatchRunRequest(run_id=created.id, progress_only=True)):
            pass
        results = (await calls.ListResults(ListResultsRequest(run_id=created.id))).results
        return await calls.GetRun(GetRunRequest(run_id=created.id)), results

    return running


def documents_by_case(judge):
    return {
        block(it, "case")[0]["name"]: [passage["document"] for passage in block(it, "knowledge_base")]
        for it in judge.questions
    }


def shown(result):
    console = Console(file=io.StringIO(), width=300)
    print_conversation(console, result)
    return console.file.getvalue(), transcript_html(result, "a", 75)


async def test_a_knowledge_base_in_qdrant_tells_a_faithful_agent_from_an_unfaithful_one(calls, run, judge):
    def example(name):
        suite = load_suite(EXAMPLE / f"{name}.yaml")
        suite.config.judge.knowledge_base.ClearField("documents")
        suite.config.judge.knowledge_base.name = "handbook"
        return suite

    with refused("NOT_FOUND", 'there is no knowledge base "handbook"'):
        await run(example("faithful"))
    for name in ("handbook", "other"):
        await calls.CreateKnowledgeBase(CreateKnowledgeBaseRequest(knowledge_base={"name": name}))
    with refused("FAILED_PRECONDITION", "has no documents"):
        await run(example("faithful"))
    pages = [("handbook", page.name, page.read_text()) for page in (EXAMPLE / "handbook").iterdir()]
    for base, name, text in (*pages, ("other", "decoy.md", "When is shipping free?")):
        await calls.CreateDocument(
            CreateDocumentRequest(document={"knowledge_base_id": base, "name": name, "text": text})
        )

    good, _ = await run(example("faithful"))
    assert documents_by_case(judge) == {
        # The second is for the expected answer, "30 days from delivery".
        "Returns": ["returns.md", "shipping.md"],
        "Shipping": ["shipping.md"],
        "Warranty": ["warranty.md"],
    }
    bad, results = await run(example("unfaithful"))

    assert (good.aggregate.passed_count, good.aggregate.avg_overall_score) == (3, 100)
    assert (bad.aggregate.failed_count, bad.aggregate.avg_overall_score) == (3, 60)
    assert {it.metric: it.sources for it in results[1].verdict.metric_scores if not it.score} == {
        "faithfulness": ["agent_context"],
        "hallucination": ["knowledge_base"],
    }


async def test_a_suites_own_documents_are_searched_and_stay_out_of_the_run(run, judge):
    made, _ = await run(load_suite(EXAMPLE / "faithful.yaml"))
    assert made.aggregate.passed_count == 3
    assert documents_by_case(judge)["Warranty"] == ["warranty.md"]
    assert [it.content for it in made.config.judge.knowledge_base.documents] == [b""] * 3

    unreadable = load_suite(EXAMPLE / "faithful.yaml")
    unreadable.config.judge.knowledge_base.documents[0].content = b"\x1f\x8b\x08\0\0\0"
    with refused("INVALID_ARGUMENT", "returns.md is not text"):
        await run(unreadable)


async def test_an_unscored_metric_and_a_split_jury_show_everywhere(host, calls, run):
    jury = [
        {"model": "openai/lenient", "metrics": ["bias", "contextual_recall"]},
        "openai/harsh",
        "openai/lenient",
    ]
    suite = load_suite({"agent": FAITHFUL, "judge": jury, "cases": [{"name": "a", "initial_message": "Hi"}]})
    made, [result] = await run(suite)

    assert (result.status, dict(made.aggregate.metric_averages)) == ("passed", {"bias": 5})
    assert made.aggregate.total_platform_token_usage.total_tokens == 30
    assert made.aggregate.warnings[0].startswith("contextual_recall was not scored")
    verdict = result_object(result)["verdict"]
    assert [(it["score"], it["label"]) for it in verdict["metric_scores"]] == [
        (5, "excellent"),
        (None, "not_scored"),
    ]
    assert [(it["model"], it["passed"]) for it in verdict["votes"]][:2] == [
        ("openai/lenient", True),
        ("openai/harsh", False),
    ]
    for text in shown(result):
        assert "not scored: it needs an expected answer" in text and "scored 20 (bias 1)" in text
    reviews = ReviewServiceStub(host.channel("judge"))
    listed = await reviews.ListReviews(ListReviewsRequest(run_id=made.id), metadata=calls.caller.metadata)
    assert [it.reasons for it in listed.reviews] == [["disputed"]]
    compared = await calls.CompareRuns(CompareRunsRequest(baseline_run_id=made.id, candidate_run_id=made.id))
    assert list(compared.metrics) == ["bias"]
    assert "contextual_recall was not scored in 1 conversation of the candidate." in compared.warnings


async def test_a_jury_votes_on_a_scenarios_expectation_by_its_own_threshold(run):
    def expecting(name, threshold):
        return {"id": name, "type": "expectation", "data": {"criteria": "Kind", "threshold": threshold}}

    nodes = [{"id": "s", "type": "start"}, {"id": "t", "type": "task", "data": {"instruction": "Hi"}}]
    nodes += [expecting("low", 0.2), expecting("high", 0.9), {"id": "e", "type": "end"}]
    edges = [{"source": a["id"], "target": b["id"]} for a, b in pairwise(nodes)]
    cases = [{"name": "a", "scenario": {"nodes": nodes, "edges": edges}}]
    _, [result] = await run(
        load_suite({"agent": FAITHFUL, "judge": ["openai/lenient", "openai/harsh"], "cases": cases})
    )

    verdict = result.verdict
    assert [it.passed for it in verdict.scenario.expectations] == [True, False]
    assert [(it.node_id, it.passed) for it in verdict.votes] == [
        ("low", True),
        ("low", True),
        ("high", True),
        ("high", False),
    ]
    assert verdict.judge_token_usage.total_tokens == 40


async def test_the_catalogue_fills_in_jurors_and_its_own_metric_of_a_built_in_name(host, calls, run):
    channel, metadata = host.channel("resource"), calls.caller.metadata
    metric = {"name": "faithfulness", "rubric": "Loyal?"}
    await MetricServiceStub(channel).CreateMetric(CreateMetricRequest(metric=metric), metadata=metadata)
    model = {"name": "second", "model": "openai/harsh"}
    await ModelServiceStub(channel).CreateModel(CreateModelRequest(model=model), metadata=metadata)
    judges = {"jury": ["openai/lenient", "second"], "metrics": ["faithfulness", "bias"]}
    suite = load_suite(
        {"agent": FAITHFUL, "judge": judges, "cases": [{"name": "a", "initial_message": "Hi"}]}
    )

    _, [result] = await run(suite, overrides={"concurrency": 1}, override_mask={"paths": ["concurrency"]})
    assert [it.tier for it in result.verdict.metric_scores] == ["custom", "safety"]
    assert [it.model for it in result.verdict.votes] == ["openai/lenient", "openai/harsh"]
