"""The case that goes on from the middle of a conversation. Pure."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import dropwhile

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.scripting import attachments_of, first_turn, user_calls_of
from sparring_runtime.hosting.refusals import invalid


def forked_case(case: Case, transcript: Sequence[Turn], turn: int, config: RunConfig) -> Case:
    """Its `history` has the turns below `turn`; for a stateful agent only the user's, to be said again."""
    if not 0 <= turn <= len(transcript):
        raise invalid("turn", f"is {turn}; this conversation can be forked at 0 to {len(transcript)}")
    fork = deepcopy(case)
    fork.ClearField("history")
    fork.ClearField("repetitions")
    # A recording may begin with the prompt of the agent that is being replaced.
    kept = list(dropwhile(lambda it: it.role == "system", transcript[:turn]))
    if config.agent.stateful:
        fork.history.extend(Turn(role="user", content=it.content) for it in kept if it.role == "user")
    else:
        if kept and not config.agent.HasField("model"):
            _refuse_a_cut_inside_a_round(transcript, turn)
        fork.history.extend(map(_without_cost, kept))
    fork.first_turn = first_turn(transcript)
    said = [it for it in transcript if it.role == "user"]
    # A recording's case has none of the files that its user sent.
    fork.ClearField("attachments")
    fork.attachments.extend(attachments_of(said))
    fork.attachments.extend(it for it in case.attachments if it.message_index >= len(said))
    if len(said) > case.HasField("initial_message") and not _has_a_user(case, config):
        fork.ClearField("initial_message")
        fork.scripted_messages.extend(it.content for it in said)
    else:
        said = [it for it in kept if it.role == "user"]
    # Where the user's words are said again, its calls are made again.
    fork.ClearField("user_calls")
    fork.user_calls.extend(user_calls_of(said))
    fork.user_calls.extend(it for it in case.user_calls if it.message_number > len(said))
    return fork


def _has_a_user(case: Case, config: RunConfig) -> bool:
    user = config.user_simulator
    return bool(case.scripted_messages or user.scripted_messages or user.HasField("model"))


def _without_cost(turn: Turn) -> Turn:
    kept = deepcopy(turn)
    kept.ClearField("usage")
    kept.ClearField("latency_ms")
    kept.ClearField("first_token_ms")
    kept.is_kept, kept.is_reused = True, False
    kept.ClearField("replies")
    return kept


def _refuse_a_cut_inside_a_round(transcript: Sequence[Turn], turn: int) -> None:
    last = transcript[turn - 1]
    goes_on = transcript[turn].role != "user" if turn < len(transcript) else last.role == "tool"
    if last.role != "user" and goes_on:
        start = max((at + 1 for at in range(turn) if transcript[at].role == "user"), default=0)
        raise invalid(
            "turn",
            f"{turn} is inside a round, and an endpoint or a Python function gives a whole round at once;"
            f" fork at {start}, where that round begins",
        )
