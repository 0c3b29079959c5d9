"""Calls the judge's model about one conversation."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.judging.errors import CannotJudge, Unreadable
from sparring_domain.judging.judge_prompt import JudgePrompt, Message, ask_again, refuse_quoted
from sparring_domain.judging.reply import JudgeReply, read_reply
from sparring_providers.models.client import Completion, ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage

T = TypeVar("T")

# Searching a longer reply could hold up every other verdict.
_LONGEST_READ_IN_PLACE = 100_000


class JudgeCall:
    """Asks for a verdict, and once more if need be. Adds what it spends to `usage`, also when it fails."""

    def __init__(self, client: ModelClient, model: ModelSettings, stopwatch: Stopwatch, usage: Usage) -> None:
        self._client = client
        self._model = model
        self._stopwatch = stopwatch
        self._usage = usage
        self._completions: list[Completion] = []

    async def ask(self, judge_prompt: JudgePrompt, messages: list[Message], outcome_count: int) -> JudgeReply:
        """What the judge decided. Outcomes may still be missing from it. Raises CannotJudge."""
        form = judge_prompt.response_format(outcome_count)

        def read(reply: str | None) -> JudgeReply:
            refuse_quoted(reply, messages, "metrics")
            return read_reply(reply, judge_prompt.metrics, outcome_count)

        completion = await self.complete(messages, form)
        first = None
        try:
            first = await _read(completion, read)
            if not first.missing_outcomes:
                return first
            problem = f'"outcomes" leaves out {", ".join(first.missing_outcomes)}'
        except Unreadable as flaw:
            problem = str(flaw)

        completion = await self.complete(ask_again(messages, completion.content, problem), form)
        try:
            second = await _read(completion, read)
        except Unreadable as flaw:
            raise CannotJudge(f"the judge's reply was unreadable, even when asked again: {flaw}") from None
        if first is None:
            return second
        # An outcome that failed the first time must not vanish by being left out the second.
        outcomes = [new or old for new, old in zip(second.outcomes, first.outcomes, strict=True)]
        return replace(second, outcomes=outcomes)

    async def ask_for(
        self, form: dict[str, Any], messages: list[Message], read: Callable[[str | None], T]
    ) -> T:
        """An answer in a form of the caller's own, whose `read` raises Unreadable. Raises CannotJudge."""
        asked = messages
        for _ in range(2):
            completion = await self.complete(asked, form)
            try:
                return await _read(completion, read)
            except Unreadable as flaw:
                problem = str(flaw)
            asked = ask_again(messages, completion.content, problem, "again_briefly")
        raise CannotJudge(f"the judge's reply was unreadable, even when asked again: {problem}")

    def sign(self, verdict: Verdict) -> None:
        """Record on the verdict the judge's model, raw reply, latency and usage."""
        if not self._completions:
            return
        last = self._completions[-1]
        verdict.raw_judge_output = last.content or ""
        verdict.judge_model = last.model
        verdict.judge_provider = last.provider
        verdict.judge_latency_ms = sum(completion.latency_ms for completion in self._completions)
        verdict.judge_token_usage.CopyFrom(self._usage)
        verdict.warnings.extend(dict.fromkeys(text for each in self._completions for text in each.warnings))

    async def complete(self, messages: list[Message], form: dict[str, Any] | None) -> Completion:
        """One call, whose reply is the caller's to read. Raises CannotJudge."""
        try:
            completion = await self._client.complete(
                self._model, messages, self._stopwatch, response_format=form
            )
        except CallFailed as error:
            raise CannotJudge(error.message, is_setup=error.is_setup) from None
        except TimeIsUp as error:
            raise CannotJudge(f"the judge did not answer: {error} (timeout_per_test_case_ms)") from None
        add_usage(self._usage, completion.usage)
        self._completions.append(completion)
        if completion.is_refusal:
            # Whatever it holds, such as a verdict that it quotes from the agent, is no answer.
            raise CannotJudge("the judge declined to answer, or its provider blocked the conversation")
        return completion


async def _read(completion: Completion, read: Callable[[str | None], T]) -> T:
    reply = completion.content
    try:
        if reply and len(reply) > _LONGEST_READ_IN_PLACE:
            return await asyncio.to_thread(read, reply)
        return read(reply)
    except Unreadable:
        if completion.finish_reason == "length":
            raise Unreadable("it was cut off at the token limit (judge.max_tokens)") from None
        raise
