import asyncio
import json
import subprocess

from sparring.sdk.suite_keys import store_suite_keys
from sparring_domain.suite import load_suite
from sparring_providers.models.secrets import names_in
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.rpc import open_channel
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.secrets.workspace import Workspace
from tests.support.command_line import SPARRING
from tests.support.hosted import hosted
from tests.support.suites import one_liner

REPLY = {"messages": [{"role": "assistant", "content": "Reply"}]}


def suite_with(key, url):
    return {"agent": {"endpoint": url, "headers": {"X-Key": key}}, "cases": [one_liner("one", "hi")]}


async def test_a_piped_secret_and_a_key_in_the_suite_both_reach_the_agent(sparring, shared_home, server):
    server.will(REPLY)
    suite = suite_with("written-in-the-suite", server.url)
    suite["agent"]["headers"]["X-Other"] = "${PIPED}"
    async with hosted(shared_home, SERVICES_OF_A_RUN, listen="127.0.0.1:0") as host:
        remote = sparring.using(SPARRING_SERVER=host.address)
        command = [SPARRING, "secret", "set", "PIPED", "--host", "127.0.0.1"]
        await asyncio.to_thread(subprocess.run, command, input=b"piped\n", env=remote.environment, check=True)
        ran = await asyncio.to_thread(remote, "run", sparring.suite(**suite), "--json")
        listed = await asyncio.to_thread(sparring, "secret", "list", "--json")
        await Workspace(host, Caller()).call("DeleteSecret", name="PIPED")

    [sent] = server.received
    assert (sent.headers["X-Key"], sent.headers["X-Other"]) == ("written-in-the-suite", "piped")
    assert {it["name"]: it["hosts"] for it in listed.json}["PIPED"] == ["127.0.0.1"]
    assert "written-in" not in ran.out + ran.err + json.dumps(listed.json)


def test_a_value_given_as_an_argument_is_refused_and_not_repeated(sparring):
    refused = sparring("secret", "set", "KEY", "sk-misplaced", "--host", "h", code=2)
    assert "never an argument" in refused.err
    assert "sk-misplaced" not in refused.err


async def test_two_suites_keys_are_stored_apart_and_one_suites_key_once(shared_home):
    async with hosted(shared_home, ["resource"]) as host:
        ours, names = Workspace(host), []
        async with open_channel(host.address, "", workspace=ours.caller.workspace) as channel:
            for key in ("first", "second", "first"):
                suite = load_suite(suite_with(key, "http://127.0.0.1:1/"))
                config = await store_suite_keys(channel, suite.config, suite.secrets, calls_agent=True)
                names += names_in(config.agent.endpoint.headers["X-Key"])
        assert names[0] == names[2]
        assert await ours.values(*names) == {names[0]: "first", names[1]: "second"}
