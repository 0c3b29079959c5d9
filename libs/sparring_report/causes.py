"""Causes and suspects in the words and the JSON that every report shares."""

from collections.abc import Iterable, Sequence
from typing import Any

from sparring.v1.cause_pb2 import Advice, Cause, CauseChange, CauseExample, Explanation, Suspect
from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.run_pb2 import Result, Run
from sparring_domain.statuses import ResultStatus
from sparring_domain.wording import case_label, counted, dollars, shorten
from sparring_report.objects import message_object, optional
from sparring_report.reasons import Reason, reasons_for

_TONES = {"new": "bad", "grew": "bad", "unchanged": "unsure", "shrank": "good", "gone": "good"}
_CHANGES_OF_A_STATUS = 5


class ShownExample:
    def __init__(self, example: CauseExample) -> None:
        self.name = case_label(example.case_name)
        self.conversation_id = example.conversation_id
        self.turn: int | None = optional(example, "turn")
        self.place = f"repetition {example.repetition}" + ("" if self.turn is None else f", turn {self.turn}")
        self.detail = example.detail
        # Who said the quote, and when.
        self.where = "" if self.turn is None else f"Turn {self.turn}, {example.speaker}"
        self.quote = example.quote
        # How a pass of its case went another way.
        it = example.divergence
        whose = "the baseline's pass" if it.is_from_baseline else "a pass"
        self.beside = it.failed_action and (
            f"It parts from {whose} (repetition {it.passed_repetition}) at turn {it.failed_turn}:"
            f" it {it.failed_action}, where the pass {it.passed_action}"
        )


class ShownAdvice:
    def __init__(self, advice: Advice) -> None:
        self.label = f"Written by a model, {advice.model}"
        self.name, self.fix = advice.name, advice.fix
        self.quotes = list(map(ShownExample, advice.quotes))
        caveats = ["It quoted no turn that bears this out."] * (not advice.quotes)
        if dropped := advice.dropped_quote_count:
            caveats.append(f"Left out: {counted(dropped, 'quote')} that the transcripts do not have.")
        self.caveat = " ".join(caveats)


class ShownCause:
    def __init__(self, cause: Cause, passes: int, most_examples: int | None = None) -> None:
        self.status, self.title, self.evidence = status_of(cause), title_of(cause), evidence(cause, passes)
        self.examples = list(map(ShownExample, cause.examples[:most_examples]))
        self.advice = shown_advice(cause)


def status_of(cause: Cause) -> str:
    return ResultStatus.ERROR if cause.kind == "error" else ResultStatus.FAILED


def title_of(cause: Cause) -> str:
    """An archived report has only the general one."""
    return cause.title or cause.general_title


def evidence(cause: Cause, passes: int, *, with_cases: bool = True) -> str:
    """Such as "22 failures in 10 cases, and 0 of 84 passes; beyond chance"."""
    noun = "conversation" if cause.kind == "error" else "failure"
    words = counted(cause.failed_count, noun)
    if with_cases and cause.failed_count > 1:
        words += f" in {counted(cause.case_count, 'case')}"
    if cause.group_id:
        words += ", all in a group above"
    if cause.kind == "unexplained" or (cause.is_decisive and not cause.passed_count):
        return words
    if not passes:
        return f"{words}; no pass to compare with"
    words += f", and {cause.passed_count:,} of {passes:,} {'pass' if passes == 1 else 'passes'}"
    if cause.is_decisive:
        return words
    return f"{words}; {'beyond chance' if cause.is_established else 'could be chance'}"


def shown_advice(cause: Cause) -> ShownAdvice | None:
    return ShownAdvice(cause.advice) if cause.HasField("advice") else None


def advice_cost(usage: Usage) -> str:
    """Such as "3 calls, 4,100 tokens, $0.0042"."""
    parts = [counted(usage.priced_calls + usage.unpriced_calls, "call"), counted(usage.total_tokens, "token")]
    if usage.priced_calls:
        parts.append(dollars(usage.cost_nano_usd / 1e9))
    if usage.unpriced_calls:
        parts.append(f"{usage.unpriced_calls:,} with no known price")
    return ", ".join(parts)


def suspects_by_title(suspects: Iterable[Suspect]) -> dict[str, list[ShownExample]]:
    groups: dict[str, list[ShownExample]] = {}
    for suspect in suspects:
        groups.setdefault(suspect.title, []).append(ShownExample(suspect.example))
    return groups


def reasons_with_causes(verdict: Verdict, pass_threshold: float, causes: Iterable[Cause]) -> list[Reason]:
    """A recorded grade gives no reason, so there the causes that the failure shows stand for it."""
    titles = (
        [it.title for it in causes if it.kind != "unexplained"] if verdict.decided_by == "recorded" else []
    )
    return list(map(Reason, titles)) or reasons_for(verdict, pass_threshold)


class FailureReasons:
    """Gives the reasons of one run's failures."""

    def __init__(self, run: Run) -> None:
        self._threshold = run.config.judge.pass_threshold
        self._causes = {it.id: it for it in run.explanation.causes}

    def of(self, result: Result) -> list[Reason]:
        causes = (self._causes[it] for it in result.cause_ids if it in self._causes)
        return reasons_with_causes(result.verdict, self._threshold, causes)


class ShownChange:
    def __init__(self, change: CauseChange) -> None:
        self.status, self.tone = change.status, _TONES[change.status]
        self.title = shorten(title_of(change.cause), 200)
        self.counts = f"{change.baseline_count:,} → {change.candidate_count:,}"
        # Where the candidate shows it: in words, and in the console after the run's own address.
        self.example = self.path = ""
        if change.candidate_count and change.cause.examples:
            it = ShownExample(change.cause.examples[0])
            self.example = f"{it.name}, {it.place}"
            self.path = f"/conversations/{it.conversation_id}?turn={it.turn or 0}"


def shown_changes(changes: Sequence[CauseChange]) -> list[ShownChange]:
    """The first of each status, with what is new or grew ahead."""
    by_status = ([it for it in changes if it.status == status] for status in _TONES)
    return [ShownChange(it) for group in by_status for it in group[:_CHANGES_OF_A_STATUS]]


def explanation_object(explanation: Explanation) -> dict[str, Any]:
    """The result file's keys for it, and the whole of `sparring explain --json`."""
    has_advice = explanation.HasField("advice_usage")
    return {
        "causes": [cause_object(cause) for cause in explanation.causes],
        "suspects": [
            {"kind": it.kind, "title": it.title, **_example_object(it.example)} for it in explanation.suspects
        ],
        "suspect_count": explanation.suspect_count,
        "grouped_by": explanation.grouped_by or None,
        "advice_usage": _usage_object(explanation.advice_usage) if has_advice else None,
    }


def cause_object(cause: Cause) -> dict[str, Any]:
    return message_object(cause, omit=["examples", "advice"]) | {
        "title": title_of(cause),
        "examples": [_example_object(it) for it in cause.examples],
        "advice": _advice_object(cause.advice) if cause.HasField("advice") else None,
    }


def _advice_object(advice: Advice) -> dict[str, Any]:
    return message_object(advice, omit=["quotes"]) | {"quotes": [_example_object(it) for it in advice.quotes]}


def _usage_object(usage: Usage) -> dict[str, Any]:
    names = ("prompt_tokens", "completion_tokens", "total_tokens", "priced_calls", "unpriced_calls")
    cost = usage.cost_nano_usd / 1e9 if usage.priced_calls else None
    return {name: getattr(usage, name) for name in names} | {"cost_usd": cost}


def _example_object(example: CauseExample) -> dict[str, Any]:
    return {"case": example.case_name, **message_object(example, omit=["case_name"])}
