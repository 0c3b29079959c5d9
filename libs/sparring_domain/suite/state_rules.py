"""What a case must give for its state to be checked."""

import json
from collections.abc import Iterable, Iterator

from sparring.v1.suite_pb2 import Case, Check, ExpectedToolCall, RunConfig
from sparring_domain.checks.arguments import has_literal_arguments
from sparring_domain.suite.bad_input import Fault, quoted
from sparring_domain.suite.suite_checks import has_state_check, suite_checks_for
from sparring_runtime.text import unpack

NEEDS_ENVIRONMENT = "needs an environment; add one to the suite, such as environment: {python: shop.py:Shop}"
NOT_LITERAL = (
    "has no literal arguments, so the state check cannot make this call; give the case expected_state, "
    "or give the call all of its arguments as expected_params, which is {} for none"
)


def is_replayable(call: ExpectedToolCall) -> bool:
    return bool(call.expected_params_json) and has_literal_arguments(call)


def may_be_outside(call: ExpectedToolCall, case: Case, config: RunConfig) -> bool:
    """Whether the suite mocks or declares its tool, which the environment then need not have."""
    declared = (it.name for it in (*config.agent.tools, *case.agent_setup.tools))
    mocked = (it.tool for it in case.expected_tool_calls if it.mock_responses)
    return call.tool in {*declared, *mocked}


def ignored_paths(config: RunConfig, checks: Iterable[Check] = ()) -> list[str]:
    """The environment's, and those of the state checks in the suite and among `checks`."""
    options = (it.options_json for it in (*config.checks, *checks) if it.type == "state" and it.options_json)
    of_checks = (path for text in options for path in json.loads(text).get("ignore", ()))
    return [unpack(path) for path in (*config.environment.ignore, *of_checks)]


def calls_to_replay(cases: Iterable[Case], config: RunConfig) -> list[Case]:
    """The cases whose expected calls give their state, without what only playing them needs."""
    return [
        Case(
            name=it.name, initial_state_json=it.initial_state_json, expected_tool_calls=it.expected_tool_calls
        )
        for it in cases
        if not it.expected_state_json and has_state_check([*it.checks, *config.checks])
    ]


def state_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    if not has_state_check([*case.checks, *suite_checks_for(case, config)]):
        return
    if not config.HasField("environment") and case.expected_state_json:
        yield ("expected_state",), f"of {quoted(case.name)} {NEEDS_ENVIRONMENT}"
    elif not config.HasField("environment"):
        yield (), f"{quoted(case.name)} has a state check, which {NEEDS_ENVIRONMENT}"
    for place, call in enumerate(() if case.expected_state_json else case.expected_tool_calls):
        if not (call.forbidden or is_replayable(call) or may_be_outside(call, case, config)):
            yield ("expected_tool_calls", place), f"of {quoted(case.name)} {NOT_LITERAL}"
