"""A suite while it is being made from another tool's file, with what could not be carried over."""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from sparring_domain.suite.bad_input import Location, printable
from sparring_domain.suite.case_names import Numbering, short_name
from sparring_domain.suite.problems import Problems, with_lines

Map = dict[str, Any]

# A variable, so that nothing is called until the user says where.
AGENT_TO_NAME = {"endpoint": "${AGENT_URL}"}
JUDGE_MODEL = "openai/gpt-6.2-sol"
USER_MODEL = "openai/gpt-6-luna"
_LONGEST_NAME = 150
_PLACES_SHOWN = 12


@dataclass
class Draft:
    file: str
    # The suite's keys, but for its cases.
    settings: Map = field(default_factory=dict)
    cases: list[Map] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    _notes: dict[str, dict[Location, None]] = field(default_factory=lambda: defaultdict(dict))
    _names: Numbering = field(default_factory=Numbering)
    _taken: set[str] = field(default_factory=set)

    @property
    def folder(self) -> str:
        return os.path.dirname(self.file)

    def add_case(self, name: str, keys: Map) -> None:
        """Empty keys are left out."""
        self._taken.add(name := self._names.unique(short_name(name, _LONGEST_NAME) or "Case", self._taken))
        self.cases.append({"name": name} | filled(keys))

    def note(self, place: Location | None, text: str) -> None:
        """For what is left out or works differently. The same text is said once, with its places."""
        self._notes[text][place or Location(self.file)] = None

    def todo(self, place: Location, what: str, why: str) -> Map:
        """The check that stands for a lost one, and keeps its case from passing."""
        self.note(place, f"{why}; a todo check stands for it")
        return {"type": "todo", "value": what}

    def notes(self) -> list[str]:
        first = {text: list(places)[:_PLACES_SHOWN] for text, places in self._notes.items()}
        located = with_lines(it for places in first.values() for it in places if it.path)
        notes = []
        for text, places in self._notes.items():
            by_file: dict[str, dict[str, None]] = defaultdict(dict)
            for place in first[text]:
                if line := located.get(place, place).line:
                    by_file[os.path.relpath(place.file, self.folder or ".")][str(line)] = None
            shown = "; ".join(f"{file}:{', '.join(found)}" for file, found in by_file.items())
            more = f" and {len(places) - _PLACES_SHOWN:,} more" if len(places) > _PLACES_SHOWN else ""
            notes.append(printable(f"{text} ({shown}{more})" if shown else text))
        return notes


def filled(keys: Map) -> Map:
    return {key: value for key, value in keys.items() if value not in (None, "", [], {})}


def expected_call(tool: str, arguments: Map | None) -> Map:
    return filled({"tool": tool, "expected_params": arguments})
