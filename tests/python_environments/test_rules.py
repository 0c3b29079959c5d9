from __future__ import annotations

import datetime
import enum
from copy import deepcopy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

import pytest
from pydantic import BaseModel

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.environment_pb2 import ObservedCall
from sparring.v1.events_pb2 import ConversationRecorded
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.checks.evidence import Evidence
from sparring_domain.environments.seen_calls import with_seen_calls
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.suite.received import BadFields, checked_case, checked_config
from sparring_domain.suite.writing import SUITE_FILE, suite_files
from sparring_kinds.battle.spec import BadBattle, BattleRules, Contender, battle_config
from sparring_orchestrator.replays.shrink.targets import shows
from sparring_providers.user_code.child.method_tools import BadArgument, method_tools
from sparring_providers.user_code.child.state_changes import ABSENT
from sparring_providers.user_code.child.state_tracking import StateTracker
from tests.python_environments.playing import START, python, suite_of

if TYPE_CHECKING:
    from decimal import Context


class Size(enum.Enum):
    SMALL = "s"


@dataclass
class Item:
    size: Size
    count: int = 1


class Address(BaseModel):
    city: str


class Store:
    def order(
        self, items: list[Item], to: Address, day: datetime.date | None = None, how: Literal["post"] = "post"
    ):
        """Places an order.

        Args:
            items: What to buy,
                in any order.
            to (Address): Where it goes.
        """

    def note(self, text: Annotated[str, "Any words"], other: Context | None = None): ...
    def helper(self, anything): ...
    def _private(self, text: str): ...
    def state(self): ...


def test_a_typed_public_method_is_described_by_its_signature_and_docstring():
    tools = method_tools(Store)
    assert list(tools) == ["order", "note"]
    size = {"type": "string", "enum": ["s"]}
    item = {
        "type": "object",
        "properties": {"size": size, "count": {"type": "integer"}},
        "required": ["size"],
    }
    address = {"type": "object", "properties": {"city": {"type": "string"}}, "required": ["city"]}
    assert tools["order"].schema["function"] == {
        "name": "order",
        "description": "Places an order.",
        "parameters": {
            "type": "object",
            "properties": {
                "items": {"description": "What to buy, in any order.", "type": "array", "items": item},
                "to": {"description": "Where it goes.", **address},
                "day": {"anyOf": [{"type": "string", "format": "date"}, {"type": "null"}]},
                "how": {"type": "string", "enum": ["post"]},
            },
            "required": ["items", "to"],
        },
    }
    properties = tools["note"].schema["function"]["parameters"]["properties"]
    assert properties == {"text": {"type": "string", "description": "Any words"}, "other": {}}


def test_arguments_become_what_their_types_say():
    order = method_tools(Store)["order"]
    given = {"items": [{"size": "s", "count": 2.0}], "to": {"city": "Oslo"}, "day": "2025-03-04"}
    assert order.fitted(given) == {
        "items": [Item(Size.SMALL, 2)],
        "to": Address(city="Oslo"),
        "day": datetime.date(2025, 3, 4),
    }
    for wrong in (
        {"items": [{}]},
        {"items": [{"size": "s", "count": True}]},
        {"to": {}},
        {"how": "air"},
        {"x": 1},
    ):
        with pytest.raises(BadArgument):
            order.fitted(given | wrong)


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("flag", True, [(("flag",), 1, True)]),
        ("flag", 1.0, []),
        ("items", (1, 2), []),
        ("items", {2, 1, 3}, [(("items", 2), ABSENT, 3)]),
        ("by_id", {7: "a"}, []),
        ("by_id", {"7": "a", 8: "b"}, [(("by_id", "8"), ABSENT, "b")]),
        ("day", datetime.date(2025, 1, 2), [(("day",), ABSENT, "2025-01-02")]),
    ],
)
def test_a_live_state_changes_only_where_its_json_does(key, value, expected):
    state = {"flag": 1, "items": [1, 2], "by_id": {"7": "a"}}
    tracker = StateTracker(state)
    state[key] = value
    assert tracker.changes(state, {})[0] == expected


def test_calls_are_replayed_in_the_order_of_their_effects_however_they_are_reported():
    def call(name, arguments="{}"):
        return {"id": name, "name": name, "arguments": arguments}

    turns = [
        Turn(role="assistant", tool_calls=[call("b"), call("a", '{"x": 1}'), call("lie")]),
        *(Turn(role="tool", tool_call_id=it) for it in ("b", "a", "lie")),
        Turn(role="assistant", content="Done"),
    ]
    order = ["first", "a", "between", "b", "last"]
    seen = [(ObservedCall(name=it, arguments_json="{}"), "ok") for it in order]
    joined, never_arrived = with_seen_calls(turns, seen, {*order, "lie"}, 1)
    assert [it.name for turn in joined for it in turn.observed_calls] == order
    shown = [(it.name, it.arguments) for turn in joined for it in turn.tool_calls]
    assert sorted(shown) == sorted((it, "{}") for it in [*order, "lie"])
    assert (joined[-1].content, never_arrived) == ("Done", ["lie"])


@pytest.mark.parametrize(
    ("environment", "case", "cause"),
    [
        ("Shop", {"faults": [{"tool": "refund"}]}, r"faults\[0\] needs error or delay_ms"),
        (
            "Shop",
            {"faults": [{"tool": "a", "delay_ms": 1, "takes_effect": True}]},
            "needs an error to report",
        ),
        ("Shop", {"faults": [{"tool": "a", "error": "x", "call": 0}]}, r"faults\[0\].call"),
        (None, {"faults": [{"tool": "a", "error": "x"}]}, "the agent runs its own tools; add an environment"),
        (None, {"initial_state": START}, "initial_state of .a. needs an environment"),
        ({"pyton": "a.py:A"}, {}, 'did you mean "python"'),
        (python("Shop") | {"now": "noon"}, {}, "use a time such as"),
        (python("Shop") | {"ignore": ["a["]}, {}, r"ignore\[0\] is not a path"),
        (python("Shop") | {"initial_state": "gone.json"}, {}, "names a file that does not exist"),
    ],
)
def test_bad_input_names_its_place(environment, case, cause):
    with pytest.raises(BadInput, match=cause):
        load_suite(suite_of(python("silent"), "Hi", environment=environment, case=case))


@pytest.mark.parametrize(
    ("made", "counts"),
    [
        ({}, True),
        ({"name": "other"}, False),
        ({"is_shared": True}, False),
        ({"is_error": True, "result": '{"error":"there is no tool named pay"}'}, False),
    ],
)
def test_a_users_call_meets_an_expected_call_only_of_a_tool_that_is_the_users_alone(made, counts):
    turn = Turn(role="user", observed_calls=[{"name": "pay", "by_user": True, "result": "paid"} | made])
    case = Case(expected_tool_calls=[{"tool": "pay"}])
    evidence = Evidence(case, ConversationRecorded(turns=[turn]), None, local=True)
    assert evidence.calls == [(0, "pay", {})] * counts


def test_a_shrink_keeps_the_difference_and_takes_no_other_for_it():
    def verdict(*differences):
        found = [{"path": path, "found_json": it, "changed_by": {"tool": by}} for path, it, by in differences]
        return Verdict(checks=[{"type": "state", "passed": not found, "differences": found}])

    twice, noted = ("refunded.A", "2", "refund"), ("note", '"Sorry"', "note")
    replays = {
        (twice,): True,
        (twice, ("note", '"So sorry"', "note")): True,
        (): False,
        (("refunded.A", "0", ""),): False,
        (("refunded.A", "1", "refund"),): False,
        (twice, ("paid", None, "")): False,
    }
    assert {
        it: shows("check:0", verdict(*it), RunConfig(), verdict(twice, noted)) for it in replays
    } == replays


def test_everything_passes_through_the_api_and_back_into_a_file(tmp_path):
    (tmp_path / "db.yaml").write_text("refunded: {A: 0}")
    case = {
        "initial_state": {},
        "faults": [{"tool": "refund", "call": "always", "error": "503", "delay_ms": 5, "takes_effect": True}],
        "user_calls": [{"tool": "pay", "arguments": {"amount": 1}}],
    }
    for state in ({"code": "007", "n": 1.5}, tmp_path / "db.yaml"):
        environment = python("Shop") | {
            "ignore": "id",
            "seed": 3,
            "now": "2030-01-01",
            "initial_state": state,
        }
        suite = load_suite(suite_of(python("silent"), "Hi", environment=environment, case=case))
        config, cases = (
            checked_config(suite.config, allows_python=True),
            [checked_case(suite.cases[0], allows_python=True)],
        )
        (tmp_path / SUITE_FILE).write_bytes(suite_files("s", "", config, cases)[SUITE_FILE])
        again = load_suite(tmp_path / SUITE_FILE)
        assert (again.config.environment, list(again.cases)) == (suite.config.environment, list(suite.cases))


def test_a_server_reads_no_class_and_no_file(tmp_path):
    (tmp_path / "db.json").write_text("{}")
    config = load_suite(suite_of({"endpoint": "http://agent.test"}, "Hi")).config
    with pytest.raises(BadFields, match="which a server does not run"):
        checked_config(config, allows_python=False)
    config = load_suite(
        suite_of({"endpoint": "http://agent.test"}, "Hi", environment={"http": "http://shop.test"})
    ).config
    config.environment.initial_state_file = str(tmp_path / "db.json")
    with pytest.raises(BadFields, match="must be a map"):
        checked_config(config, allows_python=False)


def test_two_agents_who_talk_to_each_other_cannot_share_an_environment():
    config = load_suite(suite_of(python("silent"), "Hi", judge={"model": "openai/judge"})).config
    contenders = [Contender(name=it, agent=deepcopy(config.agent)) for it in "ab"]
    assert battle_config(config, contenders, BattleRules()).environment == config.environment
    with pytest.raises(BadBattle, match="is for one agent"):
        battle_config(config, contenders, BattleRules(mode="adversarial"))
