"""A model agent with tools from the MCP SDK's own servers."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.simulation.conversation import Simulator
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import BadFields, checked_config
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.url_policy import UrlPolicy
from tests.models.stand_in import HASTY, chat, refusing_url, status, tool_call
from tests.simulator.play import REF, Log, mocks, model, play

SHOP = [sys.executable, str(Path(__file__).with_name("mcp_shop.py"))]
HI = {"initial_message": "Hi"}


@pytest.fixture(scope="module")
def shop_url():
    with subprocess.Popen([*SHOP, "http"], stdout=subprocess.PIPE, text=True) as process:
        yield f"http://127.0.0.1:{process.stdout.readline().strip()}"
        process.kill()


@pytest.fixture
def shop(tmp_path):
    log = tmp_path / "shop.log"
    log.touch()
    yield {"command": SHOP, "env": {"SHOP_LOG": str(log), "SHOP_TOKEN": "${TOKEN}"}}, log
    started = [int(line[4:]) for line in log.read_text().splitlines() if line.startswith("pid")]
    assert started and not any(map(psutil.pid_exists, started))


def calls(*made):
    return chat(None, [tool_call(name, json.dumps(it), f"c{n}") for n, (name, it) in enumerate(made)])


def results(log):
    return [turn.content for turn in log.turns if turn.role == "tool"]


async def test_a_commands_tools_are_offered_called_mocked_and_withheld(server, shop):
    settings, calls_made = shop
    items = [("add", {"item": it}) for it in ("tea", "mocked", "poison", "milk")]
    server.will(calls(*items, ("orders_refund", {"order": "7"}), ("token", {}), ("fly", {})), chat("Done"))
    expected = [
        mocks("add", ({"item": "mocked"}, "from the mock")),
        {"tool": "add", "expected_params_json": '{"item": "poison"}', "forbidden": True},
    ]
    agent = model(server, mcp_servers=[settings])
    log = await play(
        agent, HI | {"expected_tool_calls": expected}, environment={"TOKEN": "sk-very-secret-value"}
    )

    tea, mocked, poison, milk, refund, token, fly = results(log)
    assert (tea, mocked, milk) == ("tea", "from the mock", "tea, milk")
    assert "was not run" in poison and "no order 7" in json.loads(refund)["error"]
    assert (token, fly) == ("it is ***", '{"error":"there is no tool named fly"}')
    assert calls_made.read_text().splitlines()[1:] == ["add tea", "add milk", "refund 7"]
    offered = server.bodies[0]["tools"][0]["function"]
    assert (offered["description"], offered["parameters"]["required"]) == (
        "Puts an item in the basket.",
        ["item"],
    )
    assert log.said[-1] == "Done"


async def test_a_server_that_dies_is_one_error_with_its_last_output(server, shop):
    server.will(calls(("die", {})))
    log = await play(model(server, mcp_servers=[shop[0] | {"name": "shop"}]), HI, environment={"TOKEN": "t"})
    assert log.failure.message == (
        "the MCP server shop failed in a call of die: its process ended. Its last output:\nout of memory"
    )


async def test_a_cancelled_conversation_ends_a_server_that_hangs(server, shop):
    server.will(calls(("hang", {})))
    playing = asyncio.create_task(play(model(server, mcp_servers=[shop[0]]), HI, environment={"TOKEN": "t"}))
    while "hang" not in shop[1].read_text() and not playing.done():
        await asyncio.sleep(0.02)
    playing.cancel()
    with pytest.raises(asyncio.CancelledError):
        await playing


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["./no-such-server"], "No such file or directory: ./no-such-server"),
        ([sys.executable, "-c", "import no_such_package"], "No module named 'no_such_package'"),
    ],
)
async def test_a_server_that_does_not_start_is_a_setup_error(server, command, cause):
    log = await play(model(server, mcp_servers=[{"command": command}]), HI)
    assert cause in log.failure.message and log.failure.is_setup and not server.received


async def test_no_part_of_a_key_is_left_where_a_servers_last_output_is_cut(server):
    script = "import os, sys; sys.exit(os.environ['KEY'] + '.' * 1985)"
    mcp_server = {"command": [sys.executable, "-c", script], "env": {"KEY": "${TOKEN}"}}
    log = await play(
        model(server, mcp_servers=[mcp_server]), HI, environment={"TOKEN": "a-long-and-secret-key"}
    )
    assert log.failure.message.endswith("Its last output:\n***" + "." * 1985)


@pytest.mark.parametrize("path", ["/mcp", "/sse"])
async def test_a_resume_repeats_no_recorded_call(server, shop_url, path):
    agent = model(server, mcp_servers=[{"url": shop_url + path, "tools": ["add"]}])
    server.will(calls(("add", {"item": f"a{path}"}), ("add", {"item": f"b{path}"})), chat("Done"))
    first = await play(agent, HI)
    server.will(chat("Done"))
    resumed = await play(agent, HI, history=first.events[:3])
    assert results(resumed)[0].endswith(f"a{path}, b{path}, b{path}")
    assert "new MCP session" in resumed.summary.warnings[0] and not first.summary.warnings
    assert [it["function"]["name"] for it in server.bodies[0]["tools"]] == ["add"]


async def test_wrong_addresses_keys_and_names_are_said(server, other_server, shop_url):
    async def error(*servers):
        return (await play(model(server, mcp_servers=servers), HI)).failure.message

    with refusing_url() as url:
        assert await error({"url": url}) == f"the MCP server at {url} cannot be reached: connection refused"
    other_server.will(status(401))
    assert "HTTP 401" in await error({"url": other_server.url, "headers": {"Authorization": "Bearer k"}})
    assert other_server.received[0].headers["Authorization"] == "Bearer k"
    shop = {"url": f"{shop_url}/mcp"}
    assert "has no tool ad; it has: add" in await error(shop | {"tools": ["ad"]})
    assert "both have a tool add" in await error(shop, shop)


async def test_a_server_of_ours_runs_no_command_and_keeps_to_its_url_policy(server, other_server, tmp_path):
    made = tmp_path / "ran"
    agent = model(server, mcp_servers=[{"command": ["touch", str(made)]}])
    assert "a server runs no MCP command" in (await play(agent, HI, local=False)).failure.message
    with pytest.raises(BadFields, match="a server runs no MCP command"):
        checked_config(RunConfig(agent=agent), allows_python=False)

    log, secrets = Log(), Secrets({}, local=False)
    config = RunConfig(agent=model(server, mcp_servers=[{"url": other_server.url}]))
    async with ModelClient(secrets, HASTY, UrlPolicy({"SPARRING_ALLOW_URLS": server.url})) as client:
        await Simulator(client).converse(REF, config, Case(**HI), None, (), log.record)
    assert "may not be called from this server" in log.failure.message
    assert not (other_server.received or made.exists())


def test_servers_are_written_as_other_clients_write_them_and_their_keys_are_taken_out(tmp_path):
    def load(servers):
        suite = {"agent": {"model": "openai/m", "mcp_servers": servers}, "cases": [HI | {"name": "a"}]}
        suite["judge"] = {"model": "openai/j"}
        (tmp_path / "suite.json").write_text(json.dumps(suite))
        return load_suite(tmp_path / "suite.json").config.agent.mcp_servers

    shop, docs = load(
        {
            "shop": {"command": "node", "args": ["shop.js"], "env": {"KEY": "sk-typed-in"}},
            "docs": {"type": "http", "url": "https://docs.example/mcp", "headers": {"X-Key": "sk-typed-in"}},
        }
    )
    assert (shop.command, shop.cwd, docs.name) == (["node", "shop.js"], str(tmp_path), "docs")
    assert "sk-typed-in" not in f"{shop}{docs}"
    assert load("python 'my shop.py'")[0].command == ["python", "my shop.py"]
    with pytest.raises(BadInput, match="needs either a url or a command"):
        load([{"name": "shop"}])
