import json
import sys

import pytest
import yaml

from tests.environments.outside import EXAMPLES
from tests.environments.probing_agent import ProbingAgent
from tests.protocols.servers import serving

EXAMPLE = yaml.safe_load((EXAMPLES / "node_agent/suite.yaml").read_text())["environment"]
SHOP = EXAMPLE | {
    "sqlite": str(EXAMPLES / "node_agent/shop.sql"),
    "initial_state": {"orders": {"A": {"status": "delivered"}}},
}
REFUNDED = {"expected_state": {"orders": {"A": {"status": "refunded"}}}}
LATE_COMMAND = """
import os, sys, urllib.error, urllib.request

def refund():
    urllib.request.urlopen(os.environ["SPARRING_TOOLS_URL"] + "/refund", b'{"order_id": "A"}')

for line in sys.stdin:
    if "Now" in line:
        refund()
    print("Done")
try:
    refund()
except urllib.error.HTTPError as error:
    print(error.code, error.read().decode(), os.environ["SPARRING_MCP_URL"], file=sys.stderr)
"""
PYTHON_AGENT = """
import sys, urllib.request

def agent(messages, context):
    assert context.mcp_url.endswith("/mcp")
    urllib.request.urlopen(context.tools_url + "/refund", b'{"order_id": "A"}')
    print("calling", context.tools_url, file=sys.stderr)
    return "Done"
"""


@pytest.fixture
def probe():
    agent = ProbingAgent()
    with serving(agent.app_at) as agent.url:
        yield agent


def case(said, **more):
    return {"name": said, "scripted_messages": [said], "checks": [{"type": "state"}], **more}


def calls(result):
    return [it["function"]["name"] for turn in result["transcript"] for it in turn.get("tool_calls") or ()]


def test_an_endpoint_calls_its_tools_at_addresses_that_no_record_shows(sparring, probe):
    cases = [
        case("over_mcp", faults=[{"tool": "refund", "call": 1, "error": "HTTP 503"}], **REFUNDED),
        *(case(it, **REFUNDED) for it in ("in_parallel", "and_report", "then_drop")),
        *map(case, ("badly", "and_tell", "and_crash")),
    ]
    suite = sparring.suite(agent={"endpoint": probe.url}, environment=SHOP, cases=cases)

    ran = sparring("run", suite, "--json", "--html", "report.html", code=3)

    results, notes = {it["case"]: it for it in ran.json["results"]}, probe.notes
    assert {name: it["status"] for name, it in results.items() if it["status"] != "passed"} == {
        "and_crash": "error"
    }
    assert notes["over_mcp"] == [
        ["find_order", "refund"],
        (True, {"error": "HTTP 503"}),
        (False, [{"status": "refunded"}]),
    ]
    assert sorted(told["is_error"] for _, told in notes["in_parallel"][0]) == [False, True, True, True, True]
    in_order = [it["content"] for it in results["in_parallel"]["transcript"] if it["role"] == "tool"]
    assert ["error" in json.loads(it) for it in in_order] == [False, True, True, True, True]
    assert calls(results["and_report"]) == calls(results["then_drop"]) == ["refund"]
    (old_url, first), (new_url, second), status_of_the_old = notes["then_drop"]
    assert first == second and old_url != new_url and status_of_the_old == 404
    (_, listed), *refusals = notes["badly"]
    assert [it["function"]["name"] for it in listed["tools"]] == ["find_order", "refund"]
    assert refusals == [400, 400, 400, 400, 413, 405, 405, 400, -32601]
    assert calls(results["badly"]) == []

    assert all(url.startswith("http://127.0.0.1:") for url in probe.urls)
    shown = ran.out + ran.err + (sparring.folder / "report.html").read_text()
    shown += sparring("events", ran.json["run"]["id"]).out
    assert "I am at http://" in shown and "cannot reach http://" in shown
    assert not [url for url in probe.urls if url.split("/")[-2] in shown]


@pytest.mark.parametrize("kind", ["template", "a2a", "ag_ui", "websocket", "python"])
def test_each_kind_of_agent_is_handed_the_addresses(sparring, probe, kind):
    (sparring.folder / "agent.py").write_text(PYTHON_AGENT)
    template = {"mcp_url": "{{mcp_url}}", "tools_url": "{{tools_url}}"}
    agents = {
        "template": {
            "endpoint": f"{probe.url}/template",
            "request_template": template,
            "response_path": "text",
        },
        "a2a": {"a2a": probe.url},
        "ag_ui": {"ag_ui": f"{probe.url}/ag_ui"},
        "websocket": {"endpoint": f"{probe.url.replace('http', 'ws')}/socket"},
        "python": {"python": "agent.py:agent"},
    }
    suite = sparring.suite(agent=agents[kind], environment=SHOP, cases=[case("Refund", **REFUNDED)])

    ran = sparring("run", suite, "--json")

    assert calls(ran.json["results"][0]) == ["refund"]
    assert ("/environments/***/tools" in ran.err) == (kind == "python")


def test_a_command_is_refused_a_call_after_its_answer(sparring):
    agent = {"command": [sys.executable, "-S", "-c", LATE_COMMAND]}
    suite = sparring.suite(agent=agent, environment=SHOP, cases=[case("Now", **REFUNDED), case("Later")])

    ran = sparring("run", suite, "--json")

    assert [calls(it) for it in ran.json["results"]] == [["refund"], []]
    assert ran.err.count("it is not the agent's turn") == ran.err.count("/environments/***/mcp") == 2
    assert "called a tool after it had answered" in ran.out
