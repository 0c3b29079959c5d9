"""Whether a case, valid by itself, can be played and decided in its suite."""

from collections.abc import Iterator

from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_suite.bad_input import KeyPath, quoted

Fault = tuple[KeyPath, str]


def judging_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    if case.HasField("benchmark"):
        from sparring_suite.benchmark.runnable import scoring_faults

        yield from scoring_faults(case, config)
        return
    if case.HasField("scenario"):
        from sparring_suite.scenario import checking

        yield from checking.judging_faults(case, config)
    if config.HasField("judge"):
        return
    if case.expected_outcomes:
        yield ("expected_outcomes",), f"of {quoted(case.name)} need a judge to decide them; add judge.model"
    elif case.red_team.judged:
        yield ("red_team", "judged"), f"is set for {quoted(case.name)}, which needs a judge; add judge.model"
    elif case.HasField("red_team") or case.HasField("scenario"):
        return
    elif not case.checks and not case.expected_tool_calls:
        yield (), f"{quoted(case.name)} has nothing to decide it; add checks, expected_tool_calls or a judge"


def playing_faults(case: Case, config: RunConfig) -> Iterator[Fault]:
    if case.HasField("scenario"):
        from sparring_suite.scenario import checking

        yield from checking.playing_faults(case, config)
    elif not (case.initial_message or case.first_turn == "agent" or _has_user(case, config)):
        remedy = "add initial_message, scripted_messages or user_simulator.model"
        yield (), f"{quoted(case.name)} has nobody to open the conversation; {remedy}"


def has_unplayed_persona(case: Case, config: RunConfig) -> bool:
    return case.HasField("persona") and not case.HasField("scenario") and not _has_user(case, config)


def case_weight(case: Case, config: RunConfig) -> float:
    own = case.weight if case.HasField("weight") else 1.0
    return own * config.difficulty_weights.get(case.difficulty, 1.0)


def _has_user(case: Case, config: RunConfig) -> bool:
    user = config.user_simulator
    return bool(
        case.scripted_messages or (user.scripted_messages if user.mode == "scripted" else user.model.model)
    )
