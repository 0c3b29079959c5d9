import pytest

from sparring_domain.suite import BadInput, load_suite
from tests.state.conftest import call, case

REFUND_A, REFUND_B, NOTE_B = call("refund", "A"), call("refund", "B"), call("note", "B", text="late")
A_REFUNDED = {"orders": {"A": {"status": "refunded"}}, "ledger": ["A"]}


def by_name(command):
    return {it["case"]: it for it in command.json["results"]}


def test_the_final_state_decides_and_the_way_there_does_not(sparring, shop):
    look, touch = call("look", "A"), call("touch", "A")
    passing = [
        case("values", look, REFUND_A, expected_state=A_REFUNDED),
        case("any order", NOTE_B, REFUND_A, expected_tool_calls=[REFUND_A, NOTE_B]),
        case("missed read", REFUND_A, expected_tool_calls=[look, REFUND_A]),
        case("only reads", look),
        case("forbidden is skipped", expected_tool_calls=[{"tool": "refund", "forbidden": True}]),
        case("ignored", touch, checks=[{"type": "state", "ignore": ["seen_at"]}]),
        case("tool raised", call("refund", "none")),
        case(
            "python",
            REFUND_A,
            expected_state=A_REFUNDED,
            checks=[{"type": "python", "value": "shop.py:states"}],
        ),
    ]
    failing = [
        case("more changed", REFUND_A, NOTE_B, expected_state=A_REFUNDED),
        case("nothing done", expected_tool_calls=[REFUND_A]),
        case("nothing expected", REFUND_A),
        case("twice", REFUND_A, REFUND_A, expected_tool_calls=[REFUND_A]),
        case("not ignored", touch),
        case("calls decide", REFUND_A, expected_tool_calls=[look, REFUND_A], checks=[{"type": "tool_calls"}]),
        case("forbidden read", look, expected_tool_calls=[{"tool": "look", "forbidden": True}]),
    ]
    broken = case("bad expectation", expected_tool_calls=[call("refund", "none")])
    results = by_name(sparring("run", shop(cases=[*passing, *failing, broken]), "--json", "-", code=3))

    assert {name: it["status"] for name, it in results.items()} == {
        **{it["name"]: "passed" for it in passing},
        **{it["name"]: "failed" for it in failing},
        "bad expectation": "error",
    }
    assert results["missed read"]["tool_call_comparison"]["passed"] is False
    assert results["python"]["checks"][0]["detail"] == '["delivered", "refunded"]'
    assert results["bad expectation"]["error"]["stage"] == "environment"


def test_expected_state_is_checked_with_no_state_check(sparring, shop):
    cases = [
        case("right", REFUND_A, expected_state=A_REFUNDED),
        case("wrong", REFUND_B, expected_state=A_REFUNDED, checks=[{"type": "contains", "value": "Done"}]),
    ]
    results = by_name(sparring("run", shop(cases=cases, checks=None), "--json", "-", code=1))
    assert [(it["type"], it["passed"]) for it in results["right"]["checks"]] == [("state", True)]
    assert [it["passed"] for it in results["wrong"]["checks"]] == [True, False]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"expected_state": {"a": 1}}, 'expected_state of "a" needs an environment'),
        ({"checks": [{"type": "state"}]}, "has a state check, which needs an environment"),
    ],
)
def test_a_state_cannot_be_checked_without_an_environment(keys, message):
    with pytest.raises(BadInput, match=message):
        load_suite({"agent": {"endpoint": "http://agent.test"}, "cases": [case("a", **keys)]})
