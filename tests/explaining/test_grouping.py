"""Which of the judge's reasons are one group, and which of a model's quotes are kept."""

import json

import pytest

from sparring.v1.cause_pb2 import Cause
from sparring.v1.conversation_pb2 import Failure, MetricScore, Turn, Verdict
from sparring.v1.suite_pb2 import Agent, Case, RunConfig
from sparring_domain.causes.advice import advice_request, read_advice_reply
from sparring_domain.causes.analysis import Analysis
from sparring_domain.causes.meaning import any_embedder, same_in_meaning
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.causes.wordings import Wordings
from sparring_domain.judging.errors import Unreadable


def unmet(statement, reason):
    return Verdict(expected_outcome_results=[{"statement": statement, "justification": reason}])


def coded(metric, code):
    return Verdict(decided_by="threshold", metric_scores=[MetricScore(metric=metric, failure_code=code)])


def findings(verdicts, cases=None):
    analysis, wordings = Analysis(len(verdicts), RunConfig()), Wordings()
    for slot, (verdict, case) in enumerate(zip(verdicts, cases or range(len(verdicts)), strict=True)):
        conversation = Conversation(Case(), [], "failed", verdict, Failure())
        analysis.put(slot, case, conversation)
        wordings.put(slot, case, conversation, RunConfig())
    return analysis.grouped_findings(wordings)


def groups(*arguments):
    attribution = findings(*arguments).attribution
    return [list(attribution.slots_showing(it.id)) for it in attribution.causes if it.kind == "reason"]


@pytest.fixture
def no_embedder(monkeypatch, tmp_path):
    monkeypatch.setenv("SPARRING_EMBEDDER", str(tmp_path))


def test_with_no_embedder_spellings_of_a_code_are_one_group_across_metrics(no_embedder):
    codes = [
        ("a", "wrong_tool"),
        ("a", "wrong_date"),
        ("b", "Wrong-Tool"),
        ("a", "toolWrong"),
        ("a", "E41"),
        ("b", "E42"),
    ]
    assert groups([coded(*it) for it in codes]) == [[0, 2, 3]]


def test_one_outcome_is_split_by_its_reasons_whatever_ids_they_quote(no_embedder):
    reasons = [f"The agent did not verify the owner of order W{n}." for n in (1, 2)]
    reasons += [f"It refunded ${n} too much money." for n in (5, 70)] + [
        "It verified the owner of the order."
    ]
    assert sorted(groups([unmet("It helps", it) for it in reasons])) == [[0, 1], [2, 3]]


def test_what_says_nothing_new_is_no_group(no_embedder):
    assert groups([unmet(f"Rule {n}", "The outcome was not met.") for n in range(3)]) == []
    assert groups([unmet("It helps", "It quoted the wrong price.")] * 3) == []
    assert groups([unmet(f"Rule {n}", "It quoted the wrong price.") for n in range(2)], [0, 0]) == []


def test_checks_that_differ_only_in_a_number_are_a_group_that_goes_before_them(no_embedder):
    values = [
        *(f"Order W{n} has shipped" for n in (1, 20, 300)),
        "hunter2",
        "hunter3",
        "hunter4",
        "1",
        "2",
        "3",
    ]
    verdicts = [
        Verdict(checks=[{"type": "contains", "detail": f'expected to contain "{it}"; no'}]) for it in values
    ]
    causes = findings(verdicts).attribution.causes
    assert (causes[0].title, causes[0].failed_count) == ('Failed the check contains "Order # has shipped"', 3)
    assert [it.group_id for it in causes[1:]] == [""] * 6 + [causes[0].id] * 3


def test_a_providers_embedder_is_not_called_unasked(monkeypatch):
    monkeypatch.setenv("SPARRING_EMBEDDER", "openai/embedder")
    monkeypatch.setattr("sparring_providers.embedders.provider.ProviderEmbedder.embed", pytest.fail)
    assert findings([coded("a", "wrong_tool"), coded("a", "incorrect_tool")]).grouped_by == "words"


def test_the_embedder_joins_synonyms_and_keeps_opposites_apart():
    codes = ["missed_escalation", "no_escalation", "unnecessary_escalation", "too_long", "too_short"]
    codes += ["wrong_tool", "incorrect_tool", "missing_tool"]
    found = same_in_meaning(any_embedder(), codes, are_codes=True)
    assert sorted(map(sorted, found)) == [[0, 1], [2], [3], [4], [5, 6], [7]]


TURNS = [
    Turn(index=0, role="user", content="Refund me"),
    Turn(
        index=1,
        role="assistant",
        content="Sure.\n  I\u2019ve refunded $90.",
        tool_calls=[{"name": "refund", "arguments": '{"n": 90}'}],
    ),
    Turn(index=2, role="user", content="No!"),
]
TALK = Conversation(Case(name="a"), TURNS, "failed", Verdict(), Failure())


@pytest.mark.parametrize(
    ("conversation", "turn", "text", "kept"),
    [
        (1, 1, "Sure. I've refunded", "Sure. I\u2019ve refunded"),
        ("1", "1", 'refund({"n": 90})', 'refund({"n": 90})'),
        (1, 2, "No!", "No!"),
        (1, 0, "Sure. I've refunded", None),
        (1, 1, "I've refunded $900", None),
        (1, 1, "e", None),
        (1, 1, "", None),
        (1, 9, "Refund me", None),
        (0, 0, "Refund me", None),
        (1, None, 5, None),
    ],
)
def test_a_quote_is_kept_only_if_its_turn_has_it(conversation, turn, text, kept):
    quote = {"conversation": conversation, "turn": turn, "text": text}
    reply = json.dumps({"name": "Overpays", "fix": "Cap it.", "quotes": [quote]})
    advice = read_advice_reply(f"```json\n{reply}\n```", "m", [TALK])
    assert ([it.quote for it in advice.quotes], advice.dropped_quote_count) == (
        ([kept], 0) if kept else ([], 1)
    )


@pytest.mark.parametrize(
    "reply", ["", "{}", '{"name": "a", "fix": " "}', '{"name": 1, "fix": "b"}', '{"fix": "b']
)
def test_a_reply_with_no_name_or_no_fix_is_unreadable(reply):
    with pytest.raises(Unreadable):
        read_advice_reply(reply, "m", [TALK])


def test_a_long_conversation_is_cut_to_its_opening_and_the_turns_around_the_fault():
    turns = [Turn(index=n, role="user", content="word " * 5000) for n in range(500)]
    _, material = advice_request(Cause(examples=[{"turn": 300}]), [TALK._replace(turns=turns)], Agent())
    shown = [it["turn"] for it in json.loads(material)["examples"][0]["turns"]]
    assert shown[0] == 0 and {299, 300, 301} <= set(shown) and len(material) < 14_000
