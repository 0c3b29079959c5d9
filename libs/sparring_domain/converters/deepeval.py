"""DeepEval's goldens, single and conversational, as its `save_as` writes them and its loaders read them."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from sparring_domain.converters.draft import JUDGE_MODEL, USER_MODEL, Draft, Map, expected_call, filled
from sparring_domain.converters.foreign import Foreign
from sparring_domain.suite.bad_input import BadInput, Location, quoted
from sparring_domain.suite.files.json_tree import parse_cell
from sparring_domain.suite.files.sheet import Columns, read_rows
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.fields import Json, JsonMap, Text
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack, unpack

WHAT = "DeepEval's goldens"
_RECORDED = ("actual_output", "retrieval_context", "tools_called")


def _from_cell(separator: str = "") -> BeforeValidator:
    """CSV and JSON Lines hold a list or a map as one text: JSON, or items between separators."""

    def read(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not separator or value.lstrip().startswith(('["', "[{", "[]", "[\n", "[ ")):
            return parse_cell(unpack(value))
        return [it.strip() for it in value.split(separator) if it.strip()]

    return BeforeValidator(read)


class ToolCall(Foreign):
    name: Text
    input_parameters: JsonMap | None = None
    output: Json = None


def _named(tool: Any) -> Any:
    return {"name": tool} if isinstance(tool, str) else tool


class Turn(Foreign):
    role: str
    content: str


class Persona(Foreign):
    name: str = ""
    characteristics: str = ""
    speaks_first: bool = True


class Golden(Foreign):
    name: str = ""
    comments: str = ""
    context: Annotated[list[str], _from_cell("|")] = Field(default_factory=list)
    additional_metadata: Annotated[JsonMap, _from_cell()] = Field(default_factory=dict)
    custom_column_key_values: Annotated[JsonMap, _from_cell()] = Field(default_factory=dict)
    source_file: str = ""
    input: str = ""
    expected_output: str = ""
    expected_tools: Annotated[list[Annotated[ToolCall, BeforeValidator(_named)]], _from_cell(";")] = Field(
        default_factory=list
    )
    scenario: str = ""
    expected_outcome: str = ""
    user_description: str = ""
    persona: Annotated[Persona, _from_cell()] = Field(default_factory=Persona)
    turns: Annotated[list[Turn], _from_cell()] = Field(default_factory=list)


KEYS = (*Golden.model_fields, *_RECORDED)


def is_golden(record: Map) -> bool:
    return ("input" in record or "scenario" in record) and not {"messages", "epoch"} & record.keys()


def sheet_records(file: str, problems: Problems) -> Iterator[tuple[Location, Map]]:
    def refuse_promptfoos(header: list[str]) -> None:
        if any(it.strip().startswith("__expected") for it in header):
            raise BadInput(f"{file}: these are promptfoo's tests; give the configuration that names them")

    columns = Columns(
        KEYS,
        ("input", "scenario"),
        others_allowed=True,
        keys_for=lambda names, _: {it: it for it in names if it},
        one_needed=("input", "scenario"),
        advice=", as DeepEval's goldens have. Any other sheet runs as it is, with `sparring run`",
        check_header=refuse_promptfoos,
    )
    for row in read_rows(file, columns, problems):
        yield row.place, {key: pack(cell) for key, cell in row.cells.items()}


def convert(draft: Draft, records: Any) -> None:
    draft.settings["judge"] = {"model": JUDGE_MODEL}
    draft.note(None, "DeepEval's metrics are in your test code: name their like under judge.metrics")
    for place, record in records:
        if not (golden := validate(Golden, record, place, draft.problems)):
            continue
        if not (golden.input.strip() or golden.scenario.strip()):
            draft.problems.add(place.at("input"), "is missing; a golden needs an input or a scenario")
            continue
        keys = _conversation(draft, golden, place) if golden.scenario.strip() else {}
        keys |= _expectations(draft, golden, place)
        metadata = golden.additional_metadata | golden.custom_column_key_values
        keys["metadata"] = metadata | filled({"source_file": golden.source_file})
        name = golden.name.strip() or golden.input.strip() or golden.scenario
        draft.add_case(name, {"description": golden.comments} | keys)


def _conversation(draft: Draft, golden: Golden, place: Location) -> Map:
    draft.settings["user_simulator"] = {"model": USER_MODEL}
    who = golden.persona.characteristics or golden.user_description
    persona = {"type": golden.persona.name, "description": who, "instructions": golden.scenario}
    opener = golden.turns[0] if golden.turns else None
    opening = opener.content if opener and opener.role == "user" else None
    if len(golden.turns) > bool(opening):
        draft.note(
            place.at("turns"), "of given turns, only the user's opening is kept: the agent answers anew"
        )
    agent_opens = opener.role == "assistant" if opener else not golden.persona.speaks_first
    return {"persona": filled(persona), "first_turn": "agent" * agent_opens, "initial_message": opening}


def _expectations(draft: Draft, golden: Golden, place: Location) -> Map:
    calls = [expected_call(it.name, it.input_parameters) for it in golden.expected_tools]
    checks: list[Map] = [{"type": "tool_calls"}] if calls else []
    if any(it.output is not None for it in golden.expected_tools):
        draft.note(place.at("expected_tools"), "the output of an expected tool is not compared")
    for key, value in golden.others("id", "multimodal").items():
        if key in _RECORDED:
            draft.note(place, f"{key} is left out, since each run records its own")
        elif key.startswith(("expect", "assert", "image")):
            checks.append(draft.todo(place, f"{key}: {quoted(value)}", f"{quoted(key)} is not carried over"))
        else:
            draft.note(place, f"{quoted(key)} is left out")
    answer, outcome = golden.expected_output.strip(), golden.expected_outcome.strip()
    return filled({"initial_message": golden.input}) | {
        "expected_answer": answer,
        "grade_answer": bool(answer) or None,
        "expected_outcomes": [outcome] if outcome else [],
        "context": [it for it in golden.context if it.strip()],
        "expected_tool_calls": calls,
        "checks": checks,
    }
