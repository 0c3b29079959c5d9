import json

import pytest

from sparring.v1.conversation_pb2 import ToolCall, Turn, Usage, Verdict
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.jobs.side_calls import choose_model
from sparring_orchestrator.replays.forking import forked_case
from sparring_orchestrator.replays.shrink.targets import scripted_case, shows, targets_of
from sparring_providers.embedders.provider import ProviderEmbedder
from sparring_resource.drafts.briefs import Brief, uncovered_tools
from sparring_resource.drafts.duplicates import DuplicateFilter
from sparring_resource.drafts.reply import BadReply, draft_from
from sparring_resource.vectors.settings import read_settings
from sparring_runtime.hosting.refusals import Refusal

ENDPOINT = RunConfig(agent={"endpoint": {"url": "http://127.0.0.1/agent"}})
JUDGED = RunConfig(judge={"model": {"model": "openai/judge"}, "pass_threshold": 75})
TRANSCRIPT = [
    Turn(index=0, role="user", content="Where is my order?", usage=Usage(total_tokens=5)),
    Turn(index=1, role="assistant", tool_calls=[ToolCall(id="a", name="find")], latency_ms=3),
    Turn(index=2, role="tool", content="{}", tool_call_id="a"),
    Turn(index=3, role="assistant", content="On its way.", latency_ms=4, usage=Usage(total_tokens=9)),
    Turn(index=4, role="user", content="Thanks."),
    Turn(index=5, role="assistant", content="Bye."),
]
REPLY = {"message": "Where is it?", "name": "Lost", "outcome": "It is found.", "reply_contains": "found"}


@pytest.mark.parametrize("turn", [2, 3])
def test_an_endpoint_cannot_be_forked_inside_a_round(turn):
    with pytest.raises(Refusal, match=r"inside a round.*fork at 1,"):
        forked_case(Case(), TRANSCRIPT, turn, ENDPOINT)


def test_a_fork_past_the_end_is_refused():
    with pytest.raises(Refusal, match="can be forked at 0 to 6"):
        forked_case(Case(), TRANSCRIPT, 7, ENDPOINT)


def test_a_recording_with_nobody_to_play_its_user_goes_on_with_what_the_user_said():
    fork = forked_case(Case(), [Turn(role="system", content="The old prompt."), *TRANSCRIPT], 5, ENDPOINT)
    assert [turn.role for turn in fork.history] == ["user", "assistant", "tool", "assistant"]
    assert fork.scripted_messages == ["Where is my order?", "Thanks."]


def test_a_shrunk_case_tests_for_the_chosen_failure_alone():
    checks = [{"type": "contains", "value_json": '"a"'}, {"type": "not_contains", "value_json": '"b"'}]
    calls = [{"tool": "find", "mock_responses": [{"response_json": "1"}]}, {"tool": "refund"}]
    outcomes = [{"statement": "Polite."}, {"statement": "Right."}]
    case = Case(name="one", checks=checks, expected_outcomes=outcomes, expected_tool_calls=calls)
    verdict = Verdict(
        checks=[{"type": "contains", "passed": True}, {"type": "not_contains"}],
        expected_outcome_results=[outcomes[0] | {"passed": True}, outcomes[1]],
    )
    assert targets_of(case, verdict) == {
        "check:1": 'the check not_contains "b"',
        "outcome:1": 'the outcome "Right."',
    }
    by_check, by_outcome = (scripted_case(case, TRANSCRIPT, [4], it) for it in ("check:1", "outcome:1"))
    assert by_check.scripted_messages == ["Thanks."]
    assert ([it.type for it in by_check.checks], by_check.expected_outcomes) == (["not_contains"], [])
    assert (by_outcome.checks, [it.statement for it in by_outcome.expected_outcomes]) == ([], ["Right."])
    assert [call.tool for call in by_check.expected_tool_calls] == ["find"]


def test_another_failure_or_an_error_is_not_the_failure():
    missed_a_call = Verdict(checks=[{"type": "contains", "passed": True}, {"type": "tool_calls"}])
    scores = [{"metric": "tone", "score": 5}, {"metric": "facts", "score": 1}]
    scored_low = Verdict(decided_by="threshold", metric_scores=scores)
    assert not shows("check:0", missed_a_call, JUDGED)
    assert [shows(f"metric:{it}", scored_low, JUDGED) for it in ("tone", "facts")] == [False, True]
    for target in ("check:0", "outcome:0", "finding:leak", "metric:tone"):
        assert not shows(target, Verdict(), JUDGED)


def test_a_tool_is_covered_only_by_a_live_case_that_expects_its_call():
    agent = RunConfig(agent={"tools": [{"name": name} for name in "abc"]}).agent
    cases = [
        Case(status="draft", expected_tool_calls=[{"tool": "a"}, {"tool": "b", "forbidden": True}]),
        Case(status="archived", expected_tool_calls=[{"tool": "c"}]),
    ]
    assert [tool.name for tool in uncovered_tools(agent, cases)] == ["b", "c"]


def test_a_draft_has_an_outcome_with_a_judge_and_a_check_without():
    reply = f"<think>{{}}</think>```json\n{json.dumps(REPLY)}\n```"
    judged, checked = (draft_from(reply, Brief(""), it, "m", {"Lost"}) for it in (JUDGED, ENDPOINT))
    assert (judged.name, judged.expected_outcomes[0].statement) == ("Lost 2", "It is found.")
    assert (checked.expected_outcomes, checked.checks[0].value_json) == ([], '"found"')


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ("Sure!", "not a JSON object"),
        (json.dumps(REPLY | {"message": ["a"]}), 'no "message"'),
        (json.dumps(REPLY | {"reply_contains": None}), "nothing to decide it"),
    ],
)
def test_a_bad_reply_is_no_draft(reply, cause):
    with pytest.raises(BadReply, match=cause):
        draft_from(reply, Brief(""), ENDPOINT, "m", ())


def test_a_suites_key_never_goes_to_another_providers_writer():
    config = RunConfig(judge={"model": {"model": "openai/judge", "api_key": "${KEY}"}})
    keys = [choose_model(config, name).api_key for name in ("", "openai/other", "anthropic/other")]
    assert keys == ["${KEY}", "${KEY}", ""]


async def test_embeddings_catch_a_rewording_that_words_miss(monkeypatch):
    meanings = {"Where is my order?": [2, 0], "Has the parcel shipped?": [3, 0.1], "Cancel it.": [0, 1]}
    monkeypatch.setattr(ProviderEmbedder, "embed", lambda _, texts: [meanings[it] for it in texts])
    admitted = {}
    for settings in ({"SPARRING_EMBEDDER": "stand-in"}, {"SPARRING_DUPLICATE_SIMILARITY": "off"}):
        likeness = DuplicateFilter(read_settings(settings))
        await likeness.learn(["Where is my order?"])
        asked = ("where is my ORDER", "Has the parcel shipped?", "Cancel it.")
        admitted[likeness.method] = [await likeness.admit(text) for text in asked]
    assert admitted == {"embeddings": [False, False, True], "words": [False, True, True]}
