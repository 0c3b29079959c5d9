"""The `python` check: a function of the user's own."""

from functools import partial
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from sparring_domain.agents.python_context import context_of, conversation_key
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.reply_check import FilledTextValue
from sparring_domain.extension import is_stored
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.excerpt import shorten
from sparring_domain.suite.state_rules import NEEDS_ENVIRONMENT
from sparring_domain.suite.written.fields import JsonMap, python_function
from sparring_providers.user_code.runner import current_runner
from sparring_runtime.text import pack_json

_LONGEST_DETAIL = 2000
_ANSWERS = 'True, False or a pair such as (False, "why")'


class PythonCheck(Check):
    """Calls `function(messages)` or `function(messages, context)`, for a bool or (bool, detail)."""

    runs_on_server = False

    value: FilledTextValue = Field(title="Function", description="file.py:function")
    args: JsonMap | None = Field(None, description="The function gets them as `context.args`.")

    @field_validator("value")
    @classmethod
    def _exists(cls, reference: str, info: ValidationInfo) -> str:
        return reference if is_stored(info) else python_function(reference, info)

    async def run(self, evidence: Evidence) -> Finding:
        name = self.value.rpartition(":")[2]
        runner, stopwatch, ref = current_runner(), evidence.stopwatch, evidence.conversation.conversation
        outcome = await runner.call(
            "check",
            self.value,
            evidence.messages,
            conversation=conversation_key(ref),
            seconds=stopwatch.left_seconds,
            interpreter=evidence.agent.interpreter,
            agent=evidence.agent.python,
            context={**context_of(ref, evidence.case), "args": self.args},
            answerer=partial(_states, evidence),
        )
        stopwatch.charge(outcome.seconds)
        match outcome.status, outcome.value:
            case "returned", bool(passed):
                return Finding(passed, "" if passed else f"{name} returned False")
            case "returned", [passed, detail]:
                return Finding(passed, shorten(detail, _LONGEST_DETAIL))
            case "returned", answer:
                cause = f"returned {shorten(runner.mask(answer))}; return {_ANSWERS}"
            case "unusable", why:
                raise CannotJudge(f"the python check cannot be used: {runner.mask(why)}", is_setup=True)
            case "overdue", _:
                cause = f"did not finish: {stopwatch.time_is_up()}"
            case "lost", _:
                cause = "reads the agent's state, which was lost when its process ended; run this case again"
            case "died", why:
                cause = f"did not finish: {runner.mask(why)}"
            case _, why:
                cause = f"crashed: {shorten(runner.mask(why), _LONGEST_DETAIL)}"
        raise CannotJudge(f"the python check {name} {cause}")


async def _states(evidence: Evidence, question: dict[str, Any]) -> Any:
    """A check's only question. States can be large, so they are sent only to one that reads them."""
    if not evidence.states:
        raise CannotJudge(f"a python check that reads the states {NEEDS_ENVIRONMENT}", is_setup=True)
    return pack_json(list(await evidence.states.initial_and_final()))
