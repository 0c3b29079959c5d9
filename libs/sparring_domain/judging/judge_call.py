"""Calls the judge's model about one conversation."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from sparring.v1.conversation_pb2 import Usage, Verdict
from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.agents.quoted_verdict import QUOTED, is_quoted
from sparring_domain.judging.errors import CannotJudge, Unreadable
from sparring_domain.judging.excerpt import shorten
from sparring_domain.judging.judge_prompt import JudgePrompt, Message
from sparring_domain.judging.prompts import read_prompt
from sparring_domain.judging.reply import JudgeReply, read_reply
from sparring_providers.messages.attachments import words_of
from sparring_providers.models.client import Completion, ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_runtime.text import readable

T = TypeVar("T")

# Searching a longer reply could hold up every other verdict.
_LONGEST_READ_IN_PLACE = 100_000
_LONGEST_ECHO = 8000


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
        read = partial(read_reply, metrics=judge_prompt.metrics, outcome_count=outcome_count)
        form = judge_prompt.response_format(outcome_count)
        first, *later = await self.ask_for(form, messages, "metrics", read, "again", _left_out)
        if not later:
            return first
        # An outcome that failed the first time must not vanish by being left out the second.
        outcomes = [new or old for new, old in zip(later[0].outcomes, first.outcomes, strict=True)]
        return replace(later[0], outcomes=outcomes)

    async def ask_for(
        self,
        form: dict[str, Any],
        messages: list[Message],
        key: str,
        read: Callable[[str | None], T],
        again: str = "again_briefly",
        lack: Callable[[T], str] = lambda _: "",
    ) -> list[T]:
        """The answers with a decision under `key`: two only if the first had a `lack`. Raises CannotJudge."""

        def read_own(reply: str | None) -> T:
            if reply and is_quoted(reply, words_of(messages[-1]["content"]), key):
                raise Unreadable(QUOTED)
            return read(reply)

        answers, asked = [], messages
        for is_last in (False, True):
            completion = await self.complete(asked, form)
            try:
                answers.append(await _read(completion, read_own))
                if is_last or not (problem := lack(answers[0])):
                    return answers
            except Unreadable as flaw:
                problem = str(flaw)
            # Some providers refuse an empty message.
            echo = readable(shorten(completion.content or "", _LONGEST_ECHO).strip() or "(no reply)")
            correction = readable(f"That reply could not be used: {problem}. {read_prompt(again)}")
            asked = [
                *messages,
                {"role": "assistant", "content": echo},
                {"role": "user", "content": correction},
            ]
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


def _left_out(reading: JudgeReply) -> str:
    missing = ", ".join(reading.missing_outcomes)
    return missing and f'"outcomes" leaves out {missing}'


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
