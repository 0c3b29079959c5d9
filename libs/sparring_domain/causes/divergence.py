"""Sets a failed conversation beside a pass of its case, at the first point where their actions differ."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sparring.v1.cause_pb2 import Divergence
from sparring.v1.conversation_pb2 import Turn
from sparring_domain.causes.calls import calls_in
from sparring_domain.causes.symptoms import Conversation
from sparring_domain.checks.evidence import parse_arguments
from sparring_domain.wording import shorten

_ACTION_WIDTH = 300


class _Action(NamedTuple):
    turn: int
    # What is compared.
    value: Any
    words: str


def divergence(
    failed: Conversation, passes: Sequence[Conversation], harmless_tools: Collection[str] = ()
) -> Divergence | None:
    """From the pass that goes the same way for longest. None when no pass did anything else.

    Any two conversations differ in their look-ups and their wording. So calls to `harmless_tools` are
    compared only where the others are the same, and replies only where all calls are.
    """
    for actions_of, nothing in (
        (lambda turns: _calls(turns, harmless_tools), "made no matching call"),
        (lambda turns: _calls(turns, ()), "made no further call"),
        (_replies, "said no more"),
    ):
        own = actions_of(failed.turns)
        others = [(it, actions_of(it.turns)) for it in passes]
        partings = [(_first_difference(own, actions), it, actions) for it, actions in others]
        if alike := [it for place, it, _ in partings if place is None]:
            passes = alike
        elif partings:
            place, passed, actions = max(partings, key=lambda it: it[0] or 0)
            did, instead = (
                next(iter(made[place:]), _Action(_last_turn(it), None, nothing))
                for it, made in ((failed, own), (passed, actions))
            )
            return Divergence(
                passed_conversation_id=passed.id,
                passed_repetition=passed.repetition,
                failed_turn=did.turn,
                passed_turn=instead.turn,
                failed_action=shorten(did.words, _ACTION_WIDTH),
                passed_action=shorten(instead.words, _ACTION_WIDTH),
            )
    return None


def _calls(turns: Sequence[Turn], left_out: Collection[str]) -> list[_Action]:
    return [
        _Action(it.turn, (it.tool, parse_arguments(it.arguments)), f"called {it.tool} {it.arguments}")
        for it in calls_in(turns)
        if it.tool not in left_out
    ]


def _replies(turns: Sequence[Turn]) -> list[_Action]:
    spoken = (turn for turn in turns if turn.role == "assistant" and turn.content)
    return [_Action(turn.index, turn.content, f'said "{turn.content}"') for turn in spoken]


def _first_difference(one: Sequence[_Action], other: Sequence[_Action]) -> int | None:
    for place, (left, right) in enumerate(zip(one, other, strict=False)):
        if left.value != right.value:
            return place
    return None if len(one) == len(other) else min(len(one), len(other))


def _last_turn(conversation: Conversation) -> int:
    return next((turn.index for turn in reversed(conversation.turns) if turn.role == "assistant"), 0)
