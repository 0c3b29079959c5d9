"""Google ADK's evalsets and test files, with the criteria in a `test_config.json` beside them."""

import os
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from pydantic import Field

from sparring_domain.converters.draft import JUDGE_MODEL, USER_MODEL, Draft, Map, expected_call, filled
from sparring_domain.converters.foreign import Foreign
from sparring_domain.suite.bad_input import Location, quoted
from sparring_domain.suite.files.tree import read_whole_tree
from sparring_domain.suite.written.fields import JsonMap, Text
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import json_text

WHAT = "an ADK evalset"
_TRAJECTORY = "tool_trajectory_avg_score"
_ANSWERS = ("response_match_score", "final_response_match_v2")
# By ADK's match type, which is a name or its number.
_MODES = {"exact": "exact", "in_order": "ordered", "any_order": "includes"}
_MODES |= {str(number): mode for number, mode in enumerate(_MODES.values())}


class Call(Foreign):
    name: Text
    args: JsonMap = Field(default_factory=dict)


class Part(Foreign):
    text: str = ""
    thought: bool = False
    function_call: Call | None = None


class Content(Foreign):
    parts: list[Part] = Field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(it.text for it in self.parts if it.text and not it.thought)


class Event(Foreign):
    content: Content = Field(default_factory=Content)


class Steps(Foreign):
    tool_uses: list[Call] = Field(default_factory=list)
    invocation_events: list[Event] = Field(default_factory=list)

    @property
    def calls(self) -> list[Call]:
        parts = (part for event in self.invocation_events for part in event.content.parts)
        return [*self.tool_uses, *(it.function_call for it in parts if it.function_call)]


class RubricContent(Foreign):
    text_property: Text


class Rubric(Foreign):
    rubric_content: RubricContent


class WithRubrics(Foreign):
    rubrics: list[Rubric] = Field(default_factory=list)

    @property
    def statements(self) -> list[str]:
        return [it.rubric_content.text_property for it in self.rubrics]


class Invocation(WithRubrics):
    user_content: Content
    final_response: Content = Field(default_factory=Content)
    intermediate_data: Steps = Field(default_factory=Steps)


class Behavior(Foreign):
    behavior_instructions: list[str] = Field(default_factory=list)


class Persona(Foreign):
    id: str = ""
    description: str = ""
    behaviors: list[Behavior] = Field(default_factory=list)


class Scenario(Foreign):
    starting_prompt: str
    conversation_plan: str
    user_persona: Persona | str = ""


class Session(Foreign):
    state: JsonMap = Field(default_factory=dict)
    events: list[Any] = Field(default_factory=list)


class EvalCase(WithRubrics):
    eval_id: Text
    conversation: list[Invocation] = Field(default_factory=list)
    conversation_scenario: Scenario | None = None
    session_input: Session = Field(default_factory=Session)
    final_session_state: JsonMap = Field(default_factory=dict)


class EvalSet(Foreign):
    name: str = ""
    description: str = ""
    eval_cases: list[EvalCase]


class Criterion(WithRubrics):
    threshold: float = 1
    match_type: str = "exact"
    ignore_args: bool = False


def is_evalset(root: Any) -> bool:
    if isinstance(root, list):
        first = root[0] if root and isinstance(root[0], dict) else {}
        is_turn = "query" in first and not first.keys().isdisjoint(("expected_tool_use", "reference"))
        return is_turn or first.keys() >= {"name", "data"}
    return isinstance(root, dict) and ("eval_cases" in root or "evalCases" in root)


def convert(draft: Draft, root: Any) -> None:
    written = _from_first_format(root, draft.settings["name"]) if isinstance(root, list) else root
    if not (evalset := validate(EvalSet, written, Location(draft.file), draft.problems)):
        return
    draft.settings |= filled({"name": evalset.name, "description": evalset.description})
    criteria = dict(_criteria(draft))
    for index, case in enumerate(evalset.eval_cases):
        key = () if isinstance(root, list) else ("eval_cases" if "eval_cases" in root else "evalCases",)
        place = Location(draft.file, (*key, index))
        if not (case.conversation or case.conversation_scenario):
            draft.note(place, "a case with no conversation is left out")
            continue
        keys = _scenario(draft, case.conversation_scenario) if case.conversation_scenario else {}
        keys |= _expectations(draft, case, criteria, place)
        if keys["expected_outcomes"] or keys["expected_answer"] or not keys["checks"]:
            draft.settings["judge"] = {"model": JUDGE_MODEL}
        draft.add_case(case.eval_id, keys)


def _from_first_format(root: list[Any], name: str) -> Map:
    """A list of `{name, data}`, or one case's turns alone. What has another shape is left to be refused."""

    def each(items: Any, change: Callable[[Map], Map]) -> Any:
        return [change(it) if type(it) is dict else it for it in items] if type(items) is list else items

    def call(old: Map) -> Map:
        return {"name": old.get("tool_name"), "args": old.get("tool_input")}

    def invocation(turn: Map) -> Map:
        return {
            "user_content": {"parts": [{"text": turn["query"]}]} if "query" in turn else None,
            "final_response": {"parts": [{"text": turn.get("reference")}]},
            "intermediate_data": {"tool_uses": each(turn.get("expected_tool_use"), call)},
        }

    def case(old: Map) -> Map:
        turns, session = each(old.get("data"), invocation), old.get("initial_session")
        return {"eval_id": old.get("name"), "conversation": turns, "session_input": session}

    return {"eval_cases": each([{"name": name, "data": root}] if "query" in root[0] else root, case)}


def _criteria(draft: Draft) -> Iterator[tuple[str, tuple[Criterion, Location]]]:
    place = Location(os.path.join(draft.folder, "test_config.json"), ("criteria",))
    if not os.path.exists(place.file):
        yield from dict.fromkeys((_TRAJECTORY, _ANSWERS[0]), (Criterion(), Location(draft.file))).items()
        return
    config = read_whole_tree(place.file)
    if not isinstance(criteria := config.get("criteria") if isinstance(config, dict) else None, dict):
        draft.problems.add(place, "must be a map of ADK's metrics")
        return
    for name, value in criteria.items():
        written = value if isinstance(value, dict) else {"threshold": value}
        if criterion := validate(Criterion, written, place.at(name), draft.problems):
            yield name, (criterion, place.at(name))


def _scenario(draft: Draft, scenario: Scenario) -> Map:
    draft.settings["user_simulator"] = {"model": USER_MODEL}
    given = scenario.user_persona
    who = Persona(id=given) if isinstance(given, str) else given
    if who.id and not who.description:
        draft.note(None, f"ADK's own persona {quoted(who.id)} is kept by name only; describe it")
    habits = [line for it in who.behaviors for line in it.behavior_instructions]
    plan = "\n".join([scenario.conversation_plan, *habits])
    persona = filled({"type": who.id, "description": who.description, "instructions": plan})
    return {"persona": persona, "initial_message": scenario.starting_prompt}


def _expectations(
    draft: Draft, case: EvalCase, criteria: dict[str, tuple[Criterion, Location]], place: Location
) -> Map:
    turns, outcomes = case.conversation, case.statements
    answers = [it.final_response.text.strip() for it in turns]
    is_graded = any(name in criteria for name in _ANSWERS) and any(answers)
    for number, (turn, answer) in enumerate(zip(turns, answers, strict=True), 1):
        prefix = f"In the agent's answer to message {number}: " if len(turns) > 1 else ""
        outcomes += [prefix + it for it in turn.statements]
        if is_graded and answer and len(turns) > 1:
            outcomes.append(f"The agent's answer to message {number} agrees with this one: {answer}")
    if is_graded and _ANSWERS[0] in criteria:
        draft.note(None, f"{_ANSWERS[0]} counts shared words; here a judge decides whether answers agree")
    calls, checks = _trajectory(draft, turns, *criteria[_TRAJECTORY]) if _TRAJECTORY in criteria else ([], [])
    if _TRAJECTORY not in criteria and any(it.intermediate_data.calls for it in turns):
        draft.note(None, f"tool calls are left out, since test_config.json has no {_TRAJECTORY}")
    if any(answers) and not is_graded:
        draft.note(None, "answers are not graded, since no criterion in test_config.json compares them")
    for name, (criterion, at) in criteria.items():
        if name.startswith("rubric_based_"):
            outcomes += criterion.statements
        elif name not in (_TRAJECTORY, *_ANSWERS):
            what = f"{name} of at least {criterion.threshold:g}"
            checks.append(draft.todo(at, what, f"the criterion {name} has no like here"))
    checks += _lost(draft, case, place)
    said = [it.user_content.text or "(no text)" for it in turns]
    return filled({"initial_message": next(iter(said), ""), "scripted_messages": said[1:]}) | {
        "expected_answer": answers[0] if len(turns) == 1 else "",
        "grade_answer": (is_graded and len(turns) == 1) or None,
        "expected_outcomes": outcomes,
        "expected_tool_calls": calls,
        "checks": checks,
        "metadata": filled({"state": case.session_input.state}),
    }


def _trajectory(
    draft: Draft, turns: list[Invocation], criterion: Criterion, place: Location
) -> tuple[list[Map], list[Map]]:
    by_turn = [it.intermediate_data.calls for it in turns]
    calls = [expected_call(it.name, None if criterion.ignore_args else it.args) for it in chain(*by_turn)]
    kind = criterion.match_type.strip().lower().replace("-", "_").replace(" ", "_")
    if not (mode := _MODES.get(kind)):
        draft.problems.add(place.at("match_type"), f"is {quoted(kind)}; use EXACT, IN_ORDER or ANY_ORDER")
    if not turns or not (calls or mode == "exact"):
        return [], []
    if criterion.threshold < 1:
        draft.note(place, f"every turn's calls must match here, whatever the threshold of {_TRAJECTORY}")
    if calls and not criterion.ignore_args:
        draft.note(None, "a call may have further arguments than the expected ones, which ADK would fail")
    checks: list[Map] = [{"type": "tool_calls", "mode": mode}]
    if calls and len(turns) > 1 and mode == "exact":
        # With the whole list exact, these leave each call only its own turn.
        checks += [
            {"type": "max_tool_calls", "value": len(made), "turn": number}
            for number, made in enumerate(by_turn, 1)
        ]
    elif calls and len(turns) > 1:
        draft.note(place, "expected calls are looked for in the whole conversation, not turn by turn")
    return calls, checks


def _lost(draft: Draft, case: EvalCase, place: Location) -> Iterator[Map]:
    if case.session_input.state:
        draft.note(place, "a session's state is kept as metadata.state, which your agent must apply itself")
    if case.session_input.events:
        yield draft.todo(place, "the session's earlier events", "a session's events cannot be loaded")
    if state := case.final_session_state:
        what = f"the session's state ends as {json_text(state)}"
        yield draft.todo(place, what, "final_session_state cannot be seen from outside the agent")
    for index, turn in enumerate(case.conversation):
        said = turn.user_content
        if not said.text or any(it.function_call or it.others() for it in said.parts):
            what = f"message {index + 1} was not plain text; add any file under attachments"
            yield draft.todo(place.at("conversation", index), what, "only a message's text is sent")
    for key in case.others("creation_timestamp"):
        draft.note(place, f"{quoted(key)} is left out")
