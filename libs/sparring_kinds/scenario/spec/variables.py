"""A conversation's variables: a fold over its steps and turns."""

import json
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring.v1.scenario_pb2 import ScenarioStep
from sparring.v1.suite_pb2 import Case

# The agent's latest reply, under LangEval's name for it.
LAST_REPLY = "content"


def given_by(case: Case) -> dict[str, Any]:
    context = json.loads(case.user_context_json or "null")
    return context if isinstance(context, dict) else {}


def last_reply(turns: Sequence[Turn]) -> str:
    """What the agent said after the user's last turn."""
    latest = takewhile(lambda turn: turn.role != "user", reversed(turns))
    return "\n\n".join(reversed([it.content for it in latest if it.role == "assistant" and it.content]))


class VariableState:
    """Replays a conversation's steps incrementally: each call must extend the last one's steps."""

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}
        self._count = 0
        # Of all that its steps have set.
        self.size = 0

    def after(self, steps: Sequence[ScenarioStep], turns: Sequence[Turn]) -> dict[str, Any]:
        for index in range(self._count, len(steps)):
            step = steps[index]
            if index and (name := steps[index - 1].reply_variable):
                self._values[name] = last_reply(turns[: step.turn_count])
            self._values |= json.loads(step.variables_json or "{}")
            self.size += len(step.variables_json)
        self._count = len(steps)
        if steps and steps[-1].reply_variable and not steps[-1].failed:
            return self._values | {steps[-1].reply_variable: last_reply(turns)}
        return dict(self._values)

    def readable(self, steps: Sequence[ScenarioStep], turns: Sequence[Turn]) -> dict[str, Any]:
        """What the next node can read."""
        return {LAST_REPLY: last_reply(turns)} | self.after(steps, turns)
