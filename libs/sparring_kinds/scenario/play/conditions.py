"""Decides a condition by keyword, or by asking a model."""

from dataclasses import dataclass
from typing import Any

from sparring.v1.conversation_pb2 import Usage
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.agents.quoted_verdict import is_quoted
from sparring_domain.agents.shown_calls import CALLS_UNSEEN, UNSEEN_MARK, shows_every_call
from sparring_domain.agents.transcript import Transcript
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.reply_json import answer_format, objects_in
from sparring_kinds.prompts import read_prompt
from sparring_kinds.scenario.spec.nodes import SENTIMENTS, Condition
from sparring_kinds.scenario.spec.templates import as_text, fill, value_of
from sparring_kinds.scenario.spec.variables import last_reply
from sparring_providers.messages import split_thoughts
from sparring_providers.messages.attachments import words_of
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_runtime.text import json_text, readable
from sparring_runtime.text.normal_form import comparable
from sparring_runtime.text.patterns import compile_pattern

_CALLS_UNSEEN_NOTE = (
    "The agent's replies do not show whether it called tools. If the statement turns on a tool call that "
    f"the conversation does not show, begin your reason with {UNSEEN_MARK}."
)
_AGAIN = "That could not be read. Answer with the one JSON object, and nothing else."


def has_keyword(condition: Condition, reply: str, variables: dict[str, Any]) -> bool:
    """Any one of its words, or its pattern, in any letter case."""
    text = _subject_text(condition, reply, variables)
    folded = comparable(text, ignore_case=True)
    words = (
        comparable(fill(it, variables), ignore_case=True) for it in (condition.value, *condition.keywords)
    )
    if any(word and word in folded for word in words):
        return True
    return bool(condition.pattern and compile_pattern(condition.pattern, ignore_case=True)(text))


def read_answer(reply: str, key: str, choices: tuple[str, ...]) -> tuple[str, str] | None:
    """The choice and its reason. None unless the reply makes exactly one choice."""
    reply = split_thoughts(reply)[0]
    try:
        answers = list(objects_in(reply, key)) or [{key: reply.strip(' \n.`"')}]
    except Unreadable:
        return None
    found = {as_text(it[key]).lower() for it in answers}
    if len(found) > 1 or (choice := found.pop()) not in choices:
        return None
    reason = answers[-1].get("reason")
    return choice, reason.encode(errors="replace").decode() if isinstance(reason, str) else ""


@dataclass(frozen=True)
class ModelCondition:
    client: ModelClient
    config: RunConfig
    stopwatch: Stopwatch
    # Every call is added to it, also one that gave no answer.
    usage: Usage
    transcript: Transcript

    async def decide(self, condition: Condition, variables: dict[str, Any]) -> tuple[bool, str]:
        turns = self.transcript.turns
        if condition.logic == "sentiment":
            text = _subject_text(condition, last_reply(turns), variables)
            schema = {"type": "string", "enum": list(SENTIMENTS)}
            found, reason = await self._ask("sentiment", {"text": text}, schema, SENTIMENTS)
            return found == condition.value, f"{found}: {reason}" if reason else found
        question = {
            "statement": fill(condition.criteria, variables, json_text),
            "conversation": [it | {"content": words_of(it["content"])} for it in self.transcript.messages],
        }
        if hides_calls := not shows_every_call(self.config.agent, turns):
            question["note"] = _CALLS_UNSEEN_NOTE
        found, reason = await self._ask("holds", question, {"type": "boolean"}, ("true", "false"))
        if hides_calls and UNSEEN_MARK in reason:
            raise CallFailed(CALLS_UNSEEN)
        return found == "true", reason

    async def _ask(
        self, key: str, question: dict[str, Any], answer: dict[str, Any], choices: tuple[str, ...]
    ) -> tuple[str, str]:
        form = answer_format("decision", {"reason": {"type": "string"}, key: answer})
        messages = [
            {"role": "system", "content": read_prompt("scenario", f"condition_{key}")},
            {"role": "user", "content": readable(json_text(question))},
        ]
        model = self.config.judge.model if self.config.HasField("judge") else self.config.user_simulator.model
        for _ in range(2):
            completion = await self.client.complete(model, messages, self.stopwatch, response_format=form)
            add_usage(self.usage, completion.usage)
            self.transcript.warn(*completion.warnings)
            if completion.is_refusal:
                raise CallFailed("the model refused to decide the condition")
            is_whole = completion.finish_reason != "length"
            # The statement is the graph's own, and may well show the form of an answer.
            said = json_text({name: it for name, it in question.items() if name != "statement"})
            is_own = not is_quoted(completion.content or "", said, key)
            if is_whole and is_own and (found := read_answer(completion.content or "", key, choices)):
                return found
            echo = readable(completion.content or "")[:2000].strip() or "(no reply)"
            messages += [{"role": "assistant", "content": echo}, {"role": "user", "content": _AGAIN}]
        advice = "" if is_whole else "; it was cut off, so raise its max_tokens"
        raise CallFailed(f"the model's reply was unreadable, even when asked again{advice}")


def _subject_text(condition: Condition, reply: str, variables: dict[str, Any]) -> str:
    return as_text(value_of(condition.variable, variables)) if condition.variable else reply
