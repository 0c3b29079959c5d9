"""Scores a benchmark's test with its evaluator."""

from typing import Any

from sparring.v1.conversation_pb2 import Verdict
from sparring_domain.agents.model import CUT_OFF
from sparring_domain.agents.quoted_verdict import is_quoted
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.checks.evidence import require_whole
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.stats import reaches
from sparring_domain.statuses import Stage
from sparring_domain.suite.mocks import takes_no_mocks
from sparring_kinds.benchmark.answer_text import json_object
from sparring_kinds.benchmark.evaluators import build_evaluator, pass_mark
from sparring_kinds.benchmark.scoring import Attempt, BadTest, EvaluatorFailed, Message, Score
from sparring_providers.messages import split_thoughts
from sparring_runtime.text import json_text, unpack

_LONGEST_SUMMARY = 1000


async def decide(judging: JudgingContext) -> Verdict:
    test, turns = judging.case.benchmark, judging.conversation.turns
    if test.missing_tools:
        raise CannotJudge(f"the test needs a tool that its folder lacks: {', '.join(test.missing_tools)}")
    judge_call = judging.judge_call()
    reply = _speech(next((it.content for it in reversed(turns) if it.role == "assistant"), ""))

    async def ask(messages: list[Message], form: dict[str, Any] | None) -> str:
        if not judging.config.HasField("judge"):
            raise CannotJudge("the test's evaluator asks a judge, and the suite has none", is_setup=True)
        completion = await judge_call.complete(messages, form)
        if completion.finish_reason == "length":
            raise EvaluatorFailed("the judge's reply was cut off at its token limit")
        said = _speech(completion.content or "")
        if form and is_quoted(said, reply, "score"):
            raise EvaluatorFailed("the judge's score may be quoted from the reply that it was to grade")
        return said

    attempt = Attempt(
        prompt=next((turn.content for turn in turns if turn.role == "user"), ""),
        reply=reply,
        calls=[(it.name, json_object(unpack(it.arguments))) for turn in turns for it in turn.tool_calls],
        level=test.level,
        ask=ask,
        fixture=judging.config.sql_fixture.content,
    )
    try:
        score = await build_evaluator(test.evaluator, test.expected_json).score(attempt)
    except BadTest as fault:
        raise CannotJudge(f"{test.evaluator.id} cannot score this test: its {fault.key} {fault}") from None
    except EvaluatorFailed as fault:
        raise CannotJudge(f"the evaluator {test.evaluator.id} broke: {fault}") from None
    verdict = _verdict(score, pass_mark(test.evaluator), test.evaluator.id)
    _require_evidence(judging, attempt, score, verdict)
    if CUT_OFF in judging.conversation.summary.warnings or any(turn.is_cut_off for turn in turns):
        # Its last word or number is then an accident, which would otherwise read as its answer.
        verdict.summary += " (the reply was cut off by its token limit)"
    judge_call.sign(verdict)
    return verdict


def _require_evidence(judging: JudgingContext, attempt: Attempt, score: Score, verdict: Verdict) -> None:
    """Raises CannotJudge for a score that rests on what was not seen."""
    agent, turns, tools = judging.config.agent, judging.conversation.turns, judging.case.agent_setup.tools
    if not any(turn.role == "assistant" for turn in turns):
        raise CannotJudge("the agent never replied", stage=Stage.AGENT)
    reads_calls = judging.case.benchmark.evaluator.id == "tool_call"
    rests_on_absence = reads_calls and (score.details["missing"] or not attempt.calls)
    if rests_on_absence and (why := why_calls_unseen(agent, turns)):
        raise CannotJudge(f"tool_call cannot score this test: {why}")
    if reads_calls and verdict.passed and not attempt.calls:
        require_whole(turns, "whether the agent calls no tool")
    called = {name for name, _ in attempt.calls}
    had_tools = any(turn.setup_applied for turn in turns) or any(tool.name in called for tool in tools)
    if verdict.passed and tools and takes_no_mocks(agent) and not had_tools:
        raise CannotJudge(
            "nothing shows that the agent had the test's tools: it called none and did not reply with "
            "setup_applied; have it take the setup, or set agent.mocks: ignore"
        )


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


def _speech(text: str) -> str:
    return split_thoughts(text)[0].strip()
