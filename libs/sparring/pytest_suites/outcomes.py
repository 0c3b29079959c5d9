"""What a run means to pytest: an outcome for each case, and a few lines on the whole."""

import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, TypedDict

from sparring.sdk.runs import Report
from sparring.v1.run_pb2 import Gate, Result, Run
from sparring_domain.statuses import GateStatus, ResultStatus
from sparring_domain.wording import gist, inert, shorten, speaker
from sparring_report.figures import counts, savings_in_words
from sparring_report.reasons import last_reply, reasons_for, turns_behind

_REASON_WIDTH = 2000
_QUOTE_WIDTH = 500
_MOST_REPETITIONS = 5


class Outcome(TypedDict):
    status: Literal["passed", "failed", "error"]
    why: str


class SuiteOutcome(TypedDict):
    """Plain data, since pytest-xdist's workers pass it through a file."""

    run_id: str
    cases: dict[str, Outcome]
    summary: list[str]
    # The cases gate says nothing that the tests do not. This one can fail when every test passes.
    metrics_gate_failed: bool
    # Why the run gave no results at all.
    error: str


def no_run(error: str) -> SuiteOutcome:
    return SuiteOutcome(run_id="", cases={}, summary=[], metrics_gate_failed=False, error=error)


def outcome_of(report: Report) -> SuiteOutcome:
    run = report.message
    by_case: defaultdict[str, list[Result]] = defaultdict(list)
    for result in report.results:
        by_case[result.case].append(result.message)
    summary = [inert(f"{run.name}: run {run.id}: {', '.join(words for _, words in counts(run))}")]
    summary += [f"  {it.name} gate {_verdict(it)}: {inert(it.reason)}" for it in run.gates]
    if run.aggregate.HasField("reuse"):
        summary.append(f"  reused {savings_in_words(run.aggregate.reuse)}")
    if run.status_reason:
        summary.append(inert(f"  {run.status}: {run.status_reason}"))
    return SuiteOutcome(
        run_id=run.id,
        cases={case: _case_outcome(run, results) for case, results in by_case.items()},
        summary=summary,
        metrics_gate_failed=any(it.name == "metrics" and it.status != GateStatus.PASSED for it in run.gates),
        error="",
    )


def _verdict(gate: Gate) -> str:
    return gate.status if gate.status == GateStatus.PASSED else gate.status.upper()


def _case_outcome(run: Run, results: Sequence[Result]) -> Outcome:
    """A case passes when every repetition does. One with no verdict makes it an error."""
    bad = [result for result in results if result.status != ResultStatus.PASSED]
    if not bad:
        return Outcome(status="passed", why="")
    bad.sort(key=lambda result: result.status == ResultStatus.FAILED)
    is_repeated = len(results) > 1
    lines = [f"{len(bad)} of {len(results)} repetitions did not pass"] if is_repeated else []
    for result in bad[:_MOST_REPETITIONS]:
        lead = f"repetition {result.conversation.repetition}: " if is_repeated else ""
        first, *rest = _why(run, result)
        lines += [lead + first, *rest]
    lines.append(f"Read it: sparring show {run.id} --case {shlex.quote(bad[0].case_name)}")
    return Outcome(
        status="failed" if bad[0].status == ResultStatus.FAILED else "error", why=inert("\n".join(lines))
    )


def _why(run: Run, result: Result) -> Iterator[str]:
    if result.status == ResultStatus.ERROR:
        yield shorten(f"{result.error.stage}: {result.error.message}", _REASON_WIDTH)
    elif unproven := result.verdict.probe.unproven:
        yield f"the probe is unproven: {unproven}"
    elif result.status != ResultStatus.FAILED:
        yield f"no verdict ({result.status}): {run.status_reason or 'the run did not finish'}"
    else:
        reasons = reasons_for(result.verdict, run.config.judge.pass_threshold)
        quoted = [turns_behind(reason, result) for reason in reasons]
        if not any(quoted) and (reply := last_reply(result.transcript)):
            quoted[-1] = [reply]
        for reason, turns in zip(reasons, quoted, strict=True):
            yield shorten(str(reason), _REASON_WIDTH)
            yield from (f"  turn {it.index}, {speaker(it)}: {gist(it, _QUOTE_WIDTH)}" for it in turns)
