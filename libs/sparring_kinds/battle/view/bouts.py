"""The several conversations of one result, and what the judge said of them."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from sparring.v1.conversation_pb2 import Turn, Verdict
from sparring.v1.run_pb2 import Result


class Bout(NamedTuple):
    title: str
    # Without their bout, so that they show as a plain conversation. Speakers are named where there are two.
    turns: list[Turn]


class ShownRuling(NamedTuple):
    # Which contender the judge's "A" and "B" were.
    seats: str
    choice: str
    reason: str


def bouts_of(result: Result) -> list[Bout]:
    found = []
    for _, group in groupby(result.transcript, key=lambda turn: turn.bout):
        turns = list(Result(transcript=group).transcript)
        # Only the topic that two agents start from is nobody's.
        only = turns[0].contender
        opener = next((turn.contender for turn in turns if turn.contender), "")
        for turn in turns:
            turn.bout, turn.contender = 0, "" if only else turn.contender
        found.append(Bout(only or (f"{opener} opens" if opener else "Nobody spoke"), turns))
    return found


def opinions(verdict: Verdict) -> Iterator[ShownRuling]:
    for pairing in verdict.battle.pairings:
        for ruling in pairing.rulings:
            first = ruling.shown_first
            second = pairing.agent_b if first == pairing.agent_a else pairing.agent_a
            choice = {"first": first, "second": second}.get(ruling.choice, "a tie")
            yield ShownRuling(f"A is {first}, B is {second}", f"chose {choice}", ruling.reason)
