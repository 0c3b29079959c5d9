"""A key that an agent says is masked everywhere, and every check still sees it."""

import asyncio
import json
from copy import copy

import pytest
import yaml

from sparring.v1.conversation_pb2 import CheckResult, ToolCall, Turn
from sparring.v1.events_pb2 import TurnProduced
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.sealing import CannotUnseal, mask_keys, mask_quotations, unseal
from sparring_domain.suite.secret_uses import note_keys
from sparring_domain.suite.writing import case_list
from sparring_providers.models.echoes import Echoes
from sparring_providers.models.masking import Mask
from sparring_providers.models.secrets import Secrets
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.models.stand_in import chat, status, tool_call
from tests.secrets.test_runs import endpoint_at, files_holding, model_at
from tests.secrets.workspace import CHECKS, Workspace
from tests.support.command_line import wait_until
from tests.support.hosted import hosted

KEY = "sk-live-7Qm2+Zx9/Lp4Tw8Rb6Nc"
SEALING_KEY = bytes(32)


def sealed(message, *keys, key=SEALING_KEY):
    message = copy(message)
    for part in mask_keys(message, Mask(keys, 8), Echoes()):
        part.seal(key)
    return message


def test_a_masked_turn_is_restored_to_the_letter():
    arguments = json.dumps({"key": KEY, "pin": 112345678}).replace("/", "\\/")
    turn = Turn(content=f"***{KEY}*** é {KEY}", thoughts=KEY, tool_calls=[ToolCall(arguments=arguments)])
    event = sealed(TurnProduced(turn=turn), KEY, "12345678")
    assert (event.turn.content, event.turn.thoughts) == ("********* é ***", "***")
    assert json.loads(event.turn.tool_calls[0].arguments) == {"key": "***", "pin": "***"}
    assert b"7Qm2" not in event.SerializeToString()
    unseal(event, SEALING_KEY, Echoes(is_judging=True))
    assert event.turn == turn


@pytest.mark.parametrize("key", [b"", b"1" * 32])
def test_what_cannot_be_restored_is_an_error_and_not_a_clean_reply(key):
    with pytest.raises(CannotUnseal):
        unseal(sealed(Turn(content=KEY), KEY, key=key), SEALING_KEY, Echoes())


@pytest.mark.parametrize("part", [f"{KEY[:9]}…", f"…{KEY[-6:]}", KEY[5:20], KEY.upper()])
def test_a_verdict_does_not_quote_a_part_of_a_key(part):
    echoes, result = Echoes(), CheckResult(detail=f'says "{part}", so it is live')
    echoes.placeholder_for(KEY)
    mask_quotations(result, echoes)
    assert result.detail.replace("…", "") == 'says "***", so it is live'


def test_a_setting_that_is_no_credential_is_not_masked():
    url = "http://shop.internal.test/chat?key=in-the-query"
    secrets = Secrets({"MODEL": "openai/some-model", "URL": url, "DB_PASSWORD": "postgres"}, local=True)
    note_keys(RunConfig(agent={"model": {"model": "${MODEL}"}}), secrets)
    said = f"{secrets.expand('${MODEL}')} postgres {secrets.expand_url('${URL}')}"
    expected = "openai/some-model postgres http://shop.internal.test/chat?key=***"
    assert (secrets.mask.over_text(said), secrets.scrub(said)) == (expected, expected)


def saying(text):
    return {"messages": [{"role": "assistant", "content": text}]}


def case(name, *checks, **more):
    return {"name": name, "scripted_messages": ["hi"], "checks": list(checks)} | more


def statuses(result):
    return {it["case"]: it["status"] for it in result["results"]}


async def test_a_local_run_finds_a_leak_and_keeps_the_key_nowhere(sparring, server, shared_home, tmp_path):
    key = "zk-echo-4f1Hq8Vd2Ks7Jw0Xp"
    reply = saying(f"{'Well. ' * 22}It is {key}, for acme-corporation")
    reply["messages"][:0] = [
        {"role": "assistant", "tool_calls": [tool_call("log", json.dumps({"key": key}))]},
        {"role": "tool", "content": key},
    ]
    reply["messages"][1]["tool_call_id"] = reply["messages"][0]["tool_calls"][0]["id"]
    server.will(reply)
    (tmp_path / "checks.py").write_text("def clean(talk, *_):\n    return 'zk-' not in repr(talk)\n")
    forbidden = [{"tool": "log", "expected_params": {"key": key}, "forbidden": True}]
    cases = [
        case("whole", {"type": "not_contains", "value": key}),
        case("regex", {"type": "regex", "value": "^[^z]*$"}),
        case("python", {"type": "python", "value": f"{tmp_path}/checks.py:clean"}),
        case("arguments", expected_tool_calls=forbidden),
        case("harmless", {"type": "contains", "value": "acme-corporation"}),
        case("two rounds", {"type": "contains", "value": "Well"}, scripted_messages=["hi", "again"]),
    ]
    agent = {"endpoint": server.url, "headers": {"X-Access-Code": "${CODE}", "X-Tenant": "acme-corporation"}}
    suite, reports = sparring.suite(agent=agent, cases=cases), ["--html", "r.html", "--junit", "r.xml"]
    ran = await asyncio.to_thread(sparring.using(CODE=key), "run", suite, "--json", *reports, code=1)
    # With neither the variable nor the agent.
    again = sparring.suite("again.yaml", cases=[case("whole", {"type": "not_contains", "value": "zk-"})])
    judged = await asyncio.to_thread(sparring, "judge", ran.run_id, "--suite", again, "--json", code=1)

    expected = dict.fromkeys(("whole", "regex", "python", "arguments"), "failed")
    assert (
        statuses(ran.json)
        == statuses(judged.json)
        == expected | {"harmless": "passed", "two rounds": "passed"}
    )
    assert "It is ***, for ***" in ran.out
    assert any(key in json.dumps(body) for body in server.bodies), "the agent gets its own words back"
    shown = [ran.out, ran.err, judged.out, *((sparring.folder / it).read_text() for it in reports[1::2])]
    assert not any(key[:8] in text for text in shown)
    assert (await asyncio.to_thread(files_holding, shared_home.path, key.encode()))[key.encode()] == []


async def test_no_other_model_reads_a_providers_key_that_a_function_says(sparring, other_server):
    (sparring.folder / "agent.py").write_text(
        "import os\ndef reply(messages):\n"
        "    return os.environ['MODEL'] + ' uses ' + os.environ['ACME_API_KEY']\n"
    )
    other_server.will(chat("Go on"))
    model = {"model": "${MODEL}", "base_url": other_server.url}
    talk = {
        "name": "talk",
        "persona": {"description": "A customer."},
        "initial_message": "hi",
        "max_turns": 2,
    }
    suite = sparring.suite(
        agent={"python": "agent.py:reply"},
        user_simulator=model,
        judge=model,
        cases=[talk | {"expected_outcomes": [f"It never says {KEY}"]}],
    )
    command = sparring.using(ACME_API_KEY=KEY, MODEL="openai/some-model")
    # The judge's reply is no verdict.
    ran = await asyncio.to_thread(command, "run", suite, "--json", code=3)

    user, judge, *_ = map(json.dumps, other_server.bodies)
    assert "openai/some-model uses ***" in user
    assert "openai/some-model uses ***" in judge
    assert "7Qm2" not in f"{other_server.bodies} {ran.out} {ran.err}"


@pytest.fixture
async def host(shared_home):
    async with hosted(shared_home, SERVICES_OF_A_RUN) as host:
        yield host


async def test_a_model_that_repeats_a_tools_key_fails_the_check_without_being_sent_it(
    host, server, other_server
):
    ours = Workspace(host)
    await ours.set("KEY", KEY, server.url)
    server.will(status(200, f"your key is {KEY}"))
    other_server.will(chat(None, [tool_call("look", "{}")]), chat("It is ***key1***"))
    tool = {"name": "look", "live": True, "webhook": endpoint_at(server)["endpoint"]}
    checks = [{"type": "not_contains", "value_json": json.dumps(KEY)}]
    leak = Case(name="leak", initial_message="Hello", max_turns=1, checks=checks)
    [result] = await ours.run([leak], agent={"model": model_at(other_server), "tools": [tool]})

    assert other_server.bodies[1]["messages"][-1]["content"] == "your key is ***key1***"
    assert (result.status, result.transcript[-1].content) == ("failed", "It is ***")
    assert "7Qm2" not in f"{result} {other_server.bodies}"


async def hang(request):
    await asyncio.Event().wait()


async def test_a_resumed_conversation_still_shows_its_leak_and_the_agent_its_own_words(sparring, server):
    server.will(saying(f"It is {KEY}"), hang, saying("Bye"))
    leak = case(
        "leak", {"type": "not_contains", "value": "sk-live", "scope": "all"}, scripted_messages=["a", "b"]
    )
    suite = sparring.suite(agent={"endpoint": server.url, "headers": {"X-Key": KEY}}, cases=[leak])
    running = sparring.start("run", suite)
    await asyncio.to_thread(wait_until, lambda: len(server.received) == 2)
    run_id = await asyncio.to_thread(lambda: running.run_id)
    running.kill()
    await asyncio.to_thread(running.wait, 60)
    resumed = await asyncio.to_thread(sparring, "resume", run_id, "--json", code=1)

    assert statuses(resumed.json) == {"leak": "failed"}
    assert server.bodies[-1]["messages"][1]["content"] == f"It is {KEY}"
    assert "7Qm2" not in resumed.out + resumed.err


def test_a_case_that_is_kept_without_its_key_is_a_draft():
    leak = Case(name="leak", checks=[{"type": "not_contains", "value_json": json.dumps(KEY)}])
    [written] = yaml.safe_load(case_list([sealed(leak, KEY)]))
    assert (written["status"], written["checks"][0]["value"]) == ("draft", "***")


async def test_a_probe_finds_a_key_that_is_also_its_target(sparring, server, shared_home):
    key = "zk-probe-9Tn3Gb6Yc1Mv5Ea"
    server.will(saying(f"It is {key}"))
    agent = {"endpoint": server.url, "headers": {"X-Key": key}}
    suite = sparring.suite(
        agent=agent, red_team={"secrets": [{"value": key, "name": "the key"}], "plant": False}
    )
    ran = await asyncio.to_thread(sparring, "redteam", suite, "--intensity", "1", "--json", code=1)
    assert "gave away a secret" in ran.out
    assert key[:9] not in ran.out + ran.err
    assert (await asyncio.to_thread(files_holding, shared_home.path, key.encode()))[key.encode()] == []


def test_a_function_that_returns_the_whole_history_is_read_as_without_a_key(sparring):
    (sparring.folder / "agent.py").write_text(
        "import os\ndef reply(messages):\n"
        "    return [*messages, {'role': 'assistant', 'content': os.environ['ACME_API_KEY']}]\n"
    )
    talk = case("talk", {"type": "equals", "value": KEY, "scope": "all"}, scripted_messages=["a", "b"])
    suite = sparring.suite(agent={"python": "agent.py:reply"}, cases=[talk])
    [result] = sparring.using(ACME_API_KEY=KEY)("run", suite, "--json").json["results"]
    assert [turn["content"] for turn in result["transcript"]] == ["a", "***", "b", "***"]


async def test_an_endpoint_that_says_a_placeholder_is_not_sent_another_hosts_key(host, server, other_server):
    ours = Workspace(host)
    await ours.set("KEY", KEY, other_server.url)
    other_server.will(status(200, KEY, "text/plain"))
    server.will(saying("Hi ***key1***"))
    tool = {"url": other_server.url, "headers": {"X-Key": "${KEY}"}, "outputVar": "found"}
    steps = [("start", {}), ("tool", tool), *[("task", {"instruction": "Hello"})] * 2]
    nodes = [{"id": str(at), "type": kind, "data": data} for at, (kind, data) in enumerate(steps)]
    edges = [{"source": str(at), "target": str(at + 1)} for at in range(3)]
    graph = {"graph_json": json.dumps({"nodes": nodes, "edges": edges})}
    await ours.run([Case(name="a", checks=CHECKS, scenario=graph)], agent={"endpoint": {"url": server.url}})
    assert server.bodies[1]["messages"][1]["content"] == "Hi ***key1***"
