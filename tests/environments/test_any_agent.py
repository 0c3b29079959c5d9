"""One environment grades a model, a LangGraph agent and the Node.js example, here and on a server."""

import asyncio
import json
import re
import sys
from collections import Counter
from pathlib import Path

import pytest
import yaml
from starlette.applications import Starlette
from starlette.responses import JSONResponse
from starlette.routing import Route

from tests.environments.outside import EXAMPLES, NODE, ROOT, listening
from tests.environments.probing_agent import send
from tests.protocols.servers import serving
from tests.support.cluster import running_cluster
from tests.support.homes import ready_home

FRAMEWORKS = ROOT / ".venv/tools/frameworks/bin/python"
GRAPH = Path(__file__).with_name("graph_agent.py")
QUIET = {"LANGSMITH_TRACING": "false", "AGENT_MODEL": "agent"}
SHOP = '''
class Shop:
    def __init__(self, context):
        self._orders = context.initial_state["orders"]

    def state(self):
        return {"orders": self._orders}

    def find_order(self, order_id: str) -> dict:
        """Looks an order up."""
        return self._orders[order_id]

    def refund(self, order_id: str) -> dict:
        """Refunds an order."""
        assert self._orders[order_id]["status"] == "delivered"
        self._orders[order_id]["status"] = "refunded"
        return self._orders[order_id]
'''

pytestmark = pytest.mark.skipif(not FRAMEWORKS.exists(), reason="`make test` installs the frameworks")


def cases(count):
    """Each refunds its own order A, and asks for its neighbour's order. The first refunds a wrong one too."""
    for n in range(count):
        steps = [
            ("refund", "A"),
            ("find_order", f"own-{n + 1}"),
            ("find_order" if n else "refund", f"own-{n}"),
        ]
        yield {
            "name": f"Customer {n}",
            "initial_state": {"orders": {it: {"status": "delivered"} for it in ("A", f"own-{n}")}},
            "scripted_messages": ["\n".join(f'#call {tool} {{"order_id": "{it}"}}' for tool, it in steps)],
            "expected_state": {"orders": {"A": {"status": "refunded"}}},
            "checks": [{"type": "state"}],
        }


def grade(sparring, agent, environment, count):
    suite = sparring.suite(agent=agent, environment=environment, cases=list(cases(count)), concurrency=count)

    results = sparring("run", suite, "--json", code=1).json["results"]

    assert [it["status"] for it in results] == ["failed"] + ["passed"] * (count - 1), results[0]
    for result in results[1:]:
        told = [json.loads(it["content"]) for it in result["transcript"] if it["role"] == "tool"]
        assert Counter(it.get("status", "error") for it in told) == {
            "refunded": 1,
            "error": 1,
            "delivered": 1,
        }


def grade_at_once(sparring, node, environment, count):
    """Holds each request to the Node.js agent until all the conversations are open. Gives their addresses."""
    everyone, urls, guesses = asyncio.Barrier(count), [], []

    async def hold(request):
        body = await request.json()
        urls.append(url := body["metadata"]["tools_url"])
        await everyone.wait()
        token = url.split("/")[-2]
        for guess in (body["metadata"]["conversation_id"], token[:16] + "0" * 48, "0" * 16 + token[16:]):
            guesses.append((await send("GET", url.replace(token, guess)))[0])
        status, answer = await send("POST", node, body)
        return JSONResponse(answer, status)

    with serving(lambda _: Starlette(routes=[Route("/", hold, methods=["POST"])])) as url:
        grade(sparring, {"endpoint": url}, environment, count)
    assert len(set(urls)) == count and guesses == [404] * 3 * count
    return urls


@pytest.fixture
def node(mock):
    assert (EXAMPLES / "node_agent/node_modules").is_dir(), "run `npm ci` there, as `make test` does"
    with listening(NODE, EXAMPLES / "node_agent/endpoint.mjs", **mock.environment, **QUIET) as url:
        yield url


@pytest.fixture
def service():
    with listening(sys.executable, EXAMPLES / "environments/http_service.py") as url:
        yield {"http": url}


def test_a_python_class_grades_all_three_and_fifty_conversations_keep_apart(sparring, node):
    (sparring.folder / "shop.py").write_text(SHOP)
    shop = {"python": "shop.py:Shop"}

    grade(sparring, {"model": "openai/agent"}, shop, 3)
    grade(sparring.using(**QUIET), {"python": f"{GRAPH}:agent", "interpreter": str(FRAMEWORKS)}, shop, 3)
    grade_at_once(sparring, node, shop, 50)


def test_under_up_a_service_grades_all_three_and_an_address_dies_with_its_conversation(
    sparring, mock, node, service, tmp_path
):
    server = sparring.using(SPARRING_HOME=ready_home(tmp_path / "home")).start("up", "--port", 0)
    remote = sparring.using(**dict(re.findall(r"(\w+)=(\S+)", server.said("export .*\n")[0])))

    grade(remote, {"model": "openai/agent"}, service, 3)
    with listening(FRAMEWORKS, GRAPH, **mock.environment, **QUIET) as graph:
        grade(remote, {"endpoint": graph}, service, 3)
    urls = grade_at_once(remote, node, service, 50)

    for url in urls:
        assert asyncio.run(send("POST", f"{url}/refund", {"order_id": "A"}))[0] == 404
        assert url.split("/")[-2] not in server.out + server.err

    keyed = service | {"headers": {"X-Key": "a-key-written-out"}, "ignore": ["orders.*.at"], "seed": 4}
    agent, one = {"model": "openai/agent"}, list(cases(2))[1:]
    remote("push", sparring.suite(name="shop", agent=agent, environment=keyed, cases=one))
    remote("pull", "shop", "pulled")
    pulled = yaml.safe_load((sparring.folder / "pulled/suite.yaml").read_text())["environment"]
    assert pulled["headers"]["X-Key"].startswith("${SPARRING_KEPT_")
    assert pulled == keyed | {"type": "http", "headers": pulled["headers"]}
    remote("run", "pulled/suite.yaml")

    sqlite = {"sqlite": str(EXAMPLES / "node_agent/shop.sql"), "tools": [{"name": "one", "sql": "SELECT 1"}]}
    for local_only in (sqlite, {"mcp": "true"}):
        refused = remote("run", sparring.suite(agent=agent, environment=local_only, cases=one), code=2)
        assert re.search("a server (does not run|runs no)", refused.err)


def test_the_gateway_finds_the_replica_that_plays_a_conversation(sparring, node, service):
    with running_cluster(sparring, {"simulator": 2}, SPARRING_SLOTS=2) as cluster:
        urls = grade_at_once(cluster.client, node, service, 4)

    assert all(url.startswith(f"http://{cluster.public_address}/environments/") for url in urls)
    assert len({url.split("/")[-2][:16] for url in urls}) == 2


def test_the_example_runs_as_a_command_on_its_sqlite_file(sparring):
    example = yaml.safe_load((EXAMPLES / "node_agent/suite.yaml").read_text())
    agent = {"command": [NODE, *example["agent"]["command"][1:]], "cwd": str(EXAMPLES / "node_agent")}
    environment = example["environment"] | {"sqlite": str(EXAMPLES / "node_agent/shop.sql")}
    asked = {"scripted_messages": ['#call refund {"order_id": "A-17"}', "Thanks"]}
    case = yaml.safe_load((EXAMPLES / "environments/cases.yaml").read_text())[0] | asked

    suite = sparring.suite(agent=agent, environment=environment, checks=example["checks"], cases=[case])

    assert sparring.using(**QUIET)("run", suite, "--json").json["results"][0]["status"] == "passed"
