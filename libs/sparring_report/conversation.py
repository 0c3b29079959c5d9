"""One whole conversation for the terminal, with all that was decided about it."""

from collections.abc import Container, Sequence

from rich.console import Console

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.run_pb2 import Result
from sparring_domain.environments.observed_object import users_calls
from sparring_domain.wording import figure, override_in_words, speaker, status_in_words, title
from sparring_report.findings import Finding, facts_of, findings_of, marks_of, timing_of
from sparring_report.kinds import transcript_view
from sparring_report.objects import warnings_of
from sparring_report.reasons import faulted_turns
from sparring_report.terminal import Part, status_word, write

_SPEAKER_STYLES = {"user": "bold cyan", "assistant": "bold magenta"}
_TONE_STYLES = {"good": "green", "unsure": "yellow", "bad": "bold red", "quiet": "dim"}
_MARKS = {"fail": "FAIL", "n/a": "-"}


def print_conversation(console: Console, result: Result) -> None:
    """Nothing is shortened. A turn that a failed check or outcome points at is marked with `>`."""
    verdict = result.verdict
    write(console, status_word(status_in_words(result)), " ", (title(result), "bold"))
    write(console, (", ".join(facts_of(result)), "dim"))
    write(console)
    if view := transcript_view(result):
        view.print_transcripts(console, result)
    elif result.transcript:
        print_transcript(console, result.transcript, faulted_turns(verdict))
        write(console)
    notes = [("Error", f"{result.error.stage}: {result.error.message}")] if result.HasField("error") else []
    notes += [("Earlier error", f"{error.stage}: {error.message}") for error in result.earlier_errors]
    notes += [("Review", override_in_words(verdict.review))] if verdict.HasField("review") else []
    notes += [("Warning", warning) for warning in warnings_of(result)]
    _print_verdict(console, verdict)
    for label, note in notes:
        write(console, (f"{label} ", "bold yellow"), note, hang=len(label) + 1)
    if notes:
        write(console)


def print_transcript(console: Console, turns: Sequence[Turn], blamed: Container[int] = ()) -> None:
    for turn in turns:
        _print_turn(console, turn, turn.index in blamed)


def _print_turn(console: Console, turn: Turn, is_blamed: bool) -> None:
    label = f"{turn.index:>3} {speaker(turn):<6} "
    lines: list[Part] = [(f"thinks: {turn.thoughts}", "dim italic")] if turn.thoughts else []
    for made in users_calls(turn):
        lines += (f"calls {made.name}({made.arguments_json})", "blue"), (f"{made.name}: {made.result}", "dim")
    if turn.role == "tool":
        lines.append((f"{turn.name}: {turn.content}" if turn.name else turn.content, "dim"))
    elif turn.content:
        lines.append(turn.content)
    lines += [(f"attached: {it.name} {it.url}".strip(), "blue") for it in turn.attachments]
    for call in turn.tool_calls:
        lines.append((f"calls {call.name}({call.arguments})", "blue"))
        if call.HasField("tool_result_json"):
            lines.append((f"{call.name}: {call.tool_result_json}", "dim"))
    body = [part for line in lines for part in ("\n", line)][1:] or [("(nothing)", "dim")]
    body += [(f"  ({mark})", "yellow") for mark in marks_of(turn)]
    if timing := timing_of(turn):
        body.append((f"  ({timing})", "dim"))
    mark = (">" if is_blamed else " ", "bold red")
    write(console, mark, (label, _SPEAKER_STYLES.get(turn.role, "dim")), *body, hang=len(label) + 1)


def _print_verdict(console: Console, verdict: Verdict) -> None:
    every = list(findings_of(verdict))
    for section in ("Checks", "Outcomes", "Scores", "Jury"):
        findings = [it for it in every if it.section == section]
        if section == "Scores" and verdict.HasField("overall_score"):
            judge = f", judged by {verdict.judge_model}" if verdict.judge_model else ""
            write(console, (f"Score {figure(verdict.overall_score)} of 100", "bold"), (judge, "dim"))
        elif findings:
            write(console, (section, "bold"))
        else:
            continue
        for finding in findings:
            _print_finding(console, finding)
        write(console)
    if verdict.summary:
        write(console, ("Summary ", "bold"), verdict.summary, hang=8)
        write(console)


def _print_finding(console: Console, finding: Finding) -> None:
    turns, mark = finding.turns, _MARKS.get(finding.mark, finding.mark)
    where = f" ({'turns' if len(turns) > 1 else 'turn'} {', '.join(map(str, turns))})" if turns else ""
    reason = f": {finding.why}" if finding.why else ""
    styled = mark.ljust(6), _TONE_STYLES[finding.tone]
    write(console, styled, (finding.name, "bold"), reason, (where, "dim"), indent=2, hang=6)
