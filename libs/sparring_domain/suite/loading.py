"""Loads a suite, or the cases at a path."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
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
from sparring_domain.suite.python_objects import agent_map, environment_map, object_target, with_agent
from sparring_domain.suite.runnable import case_weight, has_unplayed_persona, judging_faults, playing_faults
from sparring_domain.suite.selection import Models, Selection
from sparring_domain.suite.serialized import Serialized
from sparring_domain.suite.state_rules import NEEDS_ENVIRONMENT
from sparring_domain.suite.suite_checks import has_state_check
from sparring_domain.suite.written.suite import SuiteFile
from sparring_domain.suite.written.validation import validate
from sparring_runtime.text import load_json, pack

_ACTIVE = Selection()
_NO_MODELS = Models()
_PROBLEMS_OF_ANOTHER_FORMAT = 3
_NO_FILE = "<suite>"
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
            f"{_NO_FILE if isinstance(path, Mapping) else path}: its matrix gives {len(suites)} variants, and"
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
    with recording_files() as files:
        suites = _load(path, selection, for_judging, models, agent)
    return [replace(it, files=tuple(sorted(filter(os.path.isfile, files)))) for it in suites]


def _load(
    path: str | os.PathLike[str] | Mapping[str, Any],
    selection: Selection,
    for_judging: bool,
    models: Models,
    agent: object,
) -> list[Suite]:
    file, given = (_NO_FILE, _tree(path)) if isinstance(path, Mapping) else (os.fspath(path), None)
    if faults := list(selection.faults()):
        raise BadInput(faults)
    not_a_suite = f"{file}: this is not a suite, which is a YAML or JSON map with agent and cases"
    is_sheet = file.lower().endswith(ROW_FORMATS)
    if is_sheet and agent is None and models.model is None:
        raise BadInput(
            f"{not_a_suite}; name this file under a suite's cases, or a model to test with --model"
        )
    problems = Problems()
    collector = CaseCollector(file, problems)
    if given is None and (folder := find_folder(file)):
        collector.read_path(file)
        problems.raise_any()
        tests = (case for case, _ in collector.folders[0].tests)
        root = {"name": pack(folder.name), **models.suite_keys(file, tests, for_judging=for_judging)}
    elif is_sheet:
        collector.read_path(file)
        root = models.sheet_keys()
    else:
        root = collector.read_tree(file, given)
        models.refuse_for_a_suite(file)
    if not isinstance(root, dict) or root.keys().isdisjoint(("agent", "cases", "judge")):
        from sparring_domain.suite.known_files import identify, identify_value

        # The items of a list have been taken out of it.
        if known := identify(file) if isinstance(root, list) else identify_value(root):
            raise BadInput(f"{file}: this is {known.what}, not a suite; {known.remedy}")
    if not isinstance(root, dict) or is_one_case(root):
        raise BadInput(not_a_suite)
    if selection.cells and root.get("matrix") is None:
        raise BadInput(f"{file}: --cell is for a suite that has a matrix")

    def assemble(tree: dict[str, Any], collected: CaseCollector, found: Problems) -> Suite:
        tree = tree if agent is None else with_agent(tree, agent)
        suite = _assemble(file, tree, collected, found, selection, for_judging)
        if not suite.cases and not for_judging:
            raise BadInput(f"{file}: {selection.why_none()}")
        return suite

    if root.get("matrix") is None:
        return [assemble(root, collector, problems)]
    return _cells(file, root, selection.cells, assemble)


def _cells(
    file: str,
    root: dict[str, Any],
    names: Sequence[str],
    assemble: Callable[[dict[str, Any], CaseCollector, Problems], Suite],
) -> list[Suite]:
    from sparring_domain.suite.matrix import cells_of, chosen_cells
    from sparring_domain.suite.matrix_cell import CellProblems, with_settings

    suites: list[Suite] = []
    for cell, settings in chosen_cells(cells_of(root["matrix"], file), names, file):
        collector = CaseCollector(file, problems := CellProblems(file))
        try:
            tree = collector.read_tree(file, with_settings(root, settings, problems))
            suite = assemble(tree, collector, problems)
        except BadInput as error:
            raise BadInput(
                [*map(pack, error.problems), f"That is in the cell {quoted(cell.name)}."]
            ) from None
        if twin := next((it.cell for it in suites if _is_the_same(it, suite)), None):
            suite.warnings.append(f"the cells {quoted(twin.name)} and {quoted(cell.name)} are the same")
        suites.append(replace(suite, cell=cell))
    return suites


def _is_the_same(one: Suite, other: Suite) -> bool:
    has_same_settings = (one.config, one.secrets) == (other.config, other.secrets)
    return has_same_settings and all(a == b for a, b in zip_longest(one.cases, other.cases))


def load_cases(
    path: str | os.PathLike[str], warnings: list[str] | None = None, cells: Sequence[str] = ()
) -> Sequence[Case]:
    """Every case of a suite, a case file or a folder, whatever its status. Raises BadInput.

    What was ignored in reading them is added to `warnings`. Of a matrix, it takes the first of `cells`.
    """
    try:
        collector = _collect(path, cells)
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


def _collect(path: str | os.PathLike[str], cells: Sequence[str]) -> CaseCollector:
    start = os.fspath(path)
    problems = Problems()
    collector = CaseCollector(start, problems)
    if os.path.isdir(start) or find_folder(start) or start.lower().endswith(ROW_FORMATS):
        collector.read_path(start)
    elif is_suite(root := collector.read_tree(start)):
        if root.get("matrix") is not None:
            return _collect_cells(start, root, cells)
        only_judges = ("judge" in root or "checks" in root) and "agent" not in root and "cases" not in root
        _assemble(start, root, collector, problems, _ACTIVE, only_judges)
        return collector
    else:
        collector.finish_case_file(start, root)
    problems.raise_any()
    if not collector.cases:
        raise BadInput(f"{start}: there are no cases in it")
    return collector


def _collect_cells(file: str, root: dict[str, Any], cells: Sequence[str]) -> CaseCollector:
    """Checks each, and gives the cases of the first."""
    collectors = []

    def assemble(tree: dict[str, Any], collector: CaseCollector, problems: Problems) -> Suite:
        collectors.append(collector)
        return _assemble(file, tree, collector, problems, _ACTIVE, for_judging=False)

    _cells(file, root, cells, assemble)
    return collectors[0]


def _tree(suite: Mapping[str, Any]) -> Any:
    def plain(value: object) -> object:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping):
            return dict(value)
        if callable(value):
            return object_target(value)
        raise TypeError(f"it holds a {type(value).__name__}")

    agent = {"agent": agent_map(suite["agent"])} if "agent" in suite else {}
    if "environment" in suite:
        suite = {**suite, "environment": environment_map(suite["environment"])}
    try:
        return load_json(json.dumps({"name": "suite", **suite, **agent}, default=plain))
    except (TypeError, ValueError, RecursionError) as error:
        raise BadInput(f"{_NO_FILE}: a suite must be plain data, as in JSON, but {error}") from None


def _assemble(
    file: str,
    root: dict[str, Any],
    collector: CaseCollector,
    problems: Problems,
    selection: Selection,
    for_judging: bool,
) -> Suite:
    if not for_judging and not collector.cases and not problems:
        cause = "is empty" if "cases" in root else "is missing"
        problems.add(Location(file, ("cases",)), f"{cause}; a suite needs at least one case")
    if not for_judging and root.get("agent") is None:
        problems.add(
            Location(file, ("agent",)), "is missing; give it an endpoint, a model or a python function"
        )
    # Keys that start with "x-" are a place for YAML anchors.
    keys = {key: value for key, value in root.items() if not key.startswith("x-")}
    if collector.folders and sum(len(it.tests) for it in collector.folders) == len(collector.cases):
        keys = collector.folders[0].suite_defaults | keys
    written = validate(SuiteFile, keys, Location(file), problems, (os.path.dirname(file),))
    if written is None:
        problems.raise_any()
    assert written is not None
    config = written.message()
    fixtures = {it.fixture.id: it.fixture for it in collector.folders if it.fixture}
    if fixtures and not config.HasField("sql_fixture"):
        config.sql_fixture.CopyFrom(fixtures.popitem()[1])
        if fixtures:
            problems.add(Location(file, ("cases",)), "have different SQLite fixtures, and a run has one")
    config.suite_path = pack(os.path.abspath(file))
    config.repetitions = selection.repetitions or config.repetitions
    config.concurrency = selection.concurrency or config.concurrency
    secrets = take_secrets(config)
    # A case that was refused above must not be reported again as unknown.
    selection = _ACTIVE if problems else selection
    for path, cause in () if for_judging else agent_mock_faults(config.agent):
        problems.add(Location(file, path), cause)
    if has_state_check(config.checks) and not config.HasField("environment"):
        problems.add(Location(file, ("checks",)), f"has a state check, which {NEEDS_ENVIRONMENT}")
        problems.raise_any()
    cases, warnings = _choose(file, collector, config, problems, selection, for_judging)
    warnings += collector.warnings
    warnings += [warning for it in collector.folders for warning in it.warnings]
    problems.raise_any()
    return Suite(
        written.name or pack(PurePath(file).stem), config, cases, secrets, warnings, written.description
    )


def _choose(
    file: str,
    collector: CaseCollector,
    config: RunConfig,
    problems: Problems,
    selection: Selection,
    for_judging: bool,
) -> tuple[Sequence[Case], list[str]]:
    chosen, unplayed, greeting, wordy = [], [], [], []
    conversations, weight = 0, 0.0
    for index, case in selection.choose(Serialized(Case, collector.cases), file):
        faults = [*judging_faults(case, config), *(() if for_judging else playing_faults(case, config))]
        for keys, cause in faults:
            problems.add(collector.places[index].at(*keys), cause)
        if not for_judging and has_unplayed_persona(case, config):
            unplayed.append(case.name)
        if not for_judging and case.name in collector.with_greeting:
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
        problems.add(Location(file, ("cases",)), f"{cause}; the limit is {limits.CONVERSATIONS:,}")
    if chosen and not weight:
        problems.add(
            Location(file, ("cases",)), "to be run have weights that sum to zero; give one a weight above 0"
        )
    found = ((unplayed, _UNPLAYED), (greeting, _GREETING), (wordy, _WORDY))
    return Serialized(Case, chosen), [f"{_subject(names)} {warning}" for names, warning in found if names]


def _subject(names: list[str]) -> str:
    first = quoted(names[0])
    return f"{first} has" if len(names) == 1 else f"{first} and {len(names) - 1:,} more have"
