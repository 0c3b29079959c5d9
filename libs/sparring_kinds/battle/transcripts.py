"""The several conversations of one result, and what the judge said of them."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import groupby
from typing import NamedTuple

from markupsafe import Markup
from rich.console import Console

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.run_pb2 import Result
from sparring_domain.wording import shorten
from sparring_report.conversation import print_transcript
from sparring_report.terminal import write

_LONGEST_REASON = 2000
_MOST_BOUTS = 20


class Bout(NamedTuple):
    title: str
    # Without their bout, so that they show as a plain conversation. Speakers are named where there are two.
    turns: list[Turn]


def print_transcripts(console: Console, result: Result) -> None:
    for bout in _bouts_of(result):
        write(console, (bout.title, "bold underline"))
        width = max(len(turn.contender) for turn in bout.turns)
        for turn in bout.turns:
            turn.contender = turn.contender and turn.contender.ljust(width)
        print_transcript(console, bout.turns)
        write(console)
    if given := list(_opinions(result)):
        write(console, ("Rulings", "bold"))
        for seats, choice, reason in given:
            why = reason and f". {reason}"
            write(console, (f"{seats}: ", "dim"), (choice, "bold"), why, indent=2, hang=2)
        write(console)


def transcripts_html(result: Result, anchor: str) -> Markup:
    from sparring_report.html.rendering import fragment
    from sparring_report.html.transcript import transcript_html

    bouts, rest = _bouts_of(result), deepcopy(result)
    rest.ClearField("transcript")
    return fragment(
        "battle_bouts.html",
        about=transcript_html(rest, anchor, 0, expects_turns=False),
        opinions=[(seats, choice, shorten(why, _LONGEST_REASON)) for seats, choice, why in _opinions(result)],
        bouts=[
            (it.title, transcript_html(Result(transcript=it.turns), anchor, 0)) for it in bouts[:_MOST_BOUTS]
        ],
        left_out=len(bouts[_MOST_BOUTS:]),
    )


def _bouts_of(result: Result) -> list[Bout]:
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


def _opinions(result: Result) -> Iterator[tuple[str, str, str]]:
    """For each ruling: which contender the judge's "A" and "B" were, its choice and its reason."""
    for pairing in result.verdict.battle.pairings:
        for ruling in pairing.rulings:
            first = ruling.shown_first
            second = pairing.agent_b if first == pairing.agent_a else pairing.agent_a
            choice = {"first": first, "second": second}.get(ruling.choice, "a tie")
            yield f"A is {first}, B is {second}", f"chose {choice}", ruling.reason
