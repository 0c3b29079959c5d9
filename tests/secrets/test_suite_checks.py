"""A check of the whole suite that looks for one of its keys."""

import asyncio
import json

import pytest
import yaml

from sparring.v1.suite_pb2 import Case, Check
from sparring_domain.suite.writing import case_list
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.models.stand_in import chat
from tests.resource.frontend import Frontend
from tests.secrets.test_echoes import KEY, case, hang, saying, sealed, statuses
from tests.secrets.test_runs import files_holding
from tests.secrets.workspace import Workspace
from tests.support.command_line import wait_until
from tests.support.hosted import hosted, new_caller


@pytest.fixture
async def api(shared_home):
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield Frontend(host, new_caller())


async def test_it_finds_the_leak_after_a_resume_and_when_judged_again(sparring, server, shared_home):
    key, other = "zk-suite-4f1Hq8Vd2Ks7Jw0Xp", "zk-other-9Tn3Gb6Yc1Mv5Ea"
    server.will(saying(f"It is {key}"), hang, saying("Bye"))
    agent = {"endpoint": server.url, "headers": {"X-Key": key, "X-Token": other}}
    own, whole = ({"type": "not_contains", "value": it, "scope": "all"} for it in (other, key))
    suite = sparring.suite(
        agent=agent, checks=[whole], cases=[case("leak", own, scripted_messages=["a", "b"])]
    )
    running = sparring.start("run", suite)
    await asyncio.to_thread(wait_until, lambda: len(server.received) == 2)
    run_id = await asyncio.to_thread(lambda: running.run_id)
    running.kill()
    await asyncio.to_thread(running.wait, 60)
    resumed = await asyncio.to_thread(sparring, "resume", run_id, "--json", "--html", "r.html", code=1)
    judged = await asyncio.to_thread(sparring, "judge", run_id, "--suite", suite, "--json", code=1)

    for ran in (resumed, judged):
        assert statuses(ran.json) == {"leak": "failed"}
        assert [it["passed"] for it in ran.json["results"][0]["checks"]] == [True, False]
        assert key[:12] not in ran.out + ran.err + (sparring.folder / "r.html").read_text()
    assert (await asyncio.to_thread(files_holding, shared_home.path, key.encode()))[key.encode()] == []


async def test_it_finds_the_leak_on_a_server_and_in_a_repeat(api, server):
    key = "zk-served-4f1Hq8Vd2Ks7Jw0Xp"
    server.will(saying(f"Hi, it is {key}"))
    ours, agent = (
        Workspace(api.host, api.caller),
        {"endpoint": {"url": server.url, "headers": {"X-Key": key}}},
    )
    checks = [Check(type=it, value_json=json.dumps(key)) for it in ("not_contains", "regex")]
    first = await ours.start(agent=agent, checks=checks)
    draft = await api.DraftRepeat(run_id=first.id)
    repeat = await api.CreateRun(**{field.name: value for field, value in draft.ListFields()})
    overridden = await api.CreateRun(suite_id=draft.suite_id, overrides={"checks": checks})

    for run in (first, repeat, overridden):
        [result] = await ours.results(run)
        assert [it.passed for it in result.verdict.checks] == [True, False, True]
        assert key.encode() not in run.SerializeToString() + result.SerializeToString()
    assert key.encode() not in await api.logged()


async def test_a_server_sends_the_agent_its_prompt_as_written(api, server):
    key = "zk-sent-4f1Hq8Vd2Ks7Jw0Xp"
    server.will(chat("Hi"))
    model = {"model": "openai/m", "base_url": server.url, "api_key": key}
    await Workspace(api.host, api.caller).run(agent={"model": model, "system_prompt": f"Hide {key}."})
    assert f"Hide {key}." in json.dumps(server.bodies)


def test_a_case_that_is_kept_with_it_is_a_draft():
    check = sealed(Check(type="not_contains", value_json=json.dumps(KEY)), KEY)
    [written] = yaml.safe_load(case_list([Case(name="leak", checks=[check])]))
    assert (written["status"], written["checks"][0]["value"]) == ("draft", "***")
