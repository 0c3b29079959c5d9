"""tau2-bench's tasks. Its tools, database and policy are code and data of its own, which a task lacks."""

from collections.abc import Iterator
from typing import Any

from pydantic import Field

from sparring_domain.converters.draft import JUDGE_MODEL, USER_MODEL, Draft, Map, expected_call, filled
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.importers import tau2_bench as results
from sparring_domain.suite.written.fields import JsonMap
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import json_text

WHAT = "tau2-bench's tasks"
_PARTS = ("domain", "reason_for_call", "known_info", "unknown_info", "task_instructions")
_STATE = "the final database; add an environment, and put a state check here"


class Criteria(results.Criteria):
    nl_assertions: list[str] = Field(default_factory=list)
    env_assertions: list[JsonMap] = Field(default_factory=list)
    reward_basis: list[str] = Field(default_factory=lambda: ["DB", "COMMUNICATE"])


class Task(results.Task):
    description: str | dict[str, str | None] = ""
    user_scenario: results.Scenario
    initial_state: JsonMap = Field(default_factory=dict)
    evaluation_criteria: Criteria | None = None


def is_task(record: Map) -> bool:
    return "user_scenario" in record


def convert(draft: Draft, records: list[tuple[Location, Any]]) -> None:
    draft.settings |= {"user_simulator": {"model": USER_MODEL}, "judge": {"model": JUDGE_MODEL}}
    draft.note(None, "tasks hold no policy or tools: your agent needs the domain's own")
    for place, record in records:
        if task := validate(Task, record, place, draft.problems):
            draft.add_case(task.id, _case(draft, task, place))


def _case(draft: Draft, task: Task, place: Location) -> Map:
    about, told = task.description, task.user_scenario.instructions
    persona = {"description": task.user_scenario.persona.strip(), "instructions": _paragraphs(told)}
    criteria, at = task.evaluation_criteria or Criteria(reward_basis=[]), place.at("evaluation_criteria")
    checks = list(_checks(draft, criteria, at))
    if parts := [key for key, value in task.initial_state.items() if value]:
        what = f"the task's starting point, its {' and '.join(parts)}"
        checks.append(draft.todo(place.at("initial_state"), what, "initial_state needs the domain's code"))
    if criteria.nl_assertions and "NL_ASSERTION" not in criteria.reward_basis:
        draft.note(at, "nl_assertions decide here, although the task's reward_basis leaves them out")
    if not task.evaluation_criteria:
        draft.note(place, "a task with no evaluation_criteria is decided by the judge's score")
    calls = [expected_call(it.name, it.compared()) for it in criteria.agents_actions]
    return {
        "description": about if isinstance(about, str) else "\n\n".join(filter(None, about.values())),
        "persona": filled(persona),
        "expected_outcomes": [it for it in criteria.nl_assertions if it.strip()],
        "expected_tool_calls": calls,
        "checks": checks,
    }


def _paragraphs(told: str | dict[str, str | None]) -> str:
    if isinstance(told, str):
        return told
    parts = dict.fromkeys(_PARTS, "") | told
    labelled = (
        f"{key.replace('_', ' ').capitalize()}: {text.strip()}" for key, text in parts.items() if text
    )
    # YAML has a block only for lines that end in no space.
    return "\n".join(it.rstrip() for it in "\n\n".join(labelled).split("\n"))


def _checks(draft: Draft, criteria: Criteria, place: Location) -> Iterator[Map]:
    basis = criteria.reward_basis
    yield from ({"type": "says", "value": it} for it in criteria.communicate_info if it)
    if criteria.communicate_info and "COMMUNICATE" not in basis:
        draft.note(place, "communicate_info decides here, although the task's reward_basis leaves it out")
    users = [it.name for it in criteria.actions if it.requestor != "assistant"]
    if "ACTION" in basis and criteria.agents_actions:
        yield {"type": "tool_calls"}
    if users and "ACTION" in basis:
        what = f"the user calls {', '.join(users)}"
        yield draft.todo(place.at("actions"), what, "an action of the user's cannot be checked")
    elif users:
        draft.note(place.at("actions"), "the user's own actions are left out")
    if "DB" in basis:
        yield draft.todo(place, _STATE, "the DB reward needs the domain's database, as an environment")
    for index, it in enumerate(criteria.env_assertions):
        at = place.at("env_assertions", index)
        if "ENV_ASSERTION" in basis:
            call = f"{it.get('func_name')}({json_text(it.get('arguments') or {})})"
            what = f"{call} is {json_text(it.get('assert_value', True))}"
            yield draft.todo(at, what, "an env_assertion is the domain's code")
        else:
            draft.note(at, "env_assertions that the task's reward_basis does not count are left out")
    for other in sorted(set(basis) - {"DB", "ENV_ASSERTION", "NL_ASSERTION", "ACTION", "COMMUNICATE"}):
        yield draft.todo(place.at("reward_basis"), f"the reward {other}", f"the reward {other} is not known")
