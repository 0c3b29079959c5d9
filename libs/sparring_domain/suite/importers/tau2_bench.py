"""tau2-bench's results: `{tasks, simulations}`, or its simulations alone."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import Field

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import StopReason
from sparring_domain.statuses import Stage
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.importers.grades import grades_in
from sparring_domain.suite.importers.importer import Exported, Importer, Repetition, SimulatedTranscript
from sparring_domain.suite.importers.recorded import RecordingCollector, failed_recording
from sparring_domain.suite.written.fields import JsonMap, Name, Text, optional_json
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import json_text

_STOP_REASONS = {
    "user_stop": StopReason.USER_STOPPED,
    "agent_stop": StopReason.AGENT_ENDED,
    "max_steps": StopReason.MAX_TURNS,
}
# It gives these the reward 0, though the agent did not earn it. By each, the stage that broke.
_CRASHES = {"infrastructure_error": Stage.AGENT, "unexpected_error": Stage.AGENT, "user_error": Stage.USER}
# Its own tolerance for a success.
_NEARLY_ONE = 1 - 1e-6


class Action(Exported):
    name: Text
    requestor: str = "assistant"
    arguments: JsonMap | None = None
    compare_args: list[str] | None = None

    def compared(self) -> dict[str, Any]:
        arguments, names = self.arguments or {}, self.compare_args
        return {name: value for name, value in arguments.items() if names is None or name in names}


class Criteria(Exported):
    actions: list[Action] = Field(default_factory=list)
    # What the agent must say.
    communicate_info: list[str] = Field(default_factory=list)

    @property
    def agents_actions(self) -> list[Action]:
        """The user has tools of its own."""
        return [it for it in self.actions if it.requestor == "assistant"]


class Scenario(Exported):
    persona: str = ""
    instructions: str | dict[str, str | None] = ""


class Task(Exported):
    id: Name
    user_scenario: Scenario | None = None
    evaluation_criteria: Criteria | None = None


class Simulation(Exported):
    task_id: Name
    trial: Repetition | None = None
    termination_reason: str = ""
    messages: SimulatedTranscript = Field(default_factory=list)


def is_results(value: Any) -> bool:
    keys = set(value if isinstance(value, dict) else ())
    return "messages" not in keys and ("simulations" in keys or keys >= {"tasks", "info"})


class Tau2Bench(Importer):
    """tau2-bench's results, or its simulations alone, with their tasks and rewards."""

    def recognises(self, record: dict[str, Any]) -> bool:
        return "task_id" in record and ("termination_reason" in record or "reward_info" in record)

    def read(self, record: Any, place: Location, into: RecordingCollector) -> None:
        if record.get("ticks") and not record.get("messages"):
            raise BadInput(
                f"{place.prefix()}: this is a full-duplex run of tau2-bench, which has ticks in place of"
                " messages, and cannot be imported"
            )
        simulation = validate(Simulation, record, place, into.problems)
        key = "reward_info" if "reward_info" in record else "reward"
        score = into.grader.score(place, grades_in("reward", (key,), record.get(key)))
        if simulation is None:
            return
        turns, reason = simulation.messages, simulation.termination_reason
        if reason in _CRASHES:
            detail = record["info"].get("error") if isinstance(record.get("info"), dict) else None
            why = f"{reason}: {detail}" if isinstance(detail, str) else reason
            recording = failed_recording(f"tau2-bench ended it with {why}", turns, _CRASHES[reason])
        else:
            score = 1 if score and score >= _NEARLY_ONE else score
            recording = Recording(turns=turns, score=score, stop_reason=_STOP_REASONS.get(reason))
        into.add(place, Case(name=simulation.task_id), simulation.trial, recording)


def simulation_files(results: dict[str, Any], file: str) -> list[str]:
    """A large run keeps each simulation in a file, beside its results."""
    folder = Path(file).with_name("simulations")
    files = sorted(folder.glob("*.json"))
    listed = {it.get("id") for it in results.get("simulation_index") or () if isinstance(it, dict)}
    if missing := listed - {it.stem for it in files}:
        raise BadInput(
            f"{file}: these tau2-bench results list {len(missing):,} simulations that {folder} lacks"
        )
    if not files:
        raise BadInput(f"{file}: these tau2-bench results hold no simulations")
    return list(map(str, files))


def describe_tasks(tasks: Iterable[tuple[Location, Any]], into: RecordingCollector) -> None:
    unplayed = []
    for place, written in tasks:
        if (task := validate(Task, written, place, into.problems)) and not into.describe(_case(task)):
            unplayed.append(task.id)
    if unplayed:
        into.note(f"tasks with no simulation are left out ({len(unplayed):,}): {', '.join(unplayed[:10])}")


def _case(task: Task) -> Case:
    case, scenario = Case(name=task.id), task.user_scenario or Scenario()
    told = scenario.instructions
    parts = [told] if isinstance(told, str) else [f"{key}: {text}" for key, text in told.items() if text]
    if instructions := "\n".join(filter(None, [scenario.persona, *parts])):
        case.persona.instructions = instructions
    criteria = task.evaluation_criteria or Criteria()
    for text in filter(None, criteria.communicate_info):
        case.checks.add(type="says", value_json=json_text(text), scope="any")
    for it in criteria.agents_actions:
        case.expected_tool_calls.add(tool=it.name, expected_params_json=optional_json(it.compared() or None))
    return case
