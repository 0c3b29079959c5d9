import base64
import hashlib

import pytest

from sparring.v1.conversation_pb2 import Turn
from tests.report.page import AS_SHOWN, HOSTILE, page_of
from tests.report.samples import MOMENT, error, failed_check, low_score, passed, result, run, saying


def test_the_verdict_comes_first_then_failures_then_charts_then_transcripts():
    failing = run(passed_count=1, failed_count=1, cases_passed=False, cases_pass_rate_pct=50)
    text = page_of(failing, [passed(case="Greeting"), failed_check()]).text
    parts = [
        "Failed 1 passed, 1 failed. Cases gate failed: 50% passed, 100% needed.",
        "Failed the check not_contains 1 failure Refund repetition 0, turn 3",
        'the reply holds "As an AI" Turn 3, agent: As an AI',
        "Over 2 cases, with 95% intervals",
        'calls lookup {"order_id": "A-17"} 2 tool lookup returns {"ok":true}',
        "passed Greeting",
    ]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("whole", "headline"),
    [
        (run(cases_passed=True), "Passed"),
        (run(cases_passed=False, error_count=1), "Failed, with errors"),
        (run(cases_passed=True, baseline_gate={"status": "untrustworthy"}), "Undecided"),
        (run(status="cancelled", cases_passed=True), "Not finished"),
        (run(kind="imported", cases_passed=False, pass_rate=0.42), "42% passed"),
        (run(kind="imported"), "Not graded"),
    ],
)
def test_the_headline_claims_no_more_than_the_gates(whole, headline):
    assert f'<p class="headline">{headline}</p>' in page_of(whole, []).source


def test_markup_and_control_characters_stay_text_wherever_they_are():
    page = page_of(*saying(HOSTILE))
    page.assert_is_inert()
    assert f"0 user {AS_SHOWN} 1 agent" in page.text
    assert f"Error agent: {AS_SHOWN}" in page.text


def test_the_policy_allows_only_the_pages_own_style_and_script():
    page = page_of(run(), [passed()])
    style, script = (
        base64.b64encode(hashlib.sha256(page.code[tag].encode()).digest()).decode()
        for tag in ("style", "script")
    )
    policy = page.values("content")[0]
    assert policy.startswith(f"default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}';")


def test_an_agents_address_is_not_passed_around():
    assert "127.0.0.1" not in page_of(run(), [passed()]).source


def test_only_turns_that_a_reason_points_at_are_marked():
    page = page_of(run(), [failed_check(), low_score(), passed()])
    assert [turn["id"] for turn in page.of_class("faulted")] == ["c0-3", "c1-1"]
    assert "Faulted: tool_routing 0/5 (missing_tool)" in page.text
    # The judge also named a turn 99, which must not become a dead link.
    page.assert_is_inert()


def test_errors_that_differ_only_in_a_measure_share_a_cause_and_the_commonest_is_first():
    errors = [error(f"no answer in {seconds} s", case=f"c{seconds}") for seconds in (30, 31, 32)]
    page = page_of(run(), [low_score(), *errors])
    assert len(page.of_class("group")) == 2
    assert page.text.index("Agent: no answer in 30 s 3 conversations") < page.text.index(
        "Scored low on tool_routing (missing_tool) 1 failure"
    )


def test_a_reply_of_five_megabytes_keeps_its_start_and_end():
    page = page_of(run(), [failed_check(reply=f"START{'x' * 4_999_992}END")])
    assert len(page.source) < 50_000
    assert "STARTxxx" in page.text
    assert "4,990,000 characters left out" in page.text
    assert "xxxEND" in page.text


def test_an_endless_conversation_keeps_its_faulted_turn_and_both_ends():
    long = failed_check()
    long.verdict.checks[1].turns[0] = 500
    del long.transcript[:]
    long.transcript.extend(Turn(index=n, role="user", content=f"<{n}>{'.' * 5000}") for n in range(1000))
    page = page_of(run(), [long])
    assert len(page.of_class("turn")) == 200
    assert all(part in page.text for part in ("<0>", "<500>", "<999>", "400 turns left out"))
    assert len(page.source) < 400_000


def test_a_large_run_keeps_failures_first_and_a_late_cause_and_says_what_it_left_out():
    results = [*[passed()] * 310, *[failed_check()] * 1020, error("late"), result("skipped")]
    page = page_of(run(), results)
    assert page.values("data-status") == ["failed"] * 1000 + ["error"] + ["passed"] * 300
    assert "holds 1,301 of 1,332 transcripts. Not included: 10 passed, 20 failed, 1 skipped." in page.text
    assert "Failed the check not_contains 1,020 failures" in page.text
    page.assert_is_inert()


def test_a_report_of_some_cases_says_that_its_verdict_is_of_all():
    whole = run()
    whole.progress.total = 40
    assert "of all 40 conversations; the rest of this report is of 1." in page_of(whole, [passed()]).text


def test_a_reviewers_override_is_the_cause_and_the_judges_verdict_stays_beside_it():
    overridden = low_score(score=90)
    overridden.verdict.decided_by = "review"
    review = overridden.verdict.review
    review.status, review.reviewer, review.note = "overridden", "local", "Rude."
    review.judge_passed, review.judge_decided_by = True, "threshold"
    text = page_of(run(), [overridden]).text
    assert "Failed in review 1 failure Refund repetition 0, turn 3 Rude." in text
    assert "The judge passed it (threshold); overridden by local: Rude." in text


def test_a_run_whose_transcripts_were_erased_says_so():
    whole = run()
    whole.transcripts_erased_at.seconds = MOMENT["seconds"]
    assert "was erased on 2026-01-02" in page_of(whole, [passed()]).text
