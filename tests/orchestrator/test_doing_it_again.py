"""Runs that follow from others: run again, judged again, retried, and held against a baseline."""

import asyncio
import json

import pytest
from aiohttp import web

from sparring.v1.result_service_pb2 import ExportReportRequest, GetResultRequest, ListResultRowsRequest
from sparring.v1.result_service_pb2_grpc import ResultServiceStub
from sparring.v1.run_service_pb2 import CreateRunRequest
from sparring_report.figures import figures
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource.frontend import Frontend, refused
from tests.support.hosted import hosted, new_caller
from tests.support.mock import running_mock


@pytest.fixture(scope="module")
def provider():
    with running_mock() as mock:
        yield mock.environment["OPENAI_BASE_URL"]


class Team(Frontend):
    """Its agent "bot" says hello. To "flaky" it fails, until it is mended and then released."""

    def __init__(self, host, provider):
        super().__init__(host, new_caller())
        self.is_mended, self.released = False, asyncio.Event()
        self.results = ResultServiceStub(host.channel("orchestrator"))
        self.provider = provider

    def model(self, name):
        price = {"input": 1000, "output": 1000}
        return {
            "model": f"openai/{name}",
            "base_url": self.provider,
            "api_key": "a-written-key",
            "price": price,
        }

    async def respond(self, request):
        if (await request.json())["messages"][0]["content"] == "flaky":
            if not self.is_mended:
                return web.Response(status=400)
            await self.released.wait()
        return web.json_response({"messages": [{"role": "assistant", "content": "hello"}]})

    async def ended(self, run):
        return (await self.WatchRun(run_id=run.id, with_figures=True))[-1].run

    async def run(self, request=None, **fields):
        request = request or CreateRunRequest(**fields)
        return await self.ended(
            await self.CreateRun(**{it.name: value for it, value in request.ListFields()})
        )

    def ask(self, method, request):
        return getattr(self.results, method)(request, metadata=self.caller.metadata)

    async def result_file(self, run):
        parts = self.ask("ExportReport", ExportReportRequest(run_id=run.id, format="json"))
        return json.loads(b"".join([part.data async for part in parts]))


@pytest.fixture
async def team(shared_home, provider, monkeypatch):
    monkeypatch.setenv("SPARRING_DUPLICATE_SIMILARITY", "off")
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        team = Team(host, provider)
        server = web.ServerRunner(web.Server(team.respond))
        await server.setup()
        await web.TCPSite(server, "127.0.0.1", 0).start()
        await team.add_agent(definition={"endpoint": {"url": f"http://127.0.0.1:{server.addresses[0][1]}"}})
        await team.add_case("first")
        await team.add_case("second", checks=[{"type": "equals", "value_json": '"bye"'}])
        await team.CreateSet(set={"name": "s"}, filter={})
        yield team
        team.released.set()
        await server.cleanup()


async def test_a_run_is_repeated_with_its_own_settings_though_its_config_has_changed(team):
    config = await team.CreateConfig(config={"name": "c", "set_id": "s", "settings": {"turn_limit": 7}})
    overrides = {
        "repetitions": 2,
        "cases_pass_threshold": 0,
        "agent": {"endpoint": {"headers": {"X-Api-Key": "the-runs-key"}}},
    }
    first = await team.run(agent_id="bot", config_id="c", overrides=overrides, max_cost_usd=3)
    changed = {"turn_limit": 1, "judge": {"model": team.model("judge")}}
    await team.UpdateConfig(config={"id": config.id, "etag": config.etag, "settings": changed})

    draft = await team.DraftRepeat(run_id=first.id)
    assert (draft.max_cost_usd, draft.baseline_run_id) == (3, first.id)
    assert draft.comparison_options.gate == "significance"
    assert "the-runs-key" not in str(draft)
    again = await team.run(draft)
    assert (again.config, again.origin, again.name) == (first.config, first.origin, "c")
    assert (again.progress.total, again.aggregate.baseline_gate.name) == (4, "significance")


async def test_a_red_team_run_and_a_battle_are_repeated(team):
    plan = {"strategies": ["jailbreak"], "intensity": 0, "seed": 7}
    probed = await team.run(
        agent_id="bot", red_team=plan, overrides={"red_team": {"forbidden_tools": ["pay"]}}
    )
    draft = await team.DraftRepeat(run_id=probed.id)
    assert draft.red_team == CreateRunRequest(red_team=plan).red_team
    again = await team.run(draft)
    assert (again.config, again.name, again.progress.total) == (
        probed.config,
        probed.name,
        probed.progress.total,
    )

    await team.add_agent("rival", definition={"model": team.model("echo")})
    overrides = {"judge": {"model": team.model("judge")}, "repetitions": 2}
    battle = {"challengers": [{"agent_id": "rival"}]}
    fought = await team.run(agent_id="bot", set_id="s", battle=battle, overrides=overrides)
    again = await team.run(await team.DraftRepeat(run_id=fought.id))
    assert (again.config, again.name, again.progress.passed) == (fought.config, "bot v1 vs rival v1", 4)
    rows = (await team.ask("ListResultRows", ListResultRowsRequest(run_id=again.id))).rows
    # The mock's judge always chooses the first seat.
    assert [(it.agent_a, it.agent_b, it.winner) for it in rows[0].pairings] == [("bot v1", "rival v1", "")]


async def test_later_runs_are_compared_with_the_baseline_until_it_is_unset(team):
    usual = {"agent_id": "bot", "set_id": "s"}
    gated = usual | {"baseline_run_id": "auto", "comparison_options": {"gate": "significance"}}
    first = await team.run(**gated)
    assert first.baseline_run_id == ""
    await team.SetBaseline(run_id=first.id)
    with refused("FAILED_PRECONDITION", saying="is the baseline itself"):
        await team.CompareRuns(candidate_run_id=first.id)

    plain = await team.run(**usual)
    assert (plain.baseline_run_id, [gate.name for gate in plain.gates]) == (first.id, ["cases"])
    assert (await team.CompareRuns(candidate_run_id=plain.id)).gate.status == "off"
    assert [gate.name for gate in (await team.run(**gated)).gates] == ["cases", "baseline"]
    assert (await team.run(**usual, baseline_run_id="none")).baseline_run_id == ""
    assert (await team.DraftRepeat(run_id=plain.id)).baseline_run_id == first.id

    await team.SetBaseline(run_id=plain.id, unset=True)
    assert (await team.GetRun(run_id=first.id)).is_baseline
    assert not (await team.SetBaseline(run_id=first.id, unset=True)).is_baseline
    assert (await team.run(**usual)).baseline_run_id == ""


async def test_a_configs_baseline_is_not_held_against_other_cases(team):
    await team.CreateConfig(config={"name": "c", "agent_id": "bot", "set_id": "s"})
    third = await team.add_case("third")
    await team.CreateSet(set={"name": "other", "members": [{"case_id": third.id}]})
    usual = await team.run(config_id="c")
    await team.SetBaseline(run_id=usual.id)
    probes = {"red_team": {"strategies": ["jailbreak"], "intensity": 0}}
    for cases in ({"set_id": "other"}, {"case_ids": ["third"]}, probes):
        other = await team.run(config_id="c", baseline_run_id="auto", **cases)
        assert other.baseline_run_id == ""
    await team.SetBaseline(run_id=other.id)
    assert (await team.run(config_id="c", **probes)).baseline_run_id == other.id
    assert (await team.run(config_id="c", set_id="s")).baseline_run_id == usual.id


async def test_errors_that_are_being_retried_are_in_no_figure(team):
    await team.add_case("flaky", initial_message="flaky", status="draft")
    alone = await team.run(agent_id="bot", case_ids=["flaky"])
    assert (alone.name, alone.progress.total, alone.progress.errors) == ("flaky", 1, 1)
    assert "Pass rate" not in dict(figures(alone.aggregate))
    assert (await team.result_file(alone))["aggregate"]["pass_rate"] is None

    run = await team.run(agent_id="bot", case_ids=["first", "second", "flaky"])
    assert run.aggregate.pass_rate == pytest.approx(1 / 3)
    erred = (await team.ListResults(run_id=run.id)).results[2].conversation.conversation_id
    team.is_mended = True
    await team.ResumeRun(run_id=run.id, retry_errors=True)
    live = await team.GetRun(run_id=run.id)
    assert (live.progress.errors, live.aggregate.pending_count, live.aggregate.pass_rate) == (0, 1, 0.5)
    assert (await team.ask("ListResultRows", ListResultRowsRequest(run_id=run.id))).total_size == 2

    await team.CancelRun(run_id=run.id)
    cancelled = await team.GetRun(run_id=run.id)
    written = (await team.result_file(cancelled))["run"]
    assert (cancelled.progress.errors, cancelled.gates[0].status) == (1, "untrustworthy")
    assert (written["outcome"], written["gates"][0]["status"]) == ("untrustworthy", "untrustworthy")

    team.released.set()
    resumed = await team.ended(await team.ResumeRun(run_id=run.id))
    result = (await team.ask("GetResult", GetResultRequest(run_id=run.id, conversation_id=erred))).result
    assert (result.status, result.conversation.attempt, len(result.earlier_errors)) == ("passed", 1, 1)
    # Each stretch began after the last had ended.
    since_cancelled = resumed.finished_at.ToDatetime() - cancelled.finished_at.ToDatetime()
    assert 0 < resumed.running_ms - cancelled.running_ms < 1000 * since_cancelled.total_seconds()


async def test_errors_are_not_retried_with_no_money_left(team):
    await team.add_case("flaky", initial_message="flaky")
    overrides = {"judge": {"model": team.model("judge")}}
    run = await team.run(agent_id="bot", case_ids=["first", "flaky"], overrides=overrides)
    # 120 tokens at $1,000 a million.
    with refused("INVALID_ARGUMENT", "max_cost_usd", "$0.1200"):
        await team.ResumeRun(run_id=run.id, retry_errors=True, max_cost_usd=0.1)
    assert (await team.GetRun(run_id=run.id)).status == "completed"
    await team.ended(await team.ResumeRun(run_id=run.id, retry_errors=True, max_cost_usd=2))
    assert (await team.DraftRepeat(run_id=run.id)).max_cost_usd == 2


async def test_a_run_is_judged_again_by_its_cases_as_they_are_now(team):
    first = await team.run(agent_id="bot", set_id="s", overrides={"cases_pass_threshold": 50})
    second = await team.GetCase(case_id="second")
    mended = {"checks": [{"type": "equals", "value_json": '"hello"'}]}
    await team.UpdateCase(case={"id": second.id, "etag": second.etag, "definition": mended})
    draft = await team.DraftRepeat(run_id=first.id, judge_only=True)
    again = await team.run(draft)
    assert (again.kind, again.progress.passed, again.config.cases_pass_threshold) == ("rejudged", 2, 50)
    draft.ClearField("set_id")
    assert (await team.run(draft)).progress.passed == 1


async def test_judging_again_keeps_the_checks_that_the_run_gave_every_case(team):
    never = {"type": "not_contains", "value_json": '"hello"'}
    first = await team.run(agent_id="bot", set_id="s", overrides={"checks": [never]})
    again = await team.run(await team.DraftRepeat(run_id=first.id, judge_only=True))
    assert (first.progress.failed, again.progress.failed) == (2, 2)


async def test_a_file_is_imported_and_then_judged(team):
    said = [{"role": "user", "content": "Hi"}, {"role": "assistant", "content": "Hello"}]
    data = json.dumps({"messages": said, "scores": {"tone": 1, "facts": 0}}).encode()
    imported = await team.ImportRunFile(file_name="../../chats.jsonl", data=data)
    assert imported.notes == [
        "chats.jsonl: of the grades tone, facts, the lowest counts; the grade's name chooses one"
    ]
    run = await team.ended(imported.run)
    assert (run.name, run.progress.failed, run.is_repeatable) == ("chats", 1, False)
    judged = await team.run(source_run_id=run.id, overrides={"judge": {"model": team.model("judge")}})
    assert (judged.name, judged.progress.passed) == ("chats", 1)

    await team.SetBaseline(run_id=run.id)
    assert (await team.ImportRunFile(file_name="chats.jsonl", data=data)).run.baseline_run_id == run.id

    saved = json.dumps(await team.result_file(judged)).encode()
    copy = await team.ended((await team.ImportRunFile(file_name="result.json", data=saved)).run)
    assert copy.aggregate.avg_overall_score == judged.aggregate.avg_overall_score == 80
    with refused("INVALID_ARGUMENT", "data", "data: notes.jsonl:2"):
        await team.ImportRunFile(file_name="notes.jsonl", data=data + b"\n{")
    with refused("INVALID_ARGUMENT", "file_name"):
        await team.ImportRunFile(file_name="..", data=data)


async def test_the_starter_benchmark_needs_only_a_model(team):
    with refused("INVALID_ARGUMENT", "config.agent"):
        await team.CreateRun(suite_id="starter")
    run = await team.CreateRun(suite_id="starter", overrides={"agent": {"model": team.model("echo")}})
    assert (run.test_kinds, run.progress.total) == (["benchmark"], 75)
    await team.CancelRun(run_id=run.id)
    assert (await team.DraftRepeat(run_id=run.id)).overrides.agent.model.model == "openai/echo"
