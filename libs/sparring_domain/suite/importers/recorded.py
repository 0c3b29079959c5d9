"""Gathers the recordings that any importer finds, and puts them in a run's order."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import PurePath

from sparring.v1.conversation_pb2 import Failure, Recording, Turn
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.agents.moves import StopReason
from sparring_domain.statuses import CaseStatus, Stage
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Location, dotted, printable, quoted
from sparring_domain.suite.importers.grades import Grader
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.serialized import Serialized
from sparring_domain.suite.written.suite import SuiteFile
from sparring_runtime.text import pack

logger = logging.getLogger("sparring.suite")

_MOST_NOTES = 10


@dataclass(frozen=True)
class Recorded:
    name: str
    config: RunConfig
    cases: Sequence[Case]
    # By case, in the order of first appearance, and then by repetition.
    recordings: Sequence[Recording]
    # What the reader chose or left out.
    notes: Sequence[str] = ()


def failed_recording(message: str, turns: Iterable[Turn] = (), stage: Stage = Stage.AGENT) -> Recording:
    return Recording(turns=turns, stop_reason=StopReason.ERROR, failure=Failure(stage=stage, message=message))


@dataclass
class _Group:
    case: bytes = b""
    numbered: dict[int, tuple[bytes, Location]] = field(default_factory=dict)
    unnumbered: list[bytes] = field(default_factory=list)


class RecordingCollector:
    def __init__(self, file: str, score: str | None) -> None:
        self._file = file
        self.problems = Problems()
        self.grader = Grader(file, score, self.problems, self.note)
        # A recording with no case is a case by itself, under its place among the recordings.
        self._groups: dict[str | int, _Group] = {}
        self.count = 0
        self._system_prompt: str | None = None
        self._notes: dict[str, None] = {}

    def add(self, place: Location, case: Case, repetition: int | None, recording: Recording) -> None:
        """Its case may have no name."""
        self.count += 1
        if self.count > (most := limits.CONVERSATIONS):
            raise BadInput(f"{self._file}: there are more conversations than the limit of {most:,}")
        group = self._groups.setdefault(case.name or self.count, _Group())
        # A trial that crashed may say nothing about its task, where another one does.
        group.case = max(group.case, case.SerializeToString(), key=len)
        serialized = recording.SerializeToString()
        if repetition is None:
            group.unnumbered.append(serialized)
        elif (first := group.numbered.setdefault(repetition, (serialized, place))[1]) is not place:
            which, other = f"case {quoted(case.name)}, repetition {repetition}", dotted(first.path)
            self.problems.add(place, f"{which} is a duplicate of {other or first.prefix()}")
        if turns := recording.turns:
            prompt = turns[0].content if turns[0].role == "system" else ""
            self._system_prompt = prompt if self._system_prompt in (None, prompt) else ""

    def has(self, name: str, repetition: int) -> bool:
        return name in self._groups and repetition in self._groups[name].numbered

    def describe(self, case: Case) -> bool:
        """For a format that keeps its cases apart. False when no recording is of that case."""
        if group := self._groups.get(case.name):
            group.case = case.SerializeToString()
        return group is not None

    def note(self, text: str) -> None:
        """Said once, when the file has been read."""
        if len(self._notes) < _MOST_NOTES:
            self._notes[text] = None

    def finish(self) -> Recorded:
        self.problems.raise_any()
        self.grader.finish()
        if not self._groups:
            raise BadInput(f"{self._file}: there are no recordings in it")
        # They quote the file's own names.
        notes = [printable(f"{self._file}: {note}") for note in self._notes]
        for note in notes:
            logger.warning("note: %s", note)
        cases, recordings = [], []
        for index, (key, group) in enumerate(self._groups.items()):
            name = key if isinstance(key, str) else self._free_name(key)
            # Joined protobuf bytes parse as one message, so no transcript is parsed again.
            defaults = Case(name=name, difficulty="normal", status=CaseStatus.ACTIVE, first_turn="user")
            cases.append(group.case + defaults.SerializeToString())
            by_repetition = {number: recording for number, (recording, _) in group.numbered.items()}
            free = (number for number in count() if number not in group.numbered)
            by_repetition.update(zip(free, group.unnumbered, strict=False))
            for number, recording in sorted(by_repetition.items()):
                place = Recording(case_index=index, repetition=number)
                recordings.append(recording + place.SerializeToString())
        config = SuiteFile.model_construct().message()
        if self._system_prompt:
            config.agent.system_prompt = self._system_prompt
        name = pack(PurePath(self._file).stem)
        return Recorded(name, config, Serialized(Case, cases), Serialized(Recording, recordings), notes)

    def _free_name(self, number: int) -> str:
        name = f"conversation {number}"
        while name in self._groups:
            name += " (unnamed)"
        return name
