"""The terminal's account of a run: its causes and failures, then the figures, gates and next steps."""

import shlex
from dataclasses import dataclass

from rich.console import Console

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.run_pb2 import Aggregate, Result, Run
from sparring_domain.gates import was_cut_short
from sparring_domain.statuses import ResultStatus, RunStatus
from sparring_domain.wording import counted, gist, shorten, speaker
from sparring_report.causes import FailureReasons
from sparring_report.causes_terminal import print_causes, print_suspects
from sparring_report.figures import counts, figures
from sparring_report.kinds import views_of
from sparring_report.reasons import Reason, last_reply, turns_behind
from sparring_report.terminal import STATUS_STYLES, Part, status_word, write, write_commands, write_row

_REASON_WIDTH = 400
_QUOTE_WIDTH = 200
_MOST_QUOTES = 2
_MOST_WARNINGS = 10
_MOST_CAUSES = 10


@dataclass
class _Failure:
    """A failed conversation, and the later repetitions of its case that failed for the same reasons."""

    result: Result
    reasons: list[Reason]
    repetitions: list[int]


class Summary:
    """Give it the results that did not pass, in suite order. `limit` caps the failures shown."""

    def __init__(self, console: Console, run: Run, *, limit: int | None = 20, file: str = "") -> None:
        """`file` is the result file that the run was read from, if it is not a stored one."""
        self._file = file
        self._console = console
        self._run = run
        self._limit = limit
        self._reasons = FailureReasons(run)
        self._views = views_of(run).values()
        self._latest: _Failure | None = None
        self._first_case: str | None = None
        self._shown = 0
        self._left_out = 0
        print_causes(console, run, file or run.id, limit=limit and _MOST_CAUSES)
        print_suspects(console, run)

    def add(self, result: Result) -> None:
        for view in self._views:
            view.add(result)
        if result.status not in (ResultStatus.FAILED, ResultStatus.ERROR):
            return
        if self._first_case is None:
            self._first_case = result.case_name
        # The causes have said each error once.
        if result.status == ResultStatus.FAILED:
            self._add_failure(result)

    def finish(self) -> None:
        console = self._console
        self._print_latest()
        if self._left_out:
            more = counted(self._left_out, "more failure")
            write(console, (f"... and {more}. The result file (--json) has them all.", "dim"))
            write(console)
        for view in self._views:
            view.print(console)
            write(console)
        _print_figures(console, self._run)
        write_commands(console, self._next_steps())

    def _add_failure(self, result: Result) -> None:
        reasons = self._reasons.of(result)
        latest = self._latest
        if latest and latest.result.case_name == result.case_name and latest.reasons == reasons:
            latest.repetitions.append(result.conversation.repetition)
            return
        self._print_latest()
        if self._shown == self._limit:
            self._left_out += 1
        else:
            self._shown += 1
            self._latest = _Failure(result, reasons, [result.conversation.repetition])

    def _print_latest(self) -> None:
        if self._latest:
            _print_failure(self._console, self._run, self._latest)
        self._latest = None

    def _next_steps(self) -> dict[str, str]:
        run, name, steps = self._run, shlex.quote(self._file or self._run.id), {}
        if self._first_case is not None:
            steps["Read one"] = f"sparring show {name} --case {shlex.quote(self._first_case)}"
        if run.progress.failed:
            steps["Explain it"] = f"sparring explain {name}"
        if run.HasField("transcripts_erased_at") and (steps or not self._file):
            return {"Its report": f"sparring retention report {run.id} --pdf report.pdf"}
        if self._file:
            return steps
        if was_cut_short(run):
            steps["Finish it"] = f"sparring resume {run.id}"
        if run.kind != "imported" and (run.aggregate.error_count or run.progress.errors):
            steps["Retry errors"] = f"sparring resume {run.id} --errors"
        if run.config.HasField("review"):
            steps["Review it"] = f"sparring review {run.id}"
        return steps


def _print_failure(console: Console, run: Run, failure: _Failure) -> None:
    def quote(lead: str, turn: Turn) -> None:
        label = f"{lead} {turn.index}, {speaker(turn)}: "
        write(console, (label, "dim"), (gist(turn, _QUOTE_WIDTH), "italic"), indent=4, hang=len(label))

    result, which = failure.result, _repetitions_in_words(failure.repetitions, run.aggregate)
    write(console, status_word(result.status), " ", (result.case_name, "bold"), (which, "dim"), hang=7)
    quoted: set[int] = set()
    for reason in failure.reasons:
        detail = f": {shorten(reason.detail, _REASON_WIDTH)}" if reason.detail else ""
        write(console, (shorten(reason.headline, _REASON_WIDTH), "red"), detail, indent=2)
        for turn in turns_behind(reason, result)[:_MOST_QUOTES]:
            if turn.index not in quoted:
                quoted.add(turn.index)
                quote("turn", turn)
    if not quoted and (reply := last_reply(result.transcript)):
        quote("ended at turn", reply)
    write(console)


def _repetitions_in_words(repetitions: list[int], aggregate: Aggregate) -> str:
    if len(repetitions) > 1:
        listed = shorten(", ".join(map(str, repetitions)), 40)
        return f" ({len(repetitions):,} times: repetitions {listed})"
    is_repeated = repetitions[0] or aggregate.total_executions > aggregate.unique_test_case_count
    return f" (repetition {repetitions[0]})" if is_repeated else ""


def _print_figures(console: Console, run: Run) -> None:
    tally: list[Part] = []
    for status, words in counts(run):
        tally += [", ", (words, "" if words.startswith("0") else STATUS_STYLES.get(status, ""))]
    write(console, (run.name or run.id, "bold"), ": ", *tally[1:])
    if run.HasField("aggregate"):
        for label, words in figures(run.aggregate):
            write_row(console, label, words)
    for gate in run.gates:
        write_row(console, f"{gate.name.capitalize()} gate", status_word(gate.status), f" {gate.reason}")
    for warning in run.aggregate.warnings[:_MOST_WARNINGS]:
        write_row(console, "Warning", (shorten(warning, _REASON_WIDTH), "yellow"))
    if more := len(run.aggregate.warnings[_MOST_WARNINGS:]):
        write_row(console, "", f"and {counted(more, 'more warning')}")
    if run.status != RunStatus.COMPLETED or run.status_reason:
        write_row(console, "Status", status_word(run.status), " ", shorten(run.status_reason, 2000))
    write_row(console, "Run", run.id)
