"""The `python` check: a function of the user's own."""

from sparring.v1.suite_pb2 import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.value import text_value
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten
from sparring_providers.messages import message_from_turn
from sparring_providers.user_code.runner import current_runner

_LONGEST_DETAIL = 2000
_ANSWERS = 'True, False or a pair such as (False, "why")'


class Python:
    """Calls `function(messages)`, which returns a bool or (bool, detail). Anything else is an error."""

    def __init__(self, written: Check) -> None:
        self._reference = text_value(written)
        self._name = self._reference.rpartition(":")[2]

    async def check(self, evidence: Evidence) -> Finding:
        refuse_on_a_server(local=evidence.local)
        runner, stopwatch, conversation = current_runner(), evidence.stopwatch, evidence.conversation
        outcome = await runner.call(
            "check",
            self._reference,
            [message_from_turn(turn) for turn in conversation.turns],
            conversation=conversation.conversation.conversation_id,
            seconds=stopwatch.left_seconds,
        )
        stopwatch.charge(outcome.seconds)
        match outcome.status, outcome.value:
            case "returned", bool(passed):
                return Finding(passed, "" if passed else f"{self._name} returned False")
            case "returned", [passed, detail]:
                return Finding(passed, shorten(detail, _LONGEST_DETAIL))
            case "returned", answer:
                cause = f"returned {shorten(runner.mask(answer))}; return {_ANSWERS}"
            case "unusable", why:
                raise CannotJudge(f"the python check cannot be used: {runner.mask(why)}", is_setup=True)
            case "overdue", _:
                cause = f"did not finish: {stopwatch.time_is_up()}"
            case "lost", _:
                cause = (
                    "reads the agent's state, which was lost when its process ended in another conversation; "
                    "run this case again"
                )
            case "died", why:
                cause = f"did not finish: {runner.mask(why)}"
            case _, why:
                cause = f"crashed: {shorten(runner.mask(why), _LONGEST_DETAIL)}"
        raise CannotJudge(f"the python check {self._name} {cause}")


def refuse_on_a_server(*, local: bool) -> None:
    if not local:
        raise CannotJudge("a python check runs in local runs only; a server refuses it", is_setup=True)
