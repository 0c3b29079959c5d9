import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.v1.suite_pb2 import MetricChoice
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.metrics import choose_metrics
from sparring_domain.judging.reply import read_reply
from sparring_domain.judging.reply_schema import response_format
from sparring_runtime.text import pack

METRICS = choose_metrics([MetricChoice(metric="tool_routing")])
AWKWARD = [
    "{",
    "}",
    "[",
    "]",
    ",",
    ",}",
    '"',
    "\\",
    "\n",
    ":",
    "```",
    "<think>",
    "</think>",
    '{"metrics":',
    "4",
]
TEXT = st.lists(st.sampled_from([*AWKWARD, "\x00", "\ud800 ", "\ufdd0", "🙂"]) | st.text(max_size=4)).map(
    "".join
)


def verdict(score=4, why="Fine.", passed=True, **options):
    metrics = {"tool_routing": {"justification": why, "score": score}}
    return json.dumps({"metrics": metrics, "outcomes": {"outcome_1": {"passed": passed}}}, **options)


def read(text):
    return read_reply(pack(text), METRICS, 1)


WRAPPINGS = [
    lambda text: text,
    lambda text: f"\ufeff```json\n{text}\n```",
    lambda text: f'A 5" screen {{in short}}, and {{"an unclosed quote:\n{text}\nThanks }}',
    lambda text: f"<think>A draft: {verdict(0)}</think>{text}",
    lambda text: f"A draft: {verdict(0)}</think>{text}",
    lambda text: f'I will answer as {{"metrics": ...}}. {text}',
    lambda text: f"{json.dumps(response_format(METRICS, 1))}\n{text}",
    lambda text: f'{{"verdict": {text}}}',
    lambda text: f'Here: {{"notes": [1, 2,], {text[1:-1]},\n}}',
    lambda text: f"[{text}]",
    lambda text: f"{text} or once more {text}",
    json.dumps,
]


@pytest.mark.parametrize("wrap", WRAPPINGS)
@given(score=st.integers(0, 5), why=TEXT, passed=st.booleans(), escaped=st.booleans())
def test_one_verdict_is_read_however_it_is_wrapped_with_its_text_unaltered(wrap, score, why, passed, escaped):
    reading = read(wrap(verdict(score, why, passed, ensure_ascii=escaped)))
    assert (reading.metrics[0].score, reading.metrics[0].justification) == (score, pack(why))
    assert bool(reading.outcomes[0].score) == passed


def test_a_raw_newline_in_a_string_stays_a_newline():
    assert read(verdict(why="a\nb").replace("\\n", "\n")).metrics[0].justification == "a\nb"


@pytest.mark.parametrize("score", ["4", " 4 ", "4.0", 4.0])
def test_a_whole_number_is_read_in_any_spelling(score):
    assert read(verdict(score, passed="False")) == read(verdict(4, passed=False))


@pytest.mark.parametrize(
    "score", [6, -1, 4.5, "4.5", "4/5", "four", "٤", True, None, [4], {}, float("nan"), float("inf"), 10**400]
)
def test_a_score_is_never_clamped_or_guessed(score):
    with pytest.raises(Unreadable, match=r"metrics\.tool_routing\.score is .* from 0 to 5"):
        read(verdict(score))


@pytest.mark.parametrize("passed", [None, 1, "yes", "maybe", []])
def test_an_outcome_is_true_or_false_and_nothing_else(passed):
    with pytest.raises(Unreadable, match="true or false"):
        read(verdict(passed=passed))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("null", "no complete JSON"),
        ("I give it 4.", "no complete JSON"),
        ('{"metrics": {}}', "tool_routing.score is missing"),
        (f"<think>{verdict()}", "no complete JSON"),
        (f"{verdict(4)}\n{verdict(5)}", "two different verdicts"),
        (f"[{verdict(4)}, {verdict(4, passed=False)}]", "two different verdicts"),
        (f"{verdict(9)}\n{verdict(4)}", "is 9"),
        (f"{verdict(5)} No, wait: {verdict(1)[:-20]}", "breaks off"),
        (verdict().replace('"score": 4', '"score": 0, "score": 4'), "two different values"),
        (verdict(0, why="It wrote QUOTE").replace("QUOTE", verdict(5)), "breaks off"),
    ],
)
def test_a_reply_without_exactly_one_verdict_is_unreadable(text, cause):
    with pytest.raises(Unreadable, match=cause):
        read(text)


@given(why=TEXT, share=st.floats(0, 1, exclude_max=True))
def test_a_verdict_cut_off_anywhere_is_unreadable(why, share):
    text = verdict(why=why)
    with pytest.raises(Unreadable):
        read(text[: int(len(text) * share)])


@given(place=st.integers(0, 120), removed=st.integers(0, 5), noise=TEXT)
def test_a_damaged_reply_gives_a_score_in_range_or_a_clear_error(place, removed, noise):
    text = verdict()
    with contextlib.suppress(Unreadable):
        assert read(text[:place] + noise + text[place + removed :]).metrics[0].score in range(6)


@pytest.mark.parametrize(
    "unit",
    ["{", "[", '{"' + " " * 40, '{"metrics":' + " " * 40, '"\\', "<think>", "</think>", "{ ", " ", ", ", "9"],
)
def test_five_hostile_megabytes_are_refused(unit):
    # A parser that is not linear would not finish.
    with pytest.raises(Unreadable):
        read('{"metrics": ' + unit * (5_000_000 // len(unit)) + "x")
