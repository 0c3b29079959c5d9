"""Whether a case, valid by itself, can be played and decided in its suite."""

from collections.abc import Iterator

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain import registry
from sparring_domain.environments.tool_names import needs_an_environment
from sparring_domain.judging.answer import is_graded
from sparring_domain.kinds import PLAIN, kind_of_case
from sparring_domain.suite.bad_input import Fault, quoted
from sparring_domain.suite.mocks import case_mock_faults
from sparring_domain.suite.state_rules import state_faults
from sparring_domain.suite.suite_checks import has_no_calls_to_check, suite_checks_for
from sparring_domain.suite.tool_spelling import forbidden_name_faults

NO_CALLS_TO_CHECK = (
    "is a tool_calls check with nothing to check; give the case expected_tool_calls, "
    "or use mode: exact to allow no call"
)


def judging_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    kind = kind_of_case(case)
    yield from kind.judging_faults(case, config)
    yield from forbidden_name_faults(case, config.agent)
    if not kind.runs_checks:
        return
    yield from state_faults(case, config)
    for place, check in enumerate(case.checks):
        if has_no_calls_to_check(check, case):
            yield ("checks", place), f"of {quoted(case.name)} {NO_CALLS_TO_CHECK}"
    if config.HasField("judge"):
        return
    if case.expected_outcomes:
        yield ("expected_outcomes",), f"of {quoted(case.name)} need a judge to decide them; add judge.model"
    elif (
        kind is PLAIN
        and not is_graded(case)
        and not (case.checks or case.expected_tool_calls or suite_checks_for(case, config))
    ):
        yield (), f"{quoted(case.name)} has nothing to decide it; add checks, expected_tool_calls or a judge"


def playing_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    yield from case_mock_faults(case, config.agent)
    yield from script_faults(case, config)
    if not config.HasField("environment") and (case.faults or case.initial_state_json or case.user_calls):
        yield from needs_an_environment(case, config)
    kind = kind_of_case(case)
    yield from kind.playing_faults(case, config)
    if not (
        kind.has_driver
        or case.HasField("initial_message")
        or case.first_turn == "agent"
        or _has_user(case, config)
    ):
        remedy = "add initial_message, scripted_messages or user_simulator.model"
        yield (), f"{quoted(case.name)} has nobody to open the conversation; {remedy}"
    if not (kind.has_driver or case.history or _has_user(case, config)):
        for place, file in enumerate(case.attachments):
            if file.message_index:
                cause = (
                    f"of {quoted(case.name)} goes with message {file.message_index + 1}, which nobody sends"
                )
                yield ("attachments", place), f"{cause}; add scripted_messages or user_simulator.model"


def script_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    if not case.HasField("max_turns") or (kind := kind_of_case(case)).has_driver:
        return
    user, script = config.user_simulator, case.scripted_messages
    if not script and kind.uses_suite_script and (user.mode == "scripted" or not user.HasField("model")):
        script = user.scripted_messages
    rounds = (case.first_turn == "agent") + case.HasField("initial_message") + len(script)
    if case.max_turns < rounds:
        cause = f"is {case.max_turns}, which would cut short the script of {quoted(case.name)}"
        yield ("max_turns",), f"{cause}; it takes {rounds} rounds of the agent, so raise or remove max_turns"


def has_unplayed_persona(case: Case, config: RunConfig) -> bool:
    return case.HasField("persona") and not kind_of_case(case).has_driver and not _has_user(case, config)


def case_weight(case: Case, config: RunConfig) -> float:
    own = case.weight if case.HasField("weight") else 1.0
    return own * config.difficulty_weights.get(case.difficulty, 1.0)


def _has_user(case: Case, config: RunConfig) -> bool:
    user = config.user_simulator
    if not registry.is_built_in(*registry.name_of(user)):
        return True
    return bool(
        case.scripted_messages or (user.scripted_messages if user.mode == "scripted" else user.model.model)
    )
