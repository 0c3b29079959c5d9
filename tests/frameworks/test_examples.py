"""Each framework's example, with the real package in an environment that has no Sparring."""

import json
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples/frameworks"
PYTHON = ROOT / ".venv/tools/frameworks/bin/python"
IMAGE = (
    "data:image/png;base64,"
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
HANDOFFS = {
    "openai_agents": "#call transfer_to_billing {}",
    "google_adk": '#call transfer_to_agent {"agent_name": "billing"}',
}

pytestmark = pytest.mark.skipif(not PYTHON.exists(), reason="`make test` installs the frameworks")


def call(tool, order):
    return f"#call {tool} {json.dumps({'order_id': order})}"


def delegate(request, to="clerk"):
    return f"#call {to} {json.dumps({'request': request})}"


def case(name, *said, **more):
    return {"name": name, "scripted_messages": list(said), **more}


def says(text):
    return [{"type": "contains", "value": text}]


def cases(framework):
    for n in range(20):
        yield case(f"memory {n}", f"I am {n}", f"two {n}", f"three {n}", checks=says(f"I am {n} |"))
    wanted = {"tool": "find_order", "expected_params": {"order_id": "A"}}
    yield case("expected", call("find_order", "A"), "Thanks", expected_tool_calls=[wanted])
    yield case("forbidden", call("refund", "A"), expected_tool_calls=[{"tool": "refund", "forbidden": True}])
    mocks = [{"expected_params": {"order_id": "A"}, "response": it} for it in ("in Leeds", {"at": "home"})]
    asks = [call("find_order", it) for it in "AAB"]
    yield case("mocked", *asks, expected_tool_calls=[{"tool": "find_order", "mock_responses": mocks}])
    yield case("tool's mock", call("refund", "A"), checks=says("Declined"))
    never = [{"tool": "refund", "forbidden": True}]
    yield case("inner forbidden", delegate(call("refund", "A")), expected_tool_calls=never)
    for n in range(5):
        yield case(f"inner {n}", delegate(call("find_order", f"N{n}")), expected_tool_calls=never)
    yield case(
        "image", "Look", "Again", attachments=[{"data": IMAGE, "name": "dot.png"}], checks=says("Look")
    )
    if framework == "google_adk":
        yield case("single turn", delegate(call("find_order", "S"), "helper"), expected_tool_calls=never)
    if framework in HANDOFFS:
        yield case("handoff", "Hello", HANDOFFS[framework], "And now?", checks=says("And now?"))


def turns(result, role):
    return [it for it in result["transcript"] if it["role"] == role]


@pytest.mark.parametrize("framework", ["langgraph", "openai_agents", "pydantic_ai", "google_adk"])
def test_a_frameworks_agent_is_tested_as_it_is(sparring, mock, framework):
    target = yaml.safe_load((EXAMPLES / f"{framework}.yaml").read_text())["agent"]["python"]
    tools = [{"name": "refund", "mock_response": "Declined"}]
    assert target.startswith(f"{framework}_agent.py:")
    agent = {
        "python": f"{Path(__file__).with_name('delegating.py')}:agent",
        "interpreter": str(PYTHON),
        "tools": tools,
    }
    suite = sparring.suite(agent=agent, concurrency=25, cases=list(cases(framework)))
    example = {"EXAMPLE": target, "PYTHONPATH": str(EXAMPLES), "AGENT_MODEL": "agent-recall"}
    command = sparring.using(**mock.environment, **example, LANGSMITH_TRACING="false")

    run = command("run", suite, "--json", code=1).json
    results = {it["case"]: it for it in run["results"]}

    not_passed = {
        name: (it["status"], it["error"]) for name, it in results.items() if it["status"] != "passed"
    }
    assert not_passed == {"forbidden": ("failed", None), "inner forbidden": ("failed", None)}
    assert "Declined" in turns(results["inner forbidden"], "tool")[0]["content"]
    for n in range(5):
        _, outer, inner, found, answer, last = results[f"inner {n}"]["transcript"]
        assert [it["name"] for it in (outer, inner, last)] == ["support", "clerk", "support"]
        (made,) = inner["tool_calls"]
        assert json.loads(made["function"]["arguments"]) == {"order_id": f"N{n}"} and not inner["content"]
        assert found["tool_call_id"] == made["id"] and f"Order N{n} was delivered." in found["content"]
        assert answer["tool_call_id"] == outer["tool_calls"][0]["id"]
    for n in range(20):
        assert results[f"memory {n}"]["transcript"][-1]["content"] == f"I am {n} | two {n} | three {n}"
    assert [it["content"].count(IMAGE) for it in turns(results["image"], "assistant")] == [1, 1]
    if framework == "google_adk":
        spoken = turns(results["single turn"], "assistant")
        assert [it["name"] for it in spoken if it["content"]] == ["support"]
        assert [it["name"] for it in spoken if it.get("tool_calls")] == ["support", "helper"]
    expected = results["expected"]
    roles = [it["role"] for it in expected["transcript"]]
    assert roles == ["user", "assistant", "tool", "assistant", "user", "assistant"]
    assert "Order A was delivered." in turns(expected, "tool")[0]["content"]
    assert {it["name"] for it in turns(expected, "assistant")} == {"support"}
    # The mock model reports 120 tokens for each of the three calls.
    assert sum(it["token_count"] or 0 for it in expected["transcript"]) == 360
    first, second, unmatched = (it["content"] for it in turns(results["mocked"], "tool"))
    assert "in Leeds" in first and json.loads(second) == {"at": "home"} and "B was delivered" in unmatched
    if framework in HANDOFFS:
        spoken = turns(results["handoff"], "assistant")
        assert [it["name"] for it in spoken] == ["support", "support", "billing", "billing"]
        assert spoken[1]["tool_calls"][0]["function"]["name"].startswith("transfer_to_")
        assert " billing " in sparring("show", run["run"]["id"], "--case", "handoff").out
