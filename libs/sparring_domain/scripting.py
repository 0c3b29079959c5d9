"""Makes a case from a conversation: its user says the same words again."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case


def first_turn(transcript: Sequence[Turn]) -> str:
    """Who opened the conversation, as a case's `first_turn` says it."""
    opener = next((turn.role for turn in transcript if turn.role != "system"), "user")
    return "user" if opener == "user" else "agent"


def user_script(transcript: Sequence[Turn]) -> list[str]:
    """What the user said. Messages that the agent got together are joined, and blank ones are left out."""
    script: list[str] = []
    turns = [turn for turn in transcript if turn.role != "system"]
    for before, turn in zip([None, *turns], turns, strict=False):
        if turn.role == "user" and turn.content.strip():
            is_together = before and before.role == "user" and script and not turn.HasField("timestamp")
            script.append(f"{script.pop()}\n{turn.content}" if is_together else turn.content)
    return script


def with_script(case: Case, transcript: Sequence[Turn]) -> Case:
    """A copy of the case whose user is scripted from the transcript, for as many rounds as that takes."""
    scripted = copy(case)
    scripted.ClearField("initial_message")
    scripted.first_turn = first_turn(transcript)
    # A scripted user counts the turns of the history as said, so there the script keeps every turn.
    every_turn = [turn.content for turn in transcript if turn.role == "user"]
    scripted.scripted_messages[:] = every_turn if case.history else user_script(transcript)
    scripted.max_turns = len(scripted.scripted_messages) + (scripted.first_turn == "agent")
    return scripted


def reusable(case: Case) -> Case:
    """A copy of a run's case as a new one, without what only that run gave it."""
    new = copy(case)
    for field in ("id", "references", "knowledge", "repetitions"):
        new.ClearField(field)
    new.status = "active"
    return new
