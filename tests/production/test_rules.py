"""Masking, drafting and sampling, with no server."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from sparring.v1.conversation_pb2 import Verdict
from sparring.v1.production_service_pb2 import Monitor, ProductionConversation
from sparring.v1.suite_pb2 import Case
from sparring_channels.production.drafting import broken_part, draft_case
from sparring_channels.production.masking import Mask
from sparring_channels.production.sampling import allowance, sample_bound, sample_windows
from sparring_domain.agents.mock_queues import MockQueues
from sparring_domain.suite.received import checked_case


def masked(text):
    mask = Mask()
    mask.learn(text, is_said=True)
    return mask.text(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Ann.Lee+x@mail.example, or ann.lee+x@MAIL.example.",
            "person1@example.com, or person1@example.com.",
        ),
        ("+44 7700 900123 or 07700900123", "+44 7555 000001 or 07555000001"),
        ("(415) 555-2671", "(455) 500-0001"),
        # 4 at an odd place from the right doubles to 8, and so does 1 to 2: the check digit is 0.
        ("4111 1111 1111 1111, 4111111111111111", "4000 0000 0000 0010, 4000000000000010"),
        ("from 203.0.113.9. And 2001:db8:5::9", "from 192.0.2.1. And 2001:db8::2"),
        ("order A-482913 and 078-05-1120", "order A-555001 and 555-00-0002"),
        ("123e4567-e89b-12d3-a456-426614174000", "00000000-0000-4000-8000-000000000001"),
        (
            "Zoë here. My name is Zoë O'Neil and I am Late",
            "Name1 here. My name is Name1 Name2 and I am Name3",
        ),
        (
            "my name is ann, this is urgent, I'm NOT planning",
            "my name is Name1, this is urgent, I'm NOT planning",
        ),
    ],
)
def test_a_personal_detail_gets_a_stand_in_of_its_form(text, expected):
    assert masked(text) == expected


def test_dates_times_amounts_and_small_numbers_stay():
    text = "On 2026-01-31 at 12:30:05 or 31.01.2026, order 7 cost 1234567.50 or $250000, in version 1.2.3"
    assert masked(text) == text


def test_an_iban_stays_a_valid_one():
    spaced, plain = masked("GB82 WEST 1234 5698 7654 32, GB82WEST12345698765432").split(", ")
    assert (spaced.replace(" ", ""), plain[4:]) == (plain, "000000000000000001")
    assert int(f"{plain[4:]}1611{plain[2:4]}") % 97 == 1


def test_a_drafts_mocks_still_match_and_its_checks_are_those_that_failed():
    arguments = {"phone": "+447700900123", "order": 48291377}
    result = {
        "name": "Ann Lee",
        "email": "ann@mail.example",
        "street": "1 Mill Lane",
        "items": [{"name": "Kettle"}],
    }
    asked = [
        {"id": it, "name": name, "arguments": json.dumps(arguments)}
        for it, name in (("a", "find"), ("b", "refund"))
    ]
    conversation = ProductionConversation(
        id="0" * 32,
        transcript=[
            {"role": "system", "content": "Be brief."},
            {"role": "user", "content": "ann here, on 07700 900123, about 48291377 to 1 mill lane"},
            {"role": "assistant", "tool_calls": asked},
            {"role": "tool", "tool_call_id": "b", "content": "done for Ann"},
            {"role": "tool", "tool_call_id": "a", "content": json.dumps(result)},
        ],
    )
    banned = ('"fine"', '"ann@mail.example"', '"staff@shop.example"')
    rubric = Case(
        checks=[{"type": "not_contains", "value_json": it} for it in banned],
        expected_tool_calls=[{"tool": "refund", "forbidden": True}],
    )
    results = [{"passed": True}, {}, {}, {"type": "tool_calls"}]
    draft = draft_case(conversation, broken_part(rubric, Verdict(checks=results)), "", Mask()).draft
    checked_case(draft, allows_python=False)
    assert list(draft.scripted_messages) == ["Name1 here, on 07555 000001, about 55500002 to Masked1"]
    mocks, again = MockQueues(draft.expected_tool_calls), {"phone": "+447555000001", "order": 55500002}
    assert mocks.take("refund", again) == '"done for Name1"'
    assert json.loads(mocks.take("find", again)) == (
        result | {"name": "Name1 Name2", "email": "person1@example.com", "street": "Masked1"}
    )
    assert [(it.tool, it.forbidden) for it in draft.expected_tool_calls] == [
        ("refund", True),
        ("find", False),
    ]
    assert [it.value_json for it in draft.checks] == ['"person1@example.com"', '"staff@shop.example"']


def test_the_sample_is_the_ids_below_its_share():
    ids = [f"{first:02x}" + "5" * 30 for first in range(256)]
    assert [sum(it < sample_bound(rate) for it in ids) for rate in (0, 0.25, 1)] == [0, 64, 256]


def test_a_batch_gets_what_is_left_of_the_days_count_and_cost():
    now, monitor = datetime.now(UTC), Monitor(daily_limit=10, daily_cost_limit_usd=1, quiet_seconds=60)
    spent = {"is_sample": True, "is_open": False, "opened_at": now - timedelta(hours=1)}
    spent |= {"conversation_ids": "abc", "cost_nano_usd": 250_000_000}
    assert allowance(monitor, [spent], now) == (7, 0.75)
    for stop in (
        {"cost_nano_usd": 10**9},
        {"is_open": True},
        {"opened_at": now},
        {"conversation_ids": "x" * 11},
    ):
        assert allowance(monitor, [spent | stop], now)[0] == 0


@pytest.mark.parametrize(
    ("rates", "bounds"),
    [
        ((0.5, 0.5), ["800000000000", "800000000000"]),
        ((0.5, 1), ["800000000000", "g"]),
        ((1, 0.25), ["400000000000", "400000000000"]),
        ((1, 0, 1), ["g", "000000000000", "g"]),
    ],
)
def test_saving_a_monitor_keeps_the_earlier_draw_up_to_the_new_rate(rates, bounds):
    times = [datetime(2031, 1, 1, hour, tzinfo=UTC) for hour in range(len(rates) + 1)]
    history = [
        (at, Monitor(sample_rate=rate, quiet_seconds=60)) for at, rate in zip(times, rates, strict=False)
    ]
    starts = [it - timedelta(minutes=1) for it in times]
    assert sample_windows(history, times[-1]) == list(zip(starts, times[1:], bounds, strict=False))
