"""Scores a benchmark's test with its evaluator."""

from functools import partial
from typing import Any

from sparring.v1.conversation_pb2 import ToolCall, Verdict
from sparring_agent.model import CUT_OFF
from sparring_benchmark.evaluators import build_evaluator, pass_mark
from sparring_benchmark.reading import without_thinking
from sparring_benchmark.scoring import Attempt, BadTest, Broken, Message, Score
from sparring_judge.errors import CannotJudge
from sparring_judge.hearing import Hearing
from sparring_judge.kinds import Trial
from sparring_stats import reaches
from sparring_text import json_text, load_json, unpack

_LONGEST_SUMMARY = 1000


async def decide(trial: Trial) -> Verdict:
    test, turns = trial.case.benchmark, trial.conversation.turns
    hearing = Hearing(trial.client, trial.config.judge.model, trial.stopwatch, trial.usage)
    attempt = Attempt(
        prompt=next((turn.content for turn in turns if turn.role == "user"), ""),
        reply=without_thinking(next((it.content for it in reversed(turns) if it.role == "assistant"), "")),
        calls=[(call.name, _arguments(call)) for turn in turns for call in turn.tool_calls],
        level=test.level,
        ask=partial(_ask, trial, hearing),
        fixture=trial.config.sql_fixture.content,
    )
    try:
        score = await build_evaluator(test.evaluator, test.expected_json).score(attempt)
    except BadTest as fault:
        raise CannotJudge(f"{test.evaluator.id} cannot score this test: its {fault.key} {fault}") from None
    except Broken as fault:
        raise CannotJudge(f"the evaluator {test.evaluator.id} broke: {fault}") from None
    verdict = _verdict(score, pass_mark(test.evaluator), test.evaluator.id)
    if CUT_OFF in trial.conversation.summary.warnings:
        # Its last word or number is then an accident, which would otherwise read as its answer.
        verdict.summary += " (the reply was cut off by its token limit)"
    hearing.sign(verdict)
    return verdict


def _verdict(score: Score, mark: float, evaluator_id: str) -> Verdict:
    verdict = Verdict(
        passed=reaches(score.value, mark),
        decided_by="evaluator",
        overall_score=score.value * 100,
        summary=score.reason[:_LONGEST_SUMMARY],
        warnings=[score.warning] if score.warning else [],
    )
    verdict.benchmark.score, verdict.benchmark.pass_mark = score.value, mark
    verdict.benchmark.details_json = json_text({"evaluator": evaluator_id} | score.details)
    return verdict


def _arguments(call: ToolCall) -> dict[str, Any] | None:
    try:
        arguments = load_json(unpack(call.arguments))
    except ValueError:
        return None
    return arguments if isinstance(arguments, dict) else None


async def _ask(trial: Trial, hearing: Hearing, messages: list[Message], schema: dict[str, Any] | None) -> str:
    if not trial.config.HasField("judge"):
        raise CannotJudge("the test's evaluator asks a judge, and the suite has none", is_setup=True)
    form = {"type": "json_schema", "json_schema": {"name": "grade", "strict": True, "schema": schema}}
    completion = await hearing.complete(messages, form if schema else None)
    if completion.finish_reason == "length":
        raise Broken("the judge's reply was cut off at its token limit")
    return without_thinking(completion.content or "")
