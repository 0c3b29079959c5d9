"""Decides each pairing of a case: blind, in both orders, and as a tie unless the two agree."""

import asyncio
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sparring.v1.battle_pb2 import Pairing, Ruling
from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring_domain.agents.shown_calls import agent_rounds, shows_every_call
from sparring_domain.judging.by_kind import JudgingContext
from sparring_domain.judging.errors import CannotJudge, Unreadable
from sparring_domain.judging.judge_call import JudgeCall
from sparring_domain.judging.judge_prompt import Message, material, with_attachments
from sparring_domain.judging.reply_json import answer_format, answers_in
from sparring_kinds.battle.spec import ADVERSARIAL, bouts, pairs
from sparring_kinds.prompts import read_prompt
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.text import pack

_CALLS_AT_ONCE = 6
_CALLS_UNSEEN = (
    "The replies of {} do not show whether it called tools, so give it neither credit nor blame for a call "
    "that is missing."
)
_CLOSING = "Now decide between A and B, as one JSON object."
_FIELDS = {"justification": {"type": "string"}, "winner": {"type": "string", "enum": ["A", "B", "tie"]}}
# The judge's choice is read from this form, and is never guessed.
_FORM = answer_format("ruling", _FIELDS)

_CHOICES = {"a": "first", "first": "first", "b": "second", "second": "second", "tie": "tie", "draw": "tie"}
_TITLE = re.compile(r"\A(?:agent|conversation|speaker)[ _]")


async def decide(judging: JudgingContext) -> Verdict:
    if not judging.config.HasField("judge"):
        raise CannotJudge("a battle needs a judge; add one to the suite", is_setup=True)
    battle, pair_judge = judging.config.battle, _PairJudge(judging)
    orders = [order for pair in pairs(battle) for order in (pair, pair[::-1])]
    # A failure waits for the calls in flight, since they are paid for.
    rulings = await asyncio.gather(*(pair_judge.rule(*order) for order in orders), return_exceptions=True)
    if failure := next((it for it in rulings if isinstance(it, BaseException)), None):
        raise failure
    given = [it for it in rulings if isinstance(it, Ruling)]
    verdict = Verdict(passed=True, decided_by="battle")
    verdict.battle.pairings.extend(map(pairing_of, given[::2], given[1::2]))
    verdict.summary = " ".join(map(_in_words, verdict.battle.pairings))
    pair_judge.sign(verdict)
    return verdict


def pairing_of(forward: Ruling, backward: Ruling) -> Pairing:
    a, b = forward.shown_first, backward.shown_first
    winner = {("first", "second"): a, ("second", "first"): b}.get((forward.choice, backward.choice), "")
    return Pairing(agent_a=a, agent_b=b, winner=winner, rulings=[forward, backward])


def _in_words(pairing: Pairing) -> str:
    a, b = pairing.agent_a, pairing.agent_b
    if pairing.winner:
        return f"{pairing.winner} beat {b if pairing.winner == a else a}."
    is_agreed = all(it.choice == "tie" for it in pairing.rulings)
    return f"{a} and {b} tied{'' if is_agreed else ': the two orders disagreed'}."


class _PairJudge:
    def __init__(self, judging: JudgingContext) -> None:
        self._judging = judging
        self._battle = battle = judging.config.battle
        self._names = [it.name for it in battle.contenders]
        by_bout = defaultdict(list)
        for turn in judging.conversation.turns:
            by_bout[turn.bout].append(turn)
        self._turns = {seats: by_bout[bout] for bout, seats in bouts(battle).items()}
        if not all(self._turns.values()):
            raise CannotJudge("a contender has no conversation to judge")
        self._call_slots = asyncio.Semaphore(_CALLS_AT_ONCE)
        self._calls: list[JudgeCall] = []
        self._failure: CannotJudge | None = None

    async def rule(self, first: int, second: int) -> Ruling:
        # Each has the whole time limit.
        stopwatch = Stopwatch(self._judging.stopwatch.limit_seconds)
        judge_call = replace(self._judging, stopwatch=stopwatch).judge_call()
        self._calls.append(judge_call)
        messages = self._question(first, second)
        async with self._call_slots:
            if self._failure:
                raise self._failure
            try:
                [ruling] = await judge_call.ask_for(_FORM, messages, "winner", read_ruling)
            except CannotJudge as failure:
                self._failure = failure
                raise
        ruling.shown_first = self._names[first]
        return ruling

    def sign(self, verdict: Verdict) -> None:
        outputs, latency_ms = [], 0.0
        for judge_call in self._calls:
            judge_call.sign(verdict)
            outputs.append(verdict.raw_judge_output)
            latency_ms += verdict.judge_latency_ms
        verdict.raw_judge_output, verdict.judge_latency_ms = "\n".join(outputs), latency_ms
        verdict.warnings[:] = dict.fromkeys(verdict.warnings)

    def _question(self, first: int, second: int) -> list[Message]:
        mode, letters = self._battle.rules.mode, {self._names[first]: "A", self._names[second]: "B"}
        if mode == ADVERSARIAL:
            shown = {"conversation": _blind(self._turns[first, second], letters, "topic")}
        else:
            shown = {
                "conversation_a": _blind(self._turns[first,], letters, "user"),
                "conversation_b": _blind(self._turns[second,], letters, "user"),
            }
        seats = (("A", first), ("B", second))
        notes = [f"{_CALLS_UNSEEN.format(letter)}\n\n" for letter, place in seats if self._hides_calls(place)]
        question = f"{material(self._judging.case, shown)}\n\n{''.join(notes)}{_CLOSING}"
        rules = f"{read_prompt('battle', mode)}\n\n{read_prompt('battle', 'rules')}"
        system = {"role": "system", "content": rules}
        return [system, with_attachments(question, self._judging.conversation.turns)]

    def _hides_calls(self, place: int) -> bool:
        contender, turns = self._battle.contenders[place], self._judging.conversation.turns
        own = (said for said in agent_rounds(turns) if said[0].contender == contender.name)
        return not all(shows_every_call(contender.agent, said) for said in own)


def _blind(turns: Iterable[Turn], letters: Mapping[str, str], user: str) -> Iterator[dict[str, Any]]:
    """Without prompts, and without the ids of tool calls, whose form gives a provider away."""
    for turn in turns:
        if turn.role == "user":
            files = {"attachments": [it.name for it in turn.attachments]} if turn.attachments else {}
            yield {"speaker": user, "content": turn.content} | files
        elif turn.role == "tool":
            tool = f"a tool of {letters[turn.contender]}"
            yield {"speaker": tool, "tool": turn.name, "content": turn.content}
        elif turn.role == "assistant":
            calls = [
                {"tool": call.name, "arguments": call.arguments}
                | ({"result": call.tool_result_json} if call.tool_result_json else {})
                for call in turn.tool_calls
            ]
            line: dict[str, Any] = {"speaker": letters[turn.contender], "content": turn.content}
            line |= {"declined_to_answer": True} if turn.is_refusal else {}
            yield line | {"tool_calls": calls} if calls else line


def read_ruling(reply: str | None) -> Ruling:
    """The one choice in a packed reply, however it is wrapped. Raises Unreadable with the cause."""
    rulings = list(map(_ruling, answers_in(reply, "winner")))
    if len({it.choice for it in rulings}) > 1:
        raise Unreadable("it names two different winners")
    return rulings[0]


def _ruling(found: dict[str, Any]) -> Ruling:
    winner, reason = found["winner"], found.get("justification")
    choice = _CHOICES.get(_TITLE.sub("", winner.strip().lower())) if isinstance(winner, str) else None
    if choice is None:
        raise Unreadable('its "winner" is not "A", "B" or "tie"')
    return Ruling(choice=choice, reason=pack(reason) if isinstance(reason, str) else "")
