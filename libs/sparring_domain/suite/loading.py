"""Loads a suite, or the cases at a path."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import PurePath
from typing import Any

from sparring.v1.matrix_pb2 import Cell
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_domain.judging.answer import needs_a_judge
from sparring_domain.kind_folders import find_folder
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import BadInput, Location, quoted
from sparring_domain.suite.case_files import ROW_FORMATS, CaseCollector, is_one_case, is_suite
from sparring_domain.suite.files.decoding import recording_files
from sparring_domain.suite.inline_secrets import take_secrets
from sparring_domain.suite.mocks import agent_mock_faults
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.python_objects import NO_FILE, plain_suite, with_agent
from sparring_domain.suite.runnable import case_weight, has_unplayed_persona, judging_faults, playing_faults
from sparring_domain.suite.selection import Models, Selection
from sparring_domain.suite.serialized import Serialized
from sparring_domain.suite.state_rules import NEEDS_ENVIRONMENT
from sparring_domain.suite.suite_checks import has_state_check
from sparring_domain.suite.written.suite import SuiteFile
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import pack

_ACTIVE = Selection()
_NO_MODELS = Models()
_PROBLEMS_OF_ANOTHER_FORMAT = 3

_NOT_A_SUITE = "this is not a suite, which is a YAML or JSON map with agent and cases"
_UNPLAYED = "a persona, but no model plays the user, so there is one round only; set user_simulator.model"
_WORDY = "a long answer, which with no judge the agent must say word for word; add judge.model"
_GREETING = (
    "first_turn: agent and a first_message, which the user will send after the agent has opened; "
    "if it is the agent's greeting, remove it, and otherwise call it initial_message"
)


@dataclass(frozen=True)
class Suite:
    name: str
    config: RunConfig
    cases: Sequence[Case]
    # The secrets that were typed into the file, by the names that stand for them in `config`.
    secrets: dict[str, str] = field(repr=False)
    warnings: list[str]
    description: str = ""
    # The absolute path of each file that it was read from, or that it names.
    files: tuple[str, ...] = ()
    # Which variant it is, of a suite that has a matrix.
    cell: Cell | None = None


class SeveralCells(BadInput):
    """A suite has a matrix, where one cell of it is wanted."""


def load_suite(
    path: str | os.PathLike[str] | Mapping[str, Any],
    selection: Selection = _ACTIVE,
    *,
    for_judging: bool = False,
    models: Models = _NO_MODELS,
    agent: object = None,
) -> Suite:
    """The suite with its chosen cases. `for_judging` needs no agent, cases or user. Raises BadInput.

    A map stands for a file in the current folder, as does a benchmark's folder or a sheet with `models`.
    `agent` is a function or an object to test in place of the suite's own.
    """
    suites = load_matrix(path, selection, for_judging=for_judging, models=models, agent=agent)
    if len(suites) > 1:
        raise SeveralCells(
            f"{NO_FILE if isinstance(path, Mapping) else path}: its matrix gives {len(suites)} variants, and"
            " this takes one; choose it with --cell where there is that option, or use a suite with no matrix"
        )
    return suites[0]


def load_matrix(
    path: str | os.PathLike[str] | Mapping[str, Any],
    selection: Selection = _ACTIVE,
    *,
    for_judging: bool = False,
    models: Models = _NO_MODELS,
    agent: object = None,
) -> list[Suite]:
    """As `load_suite`, with a suite for each chosen cell of its matrix, or the one of a suite with none."""
    file, given = (NO_FILE, plain_suite(path)) if isinstance(path, Mapping) else (os.fspath(path), None)
    if faults := list(selection.faults()):
        raise BadInput(faults)
    if file.lower().endswith(ROW_FORMATS) and agent is None and models.model is None:
        remedy = "name this file under a suite's cases, or a model to test with --model"
        raise BadInput(f"{file}: {_NOT_A_SUITE}; {remedy}")
    with recording_files() as files:
        collector = CaseCollector(file, Problems())
        root = _read_suite(collector, given, models, for_judging)
        if selection.cells and root.get("matrix") is None:
            raise BadInput(f"{file}: --cell is for a suite that has a matrix")
        variants = _Assembler(selection, for_judging, agent).variants(root, collector)
    return [replace(it, files=tuple(sorted(filter(os.path.isfile, files)))) for it, _ in variants]


def _read_suite(collector: CaseCollector, given: Any, models: Models, for_judging: bool) -> dict[str, Any]:
    """The suite's own keys. Its cases go to `collector`."""
    file = collector.start
    if given is None and (folder := find_folder(file)):
        collector.read_path(file)
        collector.problems.raise_any()
        tests = (case for case, _ in collector.folders[0].tests)
        return {"name": pack(folder.name), **models.suite_keys(file, tests, for_judging=for_judging)}
    if file.lower().endswith(ROW_FORMATS):
        collector.read_path(file)
        return models.sheet_keys()
    root = collector.read_tree(file, given)
    models.refuse_for_a_suite(file)
    if not isinstance(root, dict) or root.keys().isdisjoint(("agent", "cases", "judge")):
        from sparring_domain.suite.known_files import identify, identify_value

        # The items of a list have been taken out of it.
        if known := identify(file) if isinstance(root, list) else identify_value(root):
            raise BadInput(f"{file}: this is {known.what}, not a suite; {known.remedy}")
    if not isinstance(root, dict) or is_one_case(root):
        raise BadInput(f"{file}: {_NOT_A_SUITE}")
    return root


def load_cases(
    path: str | os.PathLike[str], warnings: list[str] | None = None, cells: Sequence[str] = ()
) -> Sequence[Case]:
    """Every case of a suite, a case file or a folder, whatever its status. Raises BadInput.

    What was ignored in reading them is added to `warnings`. Of a matrix, it takes the first of `cells`.
    """
    try:
        collector = _collect(os.fspath(path), cells)
    except BadInput as refusal:
        raise _with_what_it_is(os.fspath(path), refusal) from None
    if warnings is not None:
        warnings += collector.warnings
    return Serialized(Case, collector.cases)


def _with_what_it_is(file: str, refusal: BadInput) -> BadInput:
    """The first problems stay, since a case file with a slip can look like another tool's."""
    from sparring_domain.suite.known_files import SUITE, identify

    known = identify(file) if os.path.isfile(file) else None
    if not known or known.what == SUITE or known.what in refusal.problems[0]:
        return refusal
    heading = f"{file}: this looks like {known.what}; if it is, {known.remedy}"
    return BadInput([heading, *map(pack, refusal.problems[:_PROBLEMS_OF_ANOTHER_FORMAT])])


def _collect(start: str, cells: Sequence[str]) -> CaseCollector:
    collector = CaseCollector(start, Problems())
    if os.path.isdir(start) or find_folder(start) or start.lower().endswith(ROW_FORMATS):
        collector.read_path(start)
    elif is_suite(root := collector.read_tree(start)):
        is_for_playing = "agent" in root or "cases" in root or root.get("matrix") is not None
        only_judges = ("judge" in root or "checks" in root) and not is_for_playing
        assembler = _Assembler(Selection(cells=cells), only_judges, may_choose_none=True)
        return assembler.variants(root, collector)[0][1]
    else:
        collector.finish_case_file(start, root)
    collector.problems.raise_any()
    if not collector.cases:
        raise BadInput(f"{start}: there are no cases in it")
    return collector


@dataclass(frozen=True)
class _Assembler:
    """Validates a suite's own keys, and joins them with its chosen cases."""

    selection: Selection
    for_judging: bool
    agent: object = None
    may_choose_none: bool = False

    def variants(self, root: dict[str, Any], collector: CaseCollector) -> list[tuple[Suite, CaseCollector]]:
        """One for each chosen cell of its matrix, or the only one, with all the cases read for it."""
        if root.get("matrix") is None:
            return [(self._suite(root, collector), collector)]
        from sparring_domain.suite.matrix import cells_of, chosen_cells
        from sparring_domain.suite.matrix_cell import CellProblems, with_settings

        file, variants = collector.start, list[tuple[Suite, CaseCollector]]()
        for cell, settings in chosen_cells(cells_of(root["matrix"], file), self.selection.cells, file):
            collector, name = CaseCollector(file, problems := CellProblems(file)), quoted(cell.name)
            try:
                tree = collector.read_tree(file, with_settings(root, settings, problems))
                suite = self._suite(tree, collector)
            except BadInput as error:
                raise BadInput([*map(pack, error.problems), f"That is in the cell {name}."]) from None
            if twin := next((it.cell for it, _ in variants if _is_the_same(it, suite)), None):
                suite.warnings.append(f"the cells {quoted(twin.name)} and {name} are the same")
            variants.append((replace(suite, cell=cell), collector))
        return variants

    def _suite(self, root: dict[str, Any], collector: CaseCollector) -> Suite:
        file, problems, top = collector.start, collector.problems, Location(collector.start)
        written = self._written(root if self.agent is None else with_agent(root, self.agent), collector)
        config = written.message()
        fixtures = {it.fixture.id: it.fixture for it in collector.folders if it.fixture}
        if fixtures and not config.HasField("sql_fixture"):
            config.sql_fixture.CopyFrom(fixtures.popitem()[1])
            if fixtures:
                problems.add(top.at("cases"), "have different SQLite fixtures, and a run has one")
        config.suite_path = pack(os.path.abspath(file))
        config.repetitions = self.selection.repetitions or config.repetitions
        config.concurrency = self.selection.concurrency or config.concurrency
        secrets = take_secrets(config)
        # A case that was refused above must not be reported again as unknown.
        selection = _ACTIVE if problems else self.selection
        problems.add_all(top, () if self.for_judging else agent_mock_faults(config.agent))
        if has_state_check(config.checks) and not config.HasField("environment"):
            problems.add(top.at("checks"), f"has a state check, which {NEEDS_ENVIRONMENT}")
            problems.raise_any()
        cases, warnings = self._choose(selection, collector, config)
        warnings += [*collector.warnings, *(warning for it in collector.folders for warning in it.warnings)]
        problems.raise_any()
        if not (cases or self.for_judging or self.may_choose_none):
            raise BadInput(f"{file}: {selection.why_none()}")
        name = written.name or pack(PurePath(file).stem)
        return Suite(name, config, cases, secrets, warnings, written.description)

    def _written(self, root: dict[str, Any], collector: CaseCollector) -> SuiteFile:
        problems, top = collector.problems, Location(collector.start)
        if not self.for_judging and not collector.cases and not problems:
            cause = "is empty" if "cases" in root else "is missing"
            problems.add(top.at("cases"), f"{cause}; a suite needs at least one case")
        if not self.for_judging and root.get("agent") is None:
            problems.add(top.at("agent"), "is missing; give it an endpoint, a model or a python function")
        # Keys that start with "x-" are a place for YAML anchors.
        keys = {key: value for key, value in root.items() if not key.startswith("x-")}
        if collector.folders and sum(len(it.tests) for it in collector.folders) == len(collector.cases):
            keys = collector.folders[0].suite_defaults | keys
        if (written := validate(SuiteFile, keys, top, problems, (os.path.dirname(top.file),))) is None:
            raise problems.refusal()
        return written

    def _choose(
        self, selection: Selection, collector: CaseCollector, config: RunConfig
    ) -> tuple[Sequence[Case], list[str]]:
        """With the warnings about them."""
        problems, all_cases = collector.problems, Location(collector.start, ("cases",))
        chosen, unplayed, greeting, wordy = [], [], [], []
        conversations, weight = 0, 0.0
        for index, case in selection.choose(Serialized(Case, collector.cases), collector.start):
            problems.add_all(collector.places[index], judging_faults(case, config))
            if not self.for_judging:
                problems.add_all(collector.places[index], playing_faults(case, config))
                if has_unplayed_persona(case, config):
                    unplayed.append(case.name)
                if case.name in collector.with_greeting:
                    greeting.append(case.name)
            if needs_a_judge(case) and not config.HasField("judge"):
                wordy.append(case.name)
            if selection.repetitions and case.HasField("repetitions"):
                case.ClearField("repetitions")
                chosen.append(case.SerializeToString())
            else:
                chosen.append(collector.cases[index])
            conversations += case.repetitions or config.repetitions
            weight += case_weight(case, config)
        if conversations > limits.CONVERSATIONS:
            cause = f"make {conversations:,} conversations with their repetitions"
            problems.add(all_cases, f"{cause}; the limit is {limits.CONVERSATIONS:,}")
        if chosen and not weight:
            problems.add(all_cases, "to be run have weights that sum to zero; give one a weight above 0")
        found = ((unplayed, _UNPLAYED), (greeting, _GREETING), (wordy, _WORDY))
        return Serialized(Case, chosen), [f"{_subject(names)} {warning}" for names, warning in found if names]


def _is_the_same(one: Suite, other: Suite) -> bool:
    has_same_settings = (one.config, one.secrets) == (other.config, other.secrets)
    return has_same_settings and all(a == b for a, b in zip_longest(one.cases, other.cases))


def _subject(names: list[str]) -> str:
    first = quoted(names[0])
    return f"{first} has" if len(names) == 1 else f"{first} and {len(names) - 1:,} more have"
