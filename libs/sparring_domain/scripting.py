"""Makes a case from a conversation: its user says the same words again."""

from collections.abc import Sequence
from copy import copy

from sparring.v1.conversation_pb2 import Attachment, Turn
from sparring.v1.environment_pb2 import UserCall
from sparring.v1.suite_pb2 import Case
from sparring_domain.environments.observed_object import users_actions
from sparring_domain.statuses import CaseStatus


def first_turn(transcript: Sequence[Turn]) -> str:
    """Who opened the conversation, as a case's `first_turn` says it."""
    opener = next((turn.role for turn in transcript if turn.role != "system"), "user")
    return "user" if opener == "user" else "agent"


def is_said_by_the_user(turn: Turn) -> bool:
    return turn.role == "user" and bool(turn.content.strip() or turn.attachments)


def user_turns(transcript: Sequence[Turn]) -> list[Turn]:
    """What the user said. Messages that the agent got together are joined, and blank ones are left out."""
    script: list[Turn] = []
    turns = [turn for turn in transcript if turn.role != "system"]
    for before, turn in zip([None, *turns], turns, strict=False):
        if not is_said_by_the_user(turn):
            continue
        if before and before.role == "user" and script and not turn.HasField("timestamp"):
            script[-1].content = "\n".join(filter(None, (script[-1].content, turn.content)))
            script[-1].attachments.extend(turn.attachments)
        else:
            script.append(copy(turn))
    return script


def one_conversation(transcript: Sequence[Turn]) -> list[Turn]:
    """Of a battle's, the one in which the user said most. Agents that talk to each other have no user."""
    bouts = [[it for it in transcript if it.bout == bout] for bout in sorted({it.bout for it in transcript})]
    with_user = (turns for turns in bouts if len({it.contender for it in turns} - {""}) < 2)
    return max(with_user, key=lambda turns: len(user_turns(turns)), default=[])


def attachments_of(said: Sequence[Turn]) -> list[Attachment]:
    """As a case holds those of these turns of its user."""
    files = []
    for index, turn in enumerate(said):
        for file in turn.attachments:
            files.append(copy(file))
            files[-1].message_index = index
    return files


def user_calls_of(said: Sequence[Turn]) -> list[UserCall]:
    """As a case holds the calls that its user made before these turns."""
    return [
        UserCall(tool=call.name, arguments_json=call.arguments_json, message_number=number)
        for number, turn in enumerate(said, 1)
        for call in users_actions(turn)
    ]


def set_script(case: Case, said: Sequence[Turn]) -> None:
    """Makes the case's user say these turns and no others."""
    for field in ("initial_message", "attachments", "user_calls"):
        case.ClearField(field)
    case.scripted_messages[:] = [turn.content for turn in said]
    case.attachments.extend(attachments_of(said))
    case.user_calls.extend(user_calls_of(said))


def attach(turn: Turn, case: Case, message_index: int) -> None:
    """Gives a new turn of the user the case's files for it, whoever wrote its words."""
    if case.attachments and turn.role == "user" and not turn.is_kept:
        for file in case.attachments:
            if file.message_index == message_index:
                turn.attachments.append(file)
                turn.attachments[-1].message_index = 0


def with_script(case: Case, transcript: Sequence[Turn]) -> Case:
    """A copy of the case whose user is scripted from the transcript, for as many rounds as that takes."""
    scripted = copy(case)
    scripted.first_turn = first_turn(transcript)
    # A scripted user counts the turns of the history as said, so there the script keeps every turn.
    every_turn = [turn for turn in transcript if turn.role == "user"]
    set_script(scripted, every_turn if case.history else user_turns(transcript))
    scripted.max_turns = len(scripted.scripted_messages) + (scripted.first_turn == "agent")
    return scripted


def reusable(case: Case) -> Case:
    """A copy of a run's case as a new one, without what only that run gave it."""
    new = copy(case)
    for field in ("id", "entry_id", "references", "knowledge", "repetitions"):
        new.ClearField(field)
    new.status = CaseStatus.ACTIVE
    return new
