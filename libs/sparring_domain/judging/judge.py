"""From a recorded conversation to its verdict, with no bus and no database."""

from collections.abc import Iterable

from sparring.v1.conversation_pb2 import CheckResult, Failure, UnscoredMetric, Usage, Verdict
from sparring.v1.events_pb2 import ConversationRecorded, JudgingFailed, VerdictReady
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.shown_calls import why_calls_unseen
from sparring_domain.checks.evidence import Evidence
from sparring_domain.environments.faults import unfired_faults
from sparring_domain.judging.answer import with_answer_graded
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.checking import run_checks
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judge_call import JudgeCall
from sparring_domain.judging.judge_prompt import JudgePrompt
from sparring_domain.judging.metrics import TOOL_METRICS, needing_calls, scorable
from sparring_domain.judging.silence import refuse_silence
from sparring_domain.judging.sources import available_sources
from sparring_domain.judging.verdict import (
    checked_verdict,
    judged_verdict,
    recorded_verdict,
    require_outcomes_seen,
)
from sparring_domain.kinds import kind_module, kind_of
from sparring_domain.reuse.calls import Calls, noting_calls
from sparring_domain.reuse.marks import as_first_made, sign_verdict
from sparring_domain.reuse.replies import Reply
from sparring_domain.statuses import Stage
from sparring_providers.models.client import ModelClient
from sparring_providers.models.stopwatch import Stopwatch

_RUNS_KEPT = 64


class Judge:
    """Decides conversations. Only a `local` judge runs Python checks."""

    def __init__(self, client: ModelClient, *, local: bool) -> None:
        self._client = client
        self._local = local
        self._judge_prompts: dict[str, JudgePrompt] = {}

    async def decide(
        self,
        config: RunConfig,
        case: Case,
        conversation: ConversationRecorded,
        reusable: Iterable[Reply] = (),
    ) -> VerdictReady | JudgingFailed:
        """The verdict, or why there is none and what was spent on trying."""
        about, usage = conversation.conversation, Usage()
        if conversation.HasField("failure"):
            return JudgingFailed(conversation=about, case_name=case.name, failure=conversation.failure)
        # While this list lives, protobuf makes no new objects for the many walks over the turns.
        calls, turns = Calls(), conversation.turns[:]
        calls.begin(turns, may_reuse=True)
        try:
            with noting_calls(calls, reusable):
                verdict = await self._verdict(config, case, conversation, usage)
            if case.faults and verdict.passed:
                _require_faults_fired(case, conversation)
        except CannotJudge as error:
            failure = Failure(stage=error.stage, message=error.message, is_setup=error.is_setup)
            return JudgingFailed(conversation=about, case_name=case.name, failure=failure, usage=usage)
        sign_verdict(verdict, calls.take(), turns)
        return VerdictReady(conversation=about, case_name=case.name, verdict=verdict)

    async def _verdict(
        self, config: RunConfig, case: Case, conversation: ConversationRecorded, usage: Usage
    ) -> Verdict:
        if conversation.summary.HasField("recorded_score"):
            return recorded_verdict(conversation.summary.recorded_score)
        if not conversation.turns:
            raise CannotJudge("the conversation has no transcript to judge")
        case = with_answer_graded(case, has_judge=config.HasField("judge"))
        refuse_silence(case, conversation.turns)
        stopwatch = Stopwatch(config.timeout_per_test_case_ms / 1000)
        judging = JudgingContext(config, case, conversation, self._client, stopwatch, usage, self._as_usual)
        kind = kind_of(config, case).name
        decide = kind_module(kind, "judge").decide if kind else self._as_usual
        return await decide(judging)

    async def _as_usual(self, judging: JudgingContext) -> Verdict:
        config, case, conversation = judging.config, judging.case, judging.conversation
        has_judge = config.HasField("judge")
        if case.expected_outcomes and not has_judge:
            raise CannotJudge("the case has expected_outcomes, which need a judge; add one to the suite")

        evidence = Evidence(case, as_first_made(conversation), judging.stopwatch, self._local, config.agent)
        if config.HasField("environment"):
            from sparring_domain.environments.grading.states import ConversationStates

            evidence.states = ConversationStates(config, case, conversation, self._client)
        checks, comparison = await run_checks(evidence, self._client, has_judge=has_judge)
        if not evidence.rounds and not checks:
            raise CannotJudge("the agent never replied", stage=Stage.AGENT)
        if has_judge:
            # Asked even after a failed check, since its scores count for the metrics gate.
            verdict = await self._judged(judging, evidence, checks, comparison)
        else:
            verdict = checked_verdict(checks)
        if comparison is not None:
            verdict.tool_call_comparison.CopyFrom(comparison)
        if evidence.states:
            verdict.warnings.extend(evidence.states.warnings)
        return verdict

    async def _judged(
        self,
        judging: JudgingContext,
        evidence: Evidence,
        checks: list[CheckResult],
        comparison: CheckResult | None,
    ) -> Verdict:
        judge, case, conversation = judging.config.judge, judging.case, judging.conversation
        judge_prompt = self._judge_prompt(conversation.conversation.run_id, judging.config)
        unscored: list[UnscoredMetric] = []
        metrics, unseen = judge_prompt.metrics, why_calls_unseen(judging.config.agent, conversation.turns)
        if unseen and _is_about_tools(judging):
            metrics = needing_calls(metrics, judge.metrics, unseen)
        if any(metric.need for metric in metrics):
            metrics, unscored = scorable(metrics, available_sources(case, conversation.turns))
            judge_prompt = JudgePrompt(judging.config, metrics)
        state = {}
        if evidence.states:
            from sparring_domain.environments.grading.for_judge import state_blocks

            state = await state_blocks(evidence.states, checks)
        messages = judge_prompt.ask(case, conversation, comparison, shows_calls=not unseen, state=state)
        turns = {turn.index for turn in conversation.turns}

        async def ask(judge_call: JudgeCall) -> Verdict:
            reading = await judge_call.ask(judge_prompt, messages, len(case.expected_outcomes))
            # A failed check fails it whatever the outcomes are.
            if unseen and all(check.passed for check in checks):
                require_outcomes_seen(case, reading, unseen)
            verdict = judged_verdict(judge, judge_prompt.metrics, case, checks, reading, turns)
            judge_call.sign(verdict)
            return verdict

        if judge.jury:
            from sparring_domain.judging.jury import ask_jury

            verdict = await ask_jury(judging, [judge.model, *judge.jury], ask)
        else:
            verdict = await ask(judging.judge_call())
        verdict.unscored_metrics.extend(unscored)
        verdict.warnings.extend(f"{it.metric} was not scored: {it.reason}." for it in unscored)
        return verdict

    def _judge_prompt(self, run_id: str, config: RunConfig) -> JudgePrompt:
        # Taken out and put back, so that the first key is always the one longest unused.
        judge_prompt = self._judge_prompts.pop(run_id, None) or JudgePrompt(config)
        self._judge_prompts[run_id] = judge_prompt
        if len(self._judge_prompts) > _RUNS_KEPT:
            del self._judge_prompts[next(iter(self._judge_prompts))]
        return judge_prompt


def _require_faults_fired(case: Case, conversation: ConversationRecorded) -> None:
    """Otherwise the case would pass without having tested what it is for."""
    calls = (call for turn in conversation.turns for call in turn.observed_calls)
    if unfired := unfired_faults(case.faults, calls):
        raise CannotJudge("; ".join(unfired), stage=Stage.ENVIRONMENT)


def _is_about_tools(judging: JudgingContext) -> bool:
    """Whether anything says that the agent has tools. If not, the default metrics are all scored."""
    return bool(
        judging.config.agent.tools
        or judging.case.expected_tool_calls
        or any(choice.metric in TOOL_METRICS for choice in judging.config.judge.metrics)
        or any(turn.tool_calls for turn in judging.conversation.turns)
    )
