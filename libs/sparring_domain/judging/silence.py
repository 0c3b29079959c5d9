"""An agent that answers with nothing is broken. Its silence breaks no rule, and must not pass for that."""

import json
from collections.abc import Sequence

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case, Check
from sparring_domain.agents.shown_calls import agent_rounds
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.kinds import kind_of_case
from sparring_domain.statuses import Stage

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff"))


def refuse_silence(case: Case, turns: Sequence[Turn]) -> None:
    """Raises the agent's error for a round with no words, no tool call and no refusal."""
    rounds = list(agent_rounds(turns))
    for said in filter(_is_silent, rounds):
        scopes = _scopes_that_ask_for_silence(case)
        if scopes - {"last"} or (scopes and said is rounds[-1]):
            continue
        who = f"the reply of {said[-1].contender}" if said[-1].contender else "the agent's reply"
        raise CannotJudge(f"{who} at turn {said[-1].index} is empty", stage=Stage.AGENT)


def _is_silent(said: list[Turn]) -> bool:
    return not any(
        # A fork's kept turns are not what it tests.
        turn.is_kept or turn.tool_calls or turn.is_refusal or turn.role == "tool" or _has_words(turn)
        for turn in said
    )


def _has_words(turn: Turn) -> bool:
    text = turn.content
    return turn.role == "assistant" and bool((text if text.isascii() else text.translate(_INVISIBLE)).strip())


def _scopes_that_ask_for_silence(case: Case) -> set[str]:
    scopes = {"any" if it.turn else it.scope or "last" for it in case.checks if _asks_for_silence(it)}
    if any(map(_asks_for_silence, kind_of_case(case).inner_checks(case))):
        scopes.add("any")
    return scopes


def _asks_for_silence(check: Check) -> bool:
    value = check.type == "equals" and not check.negate and json.loads(check.value_json or "null")
    return isinstance(value, str) and not value.strip()
