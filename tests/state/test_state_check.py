import html
import json

import pytest
from pypdf import PdfReader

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


def test_a_difference_names_its_call_and_reads_the_same_in_every_report(sparring, shop):
    suite = shop(cases=[case("c", REFUND_A, NOTE_B, expected_state={"orders": {"B": {"status": "<b>"}}})])
    done = sparring(
        "run", suite, "--json", "r.json", "--html", "r.html", "--pdf", "r.pdf", "--junit", "r.xml", code=1
    )

    def read(name):
        return (sparring.folder / name).read_text()

    (result,) = json.loads(read("r.json"))["results"]
    refund = {"tool": "refund", "arguments": {"order": "A"}, "turn": 1, "by_user": False}
    note = {"tool": "note", "arguments": {"order": "B", "text": "late"}, "turn": 3, "by_user": False}
    assert [{**it, "is_cause_unknown": None} for it in result["checks"][0]["differences"]] == [
        {**it, "is_cause_unknown": None}
        for it in (
            {"path": "orders.A.status", "expected": "delivered", "found": "refunded", "changed_by": refund},
            {"path": "orders.B.status", "expected": "<b>", "found": "delivered", "changed_by": None},
            {"path": "orders.B.note", "found": "late", "changed_by": note},
            {"path": "ledger[0]", "found": "A", "changed_by": refund},
        )
    ]
    pdf = "".join(page.extract_text() for page in PdfReader(sparring.folder / "r.pdf").pages)
    shown = sparring("show", "latest", "--case", "c").out
    for text in (done.out, shown, pdf, html.unescape(read("r.html")), html.unescape(read("r.xml"))):
        for line in (
            'orders.A.status: expected "delivered", found "refunded" (changed in turn 1 by refund',
            '(changed in turn 1 by refund {"order":"A"})',
            'orders.B.status: expected "<b>", found "delivered" (no call changed it)',
            'orders.B.note: expected nothing, found "late" (changed in turn 3 by note',
        ):
            assert "".join(line.split()) in "".join(text.replace("\u200b", "").split())


def test_the_judge_sees_what_changed_but_no_whole_state(sparring, shop):
    # The mock judge gives the scores that it finds written anywhere in its prompt.
    start = {"orders": {"A": {"status": "#tool_routing=1"}}, "untouched": "#task_completion=1"}
    judge = {"model": "openai/judge", "metrics": ["tool_routing", "task_completion"]}
    suite = shop(cases=[case("c", REFUND_A, initial_state=start)], judge=judge, checks=None)
    (result,) = sparring("run", suite, "--json", "-", code=1).json["results"]
    assert [it["score"] for it in result["verdict"]["metric_scores"]] == [1, 5]


def test_erasure_takes_the_differences_and_leaves_the_result(sparring, shop):
    start = {"orders": {"A": {"status": "planted"}}}
    done = sparring("run", shop(cases=[case("c", REFUND_A, initial_state=start)]), code=1)
    assert "planted" in done.out
    sparring("erase", "run", done.run_id, "--yes")
    left = sparring("show", done.run_id, "--json")
    assert [it["status"] for it in left.json["results"]] == ["failed"]
    for shown in (left, sparring("show", done.run_id), sparring("events", done.run_id)):
        assert "planted" not in shown.out and "orders.A" not in shown.out


def test_a_call_that_the_suite_mocks_is_no_part_of_the_expected_state(sparring, shop):
    asked = '#call weather {"city": "York"}\n#call refund {"order": "A"}'
    expected = [{"tool": "weather", "mock_responses": [{"response": "rain"}]}, REFUND_A]
    cases = [{"name": "c", "initial_message": asked, "expected_tool_calls": expected}]
    sparring("run", shop(cases=cases, agent={"model": "openai/agent", "tools": [{"name": "weather"}]}))


@pytest.mark.parametrize(
    ("expected", "message"),
    [
        ({"tool": "refund"}, "give the case expected_state"),
        ({"tool": "refund", "params_match": {"order": {"pattern": "A"}}}, "give the case expected_state"),
        (call("refnd", "A"), "a tool that the environment lacks"),
    ],
)
def test_an_expected_call_that_cannot_be_made_is_bad_input(sparring, shop, expected, message):
    suite = shop(cases=[case("c", expected_tool_calls=[expected])])
    assert message in sparring("run", suite, code=2).err
    assert message in sparring("judge", "latest", "--suite", suite, code=2).err
