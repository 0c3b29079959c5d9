import io
import subprocess
import sys

import pytest
from rich.console import Console

from sparring.v1.conversation_pb2 import CheckResult, OutcomeResult, Verdict
from sparring.v1.run_pb2 import Progress, Run
from sparring_report.conversation import print_conversation
from sparring_report.html import HtmlFile
from sparring_report.progress import ProgressDisplay
from sparring_report.summary import Summary
from sparring_report.tables import print_rows, print_runs
from sparring_runtime.text import pack
from tests.explaining.analysed import explained
from tests.report import samples
from tests.report.page import written
from tests.report.samples import printed


def summarise(console, run, results, limit=20):
    run, results = explained(run, results)
    summary = Summary(console, run, limit=limit)
    for result in results:
        summary.add(result)
    summary.finish()


def summary(run, *results, limit=20):
    return printed(lambda console: summarise(console, run, results, limit))


def test_a_failure_has_its_reason_and_quotes_its_turn():
    text = summary(samples.run(), samples.failed_check(case="Late refund"))
    assert (
        'check not_contains: the reply holds "As an AI"\n    turn 3, agent: As an AI, I cannot refund.'
        in text
    )
    assert "sparring show r1 --case 'Late refund'" in text


def test_a_low_score_names_the_metrics_behind_it():
    text = summary(samples.run(), samples.low_score())
    assert "scored 68, below the threshold of 75" in text
    assert "tool_routing 0/5 (missing_tool): Never called refund.\n    turn 1, agent: [calls lookup(" in text
    assert "response_delivery" not in text


def test_a_near_miss_is_not_rounded_onto_its_threshold():
    assert "scored 74.99, below" in summary(samples.run(), samples.low_score(74.99))
    assert "99.99%" in summary(samples.run(pass_rate=0.9999))


def test_a_reason_with_no_turn_quotes_the_last_reply():
    verdict = Verdict(
        decided_by="outcomes",
        expected_outcome_results=[OutcomeResult(statement="refunded", justification="It refused.")],
        tool_call_comparison=CheckResult(type="tool_calls", detail="refund was not called"),
    )
    text = summary(samples.run(), samples.result("failed", verdict=verdict))
    assert 'outcome "refunded" not met: It refused.\n  tool calls: refund was not called' in text
    assert "ended at turn 3, agent: As an AI" in text


def test_repetitions_that_fail_alike_are_shown_once():
    text = summary(samples.run(), *(samples.failed_check(repetition=n) for n in range(3)))
    assert text.count("FAILED Refund") == 1
    assert "3 times: repetitions 0, 1, 2" in text


def test_failures_past_the_limit_are_counted():
    failures = [samples.failed_check(case=f"case {n}") for n in range(30)]
    assert summary(samples.run(), *failures, limit=2).count("FAILED case") == 2
    assert "28 more failures" in summary(samples.run(), *failures, limit=2)
    assert summary(samples.run(), *failures, limit=None).count("FAILED case") == 30


def test_one_cause_of_errors_is_said_once_with_a_count():
    down = [samples.error(f"HTTP 503 for request req_{n:012x}", case=f"case {n}") for n in range(500)]
    text = summary(
        samples.run(error_count=501), samples.error("HTTP 401 for request req_00000000000a"), *down
    )
    assert (text.count("HTTP 503"), text.count("HTTP 401")) == (1, 1)
    assert text.startswith(
        "Causes\n 1. ERROR Agent: HTTP 503 for request req_000000000000  500 conversations"
    )
    assert "sparring resume r1 --errors" in text


def test_the_figures_and_each_gate_are_shown():
    run = samples.run(
        passed_count=8,
        failed_count=2,
        pass_rate=0.8,
        pass_rate_interval=[0.4902, 0.9433],
        pass_hat_k=[0.8, 0.6],
        pass_at_k=[0.8, 1],
        cases_pass_rate_pct=80,
        cases_passed=False,
        weighted_metrics_score_pct=85,
        metrics_passed=True,
        warnings=["temperature was dropped"],
    )
    text = summary(run)
    assert "8 passed, 2 failed" in text
    assert "80% (95% interval 49% to 94.3%)" in text
    assert "k=1 80%, k=2 60%" in text
    assert "FAILED 80% passed, 100% needed" in text
    assert "PASSED mean score 85, 80 needed" in text
    assert "temperature was dropped" in text


def test_an_unknown_or_partial_cost_is_said_plainly():
    usage = {"total_agent_token_usage": {"unpriced_calls": 3}}
    assert "unknown: 3 calls had no known price" in summary(samples.run(**usage))
    assert "$0.0200, partial" in summary(
        samples.run(total_estimated_cost_usd=0.02, cost_is_partial=True, **usage)
    )


def test_a_run_cut_short_passes_no_gate_and_says_how_to_go_on():
    text = summary(samples.run("cancelled", status_reason="cost limit", cases_passed=True, skipped_count=4))
    assert "PASSED" not in text
    assert "4 skipped" in text
    assert "CANCELLED cost limit" in text
    assert "sparring resume r1\n" in text


def test_an_unfinished_run_is_counted_from_its_progress():
    assert "2 passed, 3 pending" in summary(
        Run(id="r1", status="running", progress={"total": 5, "passed": 2})
    )


def test_an_import_shows_no_gate():
    assert "gate" not in summary(samples.run(kind="imported", cases_passed=False))


def test_a_conversation_is_shown_whole_with_the_blamed_turn_marked():
    text = printed(lambda console: print_conversation(console, samples.failed_check(reply="one\ntwo")))
    assert 'calls lookup({"order_id": "A-17"})' in text
    assert ">  3 agent  one\n            two  (1 s)" in text
    assert 'FAIL  not_contains: the reply holds "As an AI" (turn 3)' in text


def test_rows_line_up_and_are_counted():
    rows = [{"name": "a", "n": 5, "tags": ["x"]}, {"name": "漢字漢", "n": 100, "tags": None}]
    assert printed(lambda console: print_rows(console, rows)).splitlines() == [
        "name      n  tags",
        'a         5  ["x"]',
        "漢字漢  100  NULL",
        "(2 rows)",
    ]


SCREENS = {
    "summary": lambda console, text: summarise(
        console, samples.run(), [samples.failed_check(text, case=text, reply=text), samples.error(text)]
    ),
    "conversation": lambda console, text: print_conversation(console, samples.failed_check(text, reply=text)),
    "runs": lambda console, text: print_runs(console, [Run(id="r1", name=pack(text))]),
    "rows": lambda console, text: print_rows(console, [{"a": pack(text)}]),
}


@pytest.mark.parametrize("screen", SCREENS)
def test_escapes_and_markup_stay_inert(screen):
    text = printed(lambda c: SCREENS[screen](c, samples.AWKWARD), force_terminal=True, color_system=None)
    assert not {"\x1b", "\x9b", "\x00", "\ud83d"} & set(text)
    assert "red]markup[/]" in text
    assert ":smile:" in text


@pytest.mark.parametrize("screen", SCREENS)
def test_a_terminal_that_knows_only_ascii_still_gets_the_text(screen):
    out = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    SCREENS[screen](Console(file=out), "café")
    assert b"caf?" in out.buffer.getvalue()


def test_plain_progress_is_at_most_a_line_every_five_seconds():
    out = io.StringIO()
    with ProgressDisplay(out, clock=iter(range(12)).__next__) as display:
        for done in range(12):
            display.update(Progress(total=20, passed=done))
    assert out.getvalue().splitlines() == [
        "0 of 20 conversations done",
        "5 of 20 conversations done: 5 passed",
        "10 of 20 conversations done: 10 passed",
    ]


def test_a_terminal_gets_a_live_bar(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    out = Terminal()
    with ProgressDisplay(out) as display:
        display.update(Progress(total=20, passed=3, errors=1))
    assert "4/20" in out.getvalue()
    assert "3 passed, 1 error" in out.getvalue()


def test_files_and_plain_progress_do_not_load_rich():
    modules = ", ".join(
        f"sparring_report.{name}" for name in ("result_file", "junit", "progress", "exit_code")
    )
    assert (
        subprocess.run(
            [sys.executable, "-c", f"import sys, {modules}; sys.exit('rich' in sys.modules)"]
        ).returncode
        == 0
    )


def test_a_reply_of_megabytes_is_shown_whole_and_summarised_briefly():
    result = samples.failed_check(reply="word\x1b\n" * 800_000)
    assert printed(lambda console: print_conversation(console, result)).count("word\\x1b\n") == 800_000
    assert len(summary(samples.run(), result)) < 1000


def test_a_cause_whose_title_was_erased_is_shown_by_its_general_one():
    run = samples.run()
    run.explanation.causes.add(kind="check", general_title="Failed the check contains", failed_count=2)
    assert "1. Failed the check contains" in summary(run)
    assert b"<b>Failed the check contains</b>" in written(HtmlFile, run, [])
