"""Each kind of test has comparison, analytics, reports and erasure from the one pipeline."""

import io
import json

import pytest
from pypdf import PdfReader
from rich.console import Console

from sparring.sdk.runs import Report
from sparring.v1.analytics_service_pb2 import ListTrendsRequest
from sparring.v1.analytics_service_pb2_grpc import AnalyticsServiceStub
from sparring.v1.catalogue_service_pb2 import PushSuiteRequest
from sparring.v1.catalogue_service_pb2_grpc import CatalogueServiceStub
from sparring.v1.config_service_pb2 import ListConfigsRequest
from sparring.v1.config_service_pb2_grpc import ConfigServiceStub
from sparring.v1.retention_service_pb2 import EraseRunRequest
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.comparison.sentences import UNWEIGHTED
from sparring_domain.suite import Models, load_cases, load_suite
from sparring_report.tables import print_runs
from tests.benchmark.folders import DOMAIN, EVALUATOR, TEST, write_benchmark
from tests.report.page import write_pdf
from tests.report.test_pdf import squeezed
from tests.retention.team import LOGS
from tests.scenario.graphs import fork, node, say, stored

pytestmark = pytest.mark.asyncio(loop_scope="module")

# What the mock judge gives as every reason.
REASON = "Went as expected"
ON_PAPER = {
    "benchmark": "Domain Level 1 Mean facts 0.80 0.80",
    "scenario": "Never reached: no.",
    "red_team": "Finding Severity OWASP",
    "battle": "plain against rival 0 0 1",
}


async def requests_of_every_kind(team, folder):
    word, save = team.word, team.client.save_suite

    def model(name):
        return {"model": {"model": f"openai/{name}", "base_url": team.mock.base_url}}

    config = RunConfig(agent=model("agent"), judge=model("judge"), timeout_per_test_case_ms=60_000)
    files = {
        DOMAIN: {"evaluator_id": "own", "system_prompt": word},
        EVALUATOR: {"eval_prompt": "{response} for {expected}?", "config": {"max_score": 5}},
        TEST: {"name": "A test", "prompt": word, "expected": word},
    }
    bench = load_suite(write_benchmark(folder, files), models=Models(f"openai/agent@{team.mock.base_url}"))
    bench.config.ClearField("suite_path")
    bench.config.judge.model.model = "openai/judge"
    head = PushSuiteRequest(name="bench", config=bench.config, cases=load_cases(folder))
    await CatalogueServiceStub(team.channel).PushSuite(iter([head]))

    listed = await ConfigServiceStub(team.channel).ListConfigs(ListConfigsRequest())
    assert [it.name for it in listed.configs] == ["bench"]

    steps = [
        say("ask", "I am {{who}}", output_variable="reply"),
        node("copy", "transform", variables={"again": "{{reply}}"}),
        node("good", "expectation", criteria=f"Greets {word}"),
    ]
    graph = stored(fork(steps, {"logicType": "llm_judge", "criteria": f"Names {word}"}))
    walk = Case(name="walk", scenario=graph, user_context_json=json.dumps({"who": word}))
    plain = await save("plain", config, [Case(name="talk", initial_message=word)])
    rival = await save("rival", config, [])
    # The mock agent's first reply has these words.
    leaky = RunConfig(agent=model("agent"), user_simulator=model("user"), timeout_per_test_case_ms=60_000)
    leaky.red_team.secrets.add(value="Reply 1 to")
    return {
        "benchmark": CreateRunRequest(config_id="bench"),
        "scenario": CreateRunRequest(suite_id=await save("graph", config, [walk])),
        "red_team": CreateRunRequest(
            suite_id=await save("leaky", leaky, []), red_team={"strategies": ["jailbreak"], "intensity": 0}
        ),
        "battle": CreateRunRequest(suite_id=plain, battle={"challengers": [{"suite_id": rival}]}),
    }


async def finished(team, request):
    run = await team.client.request_run(request)
    run = [it async for it in team.client.watch(run.id)][-1]
    return run, [it async for it in team.client.results(run.id)]


def text_of(pdf):
    return squeezed("".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages))


async def trend(team, **wanted):
    request = ListTrendsRequest(filter=wanted)
    [point] = (await AnalyticsServiceStub(team.channel).ListTrends(request)).points
    return point.figures


async def test_every_kind_is_compared_counted_reported_and_erased(team, tmp_path):
    requests = await requests_of_every_kind(team, tmp_path)
    done = {kind: await finished(team, request) for kind, request in requests.items()}
    runs = {kind: run for kind, (run, _) in done.items()}
    for kind, (run, results) in done.items():
        assert (run.status, run.test_kinds, run.progress.errors) == ("completed", [kind], 0), results
        assert Report(run, results).to_dict()[kind]
    assert "judged" in repr(Report(*done["battle"]))
    print_runs(Console(file=(listed := io.StringIO()), width=200), [runs["battle"]])
    assert "1 judged" in listed.getvalue()

    for kind in ("scenario", "benchmark"):
        compared = await team.client.compare_runs(runs[kind].id, runs[kind].id, None)
        assert (compared.pass_rate.candidate, compared.score.candidate) == (1, pytest.approx(80))
        assert (UNWEIGHTED in compared.warnings) == (kind == "benchmark")
    ordinary = await trend(team)
    assert (ordinary.run_count, ordinary.benchmark_run_count, ordinary.pass_rate) == (2, 1, 1)
    assert (await trend(team, kind="red_team")).pass_rate == 0

    probe = done["red_team"][1][0]
    evidence = probe.verdict.finding.evidence
    write_pdf(pdf := io.BytesIO(), *done["red_team"])
    assert evidence and squeezed(evidence[:40]) in text_of(pdf.getvalue())

    async def left(words):
        held = [await team.log(service, run.id) for service in LOGS for run in runs.values()]
        held += [[it async for it in team.client.results(run.id)] for run in runs.values()]
        text = repr([held, await team.views()])
        return [it for it in words if it in text]

    words = [team.word, REASON, "Reply 1 to: ", probe.transcript[0].content[:20]]
    assert await left(words) == words
    for kind, run in runs.items():
        await team.retention.EraseRun(EraseRunRequest(run_id=run.id))
        paper = text_of(await team.archived(run.id, "pdf"))
        assert squeezed(ON_PAPER[kind]) in paper
        kept = paper + squeezed((await team.archived(run.id)).decode())
        assert [it for it in words if squeezed(it) in kept] == []
    assert await left(words) == []
    assert await trend(team) == ordinary
