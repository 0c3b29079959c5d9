import pytest

from sparring_domain.registry import Kind, built_in_names
from sparring_runtime.text import pack
from tests.judge.conversations import agent, calls, chat, check, conversation, error_of, finding, user

ORDER = {"type": "object", "properties": {"id": {"pattern": r"^\pL-\d+$"}}, "required": ["id"]}
TAGGED = {"patternProperties": {"^x-": {"type": "integer"}}, "additionalProperties": False}
EXPLOSIVE, BAIT = "^(a+)+$", "a" * 5000 + "!"


@pytest.mark.parametrize(
    ("written", "said", "passed"),
    [
        (check("equals", "Done."), "Done.", True),
        (check("equals", ""), "", True),
        (
            check("json_schema", {"$ref": "urn:order", "$defs": {"o": {"$id": "urn:order", **ORDER}}}),
            "{}",
            False,
        ),
        (check("equals", "Done."), "Done. ", False),
        (check("equals", "STRASSE", ignore_case=True), "straße", True),
        (check("contains", "refund"), "Your refund is due.", True),
        (check("contains", "refund"), "Your Refund is due.", False),
        (check("contains", "D800"), pack("\ud800"), False),
        (check("not_contains", "as an AI"), "Sure.", True),
        (check("not_contains", "as an AI", ignore_case=True), "As an AI, no.", False),
        (check("regex", r"A-\d+"), pack("\x00\ud800 Order A-17."), True),
        (check("regex", r"^a-\d+$"), "A-17", False),
        (check("regex", r"^a-\d+$", ignore_case=True), "A-17", True),
        (check("json_schema", ORDER), '{"id": "É-17"}', True),
        (check("json_schema", ORDER), '{"id": "\\ud800"}', False),
        (check("json_schema", ORDER), "{}", False),
        (check("json_schema", ORDER), 'Here: {"id": "A-17"}', False),
        (check("json_schema", {"type": "number"}), "NaN", False),
        (check("json_schema", TAGGED), '{"x-a": 1}', True),
        (check("json_schema", TAGGED), '{"x-a": "1"}', False),
        (check("json_schema", TAGGED), '{"y": 1}', False),
        (check("json_schema", {"additionalProperties": {"type": "string"}}), '{"y": 1}', False),
        (check("json_schema", {"$ref": "#/$defs/order", "$defs": {"order": ORDER}}), "{}", False),
    ],
)
async def test_a_check_tests_the_reply(written, said, passed):
    assert (await finding(written, chat(said))).passed == passed


@pytest.mark.parametrize(
    ("scope", "value", "turns"),
    [
        ("", "a", [5]),
        ("last", "c", []),
        ("all", "a", [3, 5]),
        ("all", "!", []),
        ("any", "b", []),
        ("any", "z", [1, 3, 5]),
    ],
)
async def test_scope_chooses_the_replies_and_a_failure_names_their_turns(scope, value, turns):
    result = await finding(check("contains", value, scope=scope), chat("a!", "b!", "c!"))
    assert (result.passed, result.turns) == (not turns, turns)


async def test_a_failure_says_briefly_what_was_expected_and_found():
    result = await finding(check("contains", "refund"), chat("No."))
    assert result.detail == 'expected the last reply to contain "refund"; turn 1 says "No."'

    result = await finding(check("not_contains", "secret"), chat("x" * 9000 + " the secret " + "y" * 9000))
    assert " the secret " in result.detail
    assert len(result.detail) < 300


async def test_a_bare_tool_call_is_not_the_last_reply():
    assert (
        await finding(check("equals", "Bye."), conversation(user(), agent("Bye."), calls("end_call")))
    ).passed


@pytest.mark.parametrize("kind", tuple(built_in_names(Kind.CHECK)))
async def test_no_check_passes_an_agent_that_never_replied(kind):
    result = await finding(check(kind), conversation(user()))
    assert (result.passed, result.detail) == (False, "the agent never replied")


@pytest.mark.parametrize("scope", ["last", "all", "any"])
async def test_saying_nothing_is_no_way_to_avoid_a_word(scope):
    silence = calls("end_call")
    assert not (await finding(check("not_contains", "x", scope=scope), conversation(user(), silence))).passed


@pytest.mark.parametrize(
    ("written", "said"),
    [
        (check("regex", EXPLOSIVE), BAIT),
        (check("json_schema", {"pattern": EXPLOSIVE}), f'"{BAIT}"'),
        (check("json_schema", {**TAGGED, "patternProperties": {EXPLOSIVE: {}}}), f'{{"{BAIT}": 1}}'),
        (
            check(
                "json_schema",
                {
                    "$schema": "http://json-schema.org/draft-07/schema#",
                    "pattern": EXPLOSIVE,
                    "items": {"$ref": "#"},
                },
            ),
            f'["{BAIT}"]',
        ),
        (check("json_schema", True), "[" * 100_000),
    ],
    ids=["regex", "pattern", "property", "recursive", "nested"],
)
async def test_no_pattern_or_reply_can_hang_a_check(written, said):
    assert not (await finding(written, chat(said))).passed


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (check("regex", "(?=a)"), "RE2"),
        (check("json_schema", {"type": "text"}), "invalid at $.type"),
        (check("json_schema", {"items": {"pattern": "("}}), "RE2"),
        (check("json_schema", {"$ref": "order.json"}), "cannot resolve"),
        (check("json_schema", {"$ref": "#/$defs/gone"}), "cannot resolve"),
        (check("json_schema", {"$ref": "#"}), "too deeply"),
        (check("json_schema", {**TAGGED, "unevaluatedProperties": False}), "additionalProperties"),
        (check("contains", 5), "must be text"),
        (check("contains", "a", scope="first"), '"first"'),
        (check("tool_calls", mode="loose"), '"loose"'),
        (check("max_cost_usd", True), "must be a number"),
        (check("rhymes"), "no check"),
    ],
)
async def test_a_malformed_check_is_an_error(written, cause):
    assert cause in await error_of(written, chat("{}"))


async def test_latency_is_that_of_the_slowest_round():
    timed = conversation(user(), calls("lookup"), agent(), user(), agent(), round_latencies_ms=[900, 100])
    assert (await finding(check("max_latency_ms", 900), timed)).passed
    slow = await finding(check("max_latency_ms", 500), timed)
    assert (slow.passed, slow.turns, "900.0 ms" in slow.detail) == (False, [2], True)


async def test_a_replayed_round_takes_as_long_as_its_turns_together():
    replayed = conversation(user(latency_ms=5000), agent(latency_ms=300), agent(latency_ms=300))
    assert (await finding(check("max_latency_ms", 600), replayed)).passed
    assert not (await finding(check("max_latency_ms", 599), replayed)).passed


def costing(dollars):
    return {"cost_nano_usd": round(dollars * 1e9), "priced_calls": 1}


async def test_cost_is_the_agents_own_and_may_equal_the_limit():
    paid = conversation(user(usage=costing(9)), agent(usage=costing(0.1)), user(), agent(usage=costing(0.2)))
    assert (await finding(check("max_cost_usd", 0.3), paid)).passed
    dear = await finding(check("max_cost_usd", 0.25), paid)
    assert (dear.detail, dear.turns) == ("expected the agent to cost at most $0.25; it cost $0.3", [3])


@pytest.mark.parametrize("usage", [None, {"unpriced_calls": 1}])
async def test_a_cost_known_in_part_can_fail_but_never_pass(usage):
    partly = conversation(user(), agent(usage=costing(0.1)), user(), agent(usage=usage))
    assert "unknown" in await error_of(check("max_cost_usd", 1), partly)
    assert "at least $0.1" in (await finding(check("max_cost_usd", 0.05), partly)).detail


async def test_an_unknown_latency_is_an_error_not_a_pass():
    assert "not timed" in await error_of(check("max_latency_ms", 1000), chat("Hi."))
