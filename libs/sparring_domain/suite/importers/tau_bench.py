"""tau-bench's result files: a list of `{task_id, trial, reward, traj, info}`."""

from typing import Any

from pydantic import Field

from sparring.v1.conversation_pb2 import Recording
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.importers.grades import grades_in
from sparring_domain.suite.importers.importer import (
    Exported,
    Importer,
    Repetition,
    Score,
    SimulatedTranscript,
)
from sparring_domain.suite.importers.recorded import RecordingCollector, failed_recording
from sparring_domain.suite.written.fields import JsonMap, Name, Text, optional_json
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import json_text

# Its user is never shown the words of a message that calls a tool.
_AS_READ = json_text({"beside_calls": False})


class Action(Exported):
    name: Text
    kwargs: JsonMap | None = None


class Task(Exported):
    instruction: str = ""
    actions: list[Action] = Field(default_factory=list)
    # What the agent must say.
    outputs: list[str] | None = None


class Info(Exported):
    task: Task | None = None
    # Set when the trial crashed.
    error: str | None = None


class Trial(Exported):
    task_id: Name
    trial: Repetition | None = None
    reward: Score | None = None
    traj: SimulatedTranscript
    info: Info | None = None


class TauBench(Importer):
    """tau-bench's result files, with each task's instruction, expected calls, outputs and reward."""

    def recognises(self, record: dict[str, Any]) -> bool:
        return "traj" in record

    def read(self, record: Any, place: Location, into: RecordingCollector) -> None:
        if not (trial := validate(Trial, record, place, into.problems)):
            return
        case = Case(name=trial.task_id)
        if task := trial.info and trial.info.task:
            if task.instruction:
                case.persona.instructions = task.instruction
            for action in task.actions:
                arguments = optional_json(action.kwargs)
                case.expected_tool_calls.add(tool=action.name, expected_params_json=arguments)
            for output in filter(None, task.outputs or ()):
                case.checks.add(type="says", value_json=json_text(output), scope="any", options_json=_AS_READ)
        if trial.info and trial.info.error is not None:
            # tau-bench gives a crash the reward 0, but an error is not a score.
            into.add(place, case, trial.trial, failed_recording(trial.info.error, trial.traj))
        else:
            score = into.grader.score(place, grades_in("reward", ("reward",), trial.reward))
            into.add(place, case, trial.trial, Recording(turns=trial.traj, score=score))
