import asyncio
import json

import pytest
from mcp import Client, StdioServerParameters

import sparring as sdk
from sparring.sdk.server_channel import open_server
from sparring.v1.run_service_pb2 import CreateRunRequest, ListResultsRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring.v1.suite_service_pb2_grpc import SuiteServiceStub
from sparring_domain.suite import Selection, load_suite
from sparring_gateway.service import gateway_of
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.command_line import SPARRING
from tests.support.hosted import hosted


def case(name, wanted, tag="refund"):
    check = {"type": "contains", "value": wanted}
    return {"name": name, "scripted_messages": [name], "tags": [tag], "checks": [check]}


def as_flags(options):
    for name, value in options.items():
        flag = "--" + name.removesuffix("s" if isinstance(value, list) else "").replace("_", "-")
        yield from [flag] if value is True else [flag, str(value[0] if isinstance(value, list) else value)]


async def essence(client, run_id):
    """All that the options decide. A run's request is not stored whole, so its comparison shows the gate."""
    report = await client.wait(run_id)
    run = report.message
    return {
        "name": run.name,
        "config": run.config,
        "baseline": run.baseline_run_id,
        "gate": report.comparison.message.gate,
        "seed": run.aggregate.early_stop.seed,
        "gates": report.gates,
        "outcome": report.outcome,
        "results": [(it.case, it.repetition, it.status, it.transcript) for it in report.results],
    }


async def test_the_same_options_give_the_same_run_through_every_frontend(
    shared_home, sparring, mock, monkeypatch, tmp_path
):
    monkeypatch.setenv("SPARRING_ALLOW_URLS", mock.url)
    cases = [
        case("passes", "passes"),
        case("one", "never"),
        case("two", "never"),
        case("x", "never", "other"),
    ]
    path = str(tmp_path / sparring.suite(agent={"model": "echo", "base_url": mock.base_url}, cases=cases))
    async with hosted(shared_home, [*SERVICES_OF_A_RUN, "gateway"]) as host:
        gateway = gateway_of(host)
        _, key = await gateway.access.local_owner(None)
        sparring = sparring.using(SPARRING_SERVER=gateway.address, SPARRING_API_KEY=key)
        async with sdk.AsyncClient(gateway.address, api_key=key) as client:
            first = await client.run(path)
            gate = {"gate": "significance", "margin": 10}
            options = {"tags": ["refund"], "failed_from": first.id, "repetitions": 2, "concurrency": 3}
            options |= {"baseline": first.id, "early_stop": True, "seed": 7, **gate}

            by_sdk = await client.run(path, **options)
            by_command = await asyncio.to_thread(sparring, "run", path, *as_flags(options), code=1)
            mcp = StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment)
            async with Client(mcp) as tools:
                answer = await tools.call_tool("run_suite", {"suite": path, **options})
                by_mcp = json.loads(answer.content[0].text)

            # A gRPC caller reads its own files, and so sends the cases that it chose.
            async with open_server(gateway.address, key) as channel:
                runs = RunServiceStub(channel)
                page = await runs.ListResults(ListResultsRequest(run_id=first.id, statuses=["failed"]))
                failed = [it.case_name for it in page.results]
                suite = load_suite(path, Selection(failed, ["refund"], repetitions=2, concurrency=3))
                parts = [
                    SaveSuiteRequest(name=suite.name, config=suite.config),
                    SaveSuiteRequest(cases=suite.cases),
                ]
                saved = await SuiteServiceStub(channel).SaveSuite(iter(parts))
                request = CreateRunRequest(
                    suite_id=saved.suite_id,
                    baseline_run_id=first.id,
                    comparison_options=gate,
                    early_stop=True,
                    seed=7,
                )
                by_grpc = await runs.CreateRun(request)

            expected = await essence(client, by_grpc.id)
            for run_id in (by_sdk.id, by_command.run_id, by_mcp["run_id"]):
                assert await essence(client, run_id) == expected
            estimate = (await client.run(path, dry_run=True, **options)).estimate

    assert sorted(it[:2] for it in expected["results"]) == [("one", 0), ("one", 1), ("two", 0), ("two", 1)]
    assert (expected["seed"], expected["baseline"], expected["config"].concurrency) == (7, first.id, 3)
    assert by_sdk.outcome == by_mcp["outcome"] == expected["outcome"] == "failed"
    assert (estimate.cases, estimate.agent.calls) == (2, 4)


def test_a_result_file_as_baseline_adds_its_gate_and_can_be_compared(agent, tmp_path):
    before, after = tmp_path / "before.json", tmp_path / "after.json"
    with sdk.Client() as client:
        client.run(agent.suite(case("a", "Reply"), case("b", "Reply"))).write_json(before)
        worse = agent.suite(case("a", "Reply"), case("b", "never"), cases_pass_threshold=0)
        report = client.wait(client.start(worse, baseline=before).id)
        report.write_json(after)
        lenient = client.compare(before, report.id, max_pass_rate_drop=60, max_latency_increase_pct=1e9)
        kept = client.draft_case(report.results[1])

        assert (report.passed, report.gates) == (False, {"cases": "passed", "baseline": "failed"})
        assert report.to_dict()["comparison"] == report.comparison.to_dict()
        assert (lenient.passed, client.compare(before, after).passed) == (True, False)
        assert kept["scripted_messages"] == ["b"]


def test_a_dry_run_calls_nothing_starts_nothing_and_never_passes(agent, tmp_path):
    with sdk.Client(home=tmp_path / "home") as client:
        report = client.run(agent.suite("a", "b"), repetitions=3, dry_run=True)
    assert (report.estimate.conversations, report.to_dict()["calls"], report.passed) == (6, 6, False)
    assert "Nothing was called" in report.summary()
    assert agent.calls == [] and not (tmp_path / "home").exists()


def test_several_models_get_a_run_each_and_are_compared(mock):
    models = [f"{name}@{mock.base_url}" for name in ("echo", "agent")]
    with sdk.Client() as client:
        options = {"levels": [1], "domains": ["arithmetic"]}
        estimate = client.compare_models("starter", models, dry_run=True, **options).estimate
        compared = client.compare_models("starter", models, **options)
    assert list(compared.reports) == [it["name"] for it in compared.to_dict()["cells"]] == ["echo", "agent"]
    assert estimate.conversations == sum(it.progress.total for it in compared.reports.values())
    assert compared.grid.winner is None and compared.grid.message.comparisons[0].summary in " ".join(
        compared.summary().split()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"top": 3}, "top needs near$"),
        ({"seed": 1}, "seed needs early_stop"),
        ({"gate": "significance"}, "need baseline"),
        ({"baseline": "latest", "max_pass_rate_drop": -1}, "^max_pass_rate_drop "),
        ({"baseline": "my--run.json", "early_stop": True}, "not the file my--run.json"),
    ],
)
def test_a_wrong_option_is_named_as_python_spells_it(agent, options, message):
    with pytest.raises(sdk.BadInput, match=message):
        sdk.run(agent.suite("a"), **options)


def test_near_and_top_choose_the_cases_most_like_a_text(agent):
    suite = agent.suite("Will it rain?", "I was charged twice", "I want a refund")
    report = sdk.run(suite, near="New refund policy", top=2)
    assert [it.case for it in report.results] == ["I want a refund", "I was charged twice"]


async def test_mcp_estimates_compares_models_and_drafts_a_case(sparring, mock):
    options = {"suite": "starter", "levels": [1], "domains": ["arithmetic"]}
    options["models"] = [f"{name}@{mock.base_url}" for name in ("echo", "other")]
    async with Client(
        StdioServerParameters(command=SPARRING, args=["mcp"], env=sparring.environment)
    ) as tools:

        async def call(tool, **arguments):
            return json.loads((await tools.call_tool(tool, arguments)).content[0].text)

        estimate = (await call("run_suite", **options, dry_run=True))["estimate"]
        runs = (await call("run_suite", **options))["runs"]
        refused = await tools.call_tool("run_suite", options | {"baseline": "latest"})
        run_id = runs["echo"]["run_id"]
        name = (await call("get_failures", run_id=run_id))["causes"][0]["cases"][0]["case"]
        assert name in (await call("draft_case", run_id=run_id, case=name))["name"]
        assert (await call("set_baseline", run_id=run_id))["run_id"] == run_id
    assert estimate["conversations"] == runs["echo"]["conversations"] + runs["other"]["conversations"]
    assert refused.is_error and "baseline is for one model" in refused.content[0].text
