"""Battles over gRPC, between versions of the catalogue and saved suites."""

import pytest

from sparring.v1.events_pb2 import Event, RunRequested
from sparring_analytics.rows import rows_of
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.resource.frontend import Frontend, refused
from tests.secrets.workspace import Workspace
from tests.support.hosted import hosted

CASE = {"name": "one", "initial_message": "Hi"}


@pytest.fixture
async def host(shared_home, monkeypatch, other_server):
    monkeypatch.setenv("RIVAL_KEY", "the-servers-own")
    monkeypatch.setenv("SPARRING_DENY_URLS", other_server.url.removeprefix("http://"))
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield host


async def test_each_contender_has_its_own_secret_and_obeys_the_servers_rules(host, arena, other_server):
    ours = Workspace(host)
    api = Frontend(host, ours.caller)
    config = {"agent": {"model": arena.model("gives-1")}, "judge": {"model": arena.model("fair")}}
    saved = await api.SaveSuite(name="draft", config=config, cases=[CASE])
    rival = await api.add_agent("rival", definition={"model": arena.model("gives-2", api_key="${RIVAL_KEY}")})

    def against(*challengers, **more):
        return api.CreateRun(suite_id=saved.suite_id, battle={"challengers": challengers}, **more)

    with refused(
        "INVALID_ARGUMENT", "config.battle.contenders[1].agent.model.api_key", "no secret RIVAL_KEY"
    ):
        await against({"agent_id": "rival"})
    await ours.set("RIVAL_KEY", "the-rivals")
    run = await against({"agent_id": "rival", "agent_version": 1})
    [result] = await ours.results(run)
    assert (run.name, result.verdict.summary) == ("draft vs rival v1", "rival v1 beat draft.")
    keys = {it.body["model"]: it.headers.get("Authorization") for it in arena.server.received}
    assert keys == {"gives-1": None, "gives-2": "Bearer the-rivals", "fair": None}

    far = await api.SaveSuite(name="far", config={"agent": {"endpoint": {"url": other_server.url}}})
    case = await api.CreateCase(case={"definition": CASE})
    cases = await api.CreateSet(set={"name": "all", "members": [{"case_id": case.id}]})
    plan = {"challengers": [{"suite_id": far.suite_id}]}
    run = await api.CreateRun(
        agent_id=rival.id, set_id=cases.id, overrides={"judge": config["judge"]}, battle=plan
    )
    [result] = await ours.results(run)
    assert result.error.message.startswith("far: ") and "SPARRING_DENY_URLS" in result.error.message
    assert other_server.received == [] and not run.origin.agent_id

    # Stored as a local command on the same home would store it.
    inside = Frontend(host, Caller(ours.caller.workspace))
    python = await inside.SaveSuite(name="local", config={"agent": {"python": "/agent.py:reply"}})
    with refused("INVALID_ARGUMENT", saying="Python"):
        await against({"suite_id": python.suite_id})
    with refused("INVALID_ARGUMENT", "config.battle"):
        await api.SaveSuite(name="smuggled", config=run.config)
    with refused("INVALID_ARGUMENT", "battle.challengers"):
        await against()
    with refused("INVALID_ARGUMENT", "battle.challengers[0]"):
        await against({"agent_id": "rival", "suite_id": far.suite_id})
    with refused("NOT_FOUND"):
        await against(
            {
                "suite_id": (
                    await Frontend(host, Workspace(host).caller).SaveSuite(name="x", config=config)
                ).suite_id
            }
        )
    with refused("INVALID_ARGUMENT", "battle", "baseline_run_id"):
        await against({"agent_id": "rival"}, baseline_run_id=run.id)


def test_analytics_files_a_battle_apart_from_an_agents_own_runs():
    event = Event(type="RunRequested")
    event.data.Pack(RunRequested(kind="simulated", config={"battle": {}}))
    assert dict(rows_of(event))["stored_runs"]["kind"] == "battle"
