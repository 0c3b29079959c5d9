"""A suite as a file of tests, and a case as a test."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from sparring.v1.suite_pb2 import Case
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite import BadInput, load_cases, load_matrix
from sparring_domain.wording import inert
from sparring_runtime.text import pack, unpack

if TYPE_CHECKING:
    from sparring.pytest_suites.outcomes import Outcome, SuiteOutcome

_BRACKETS = str.maketrans("[]", "()")


class SuiteFile(pytest.File):
    def __init__(self, *, outcomes: dict[tuple[Path, str], "SuiteOutcome"], **node: Any) -> None:
        super().__init__(**node)
        # The session's own, since pytest may collect one file more than once.
        self._outcomes = outcomes
        self._agent = self.ihook.pytest_sparring_agent(suite=self.path)

    def collect(self) -> Iterator["CaseTest"]:
        try:
            # By the name of each cell, which is empty for a suite with no matrix.
            cases = {"": load_cases(self.path)}
            # A suite of drafts has nothing to run, and is no error.
            if any(case.status == CaseStatus.ACTIVE for case in cases[""]):
                cells = [unpack(it.cell.name) for it in load_matrix(self.path, agent=self._agent) if it.cell]
                cases = {it: load_cases(self.path, cells=[it]) for it in cells} or cases
        except BadInput as error:
            raise self.CollectError(str(error)) from None
        names: set[str] = set()
        for cell, own in cases.items():
            for case in (it for it in own if it.status != CaseStatus.ARCHIVED):
                names.add(name := _test_name(case, cell, names))
                yield CaseTest.from_parent(self, name=name, case=case, cell=cell)

    def outcome(self, cell: str) -> "SuiteOutcome":
        """The first test to ask runs all the cell's selected cases together."""
        from sparring.pytest_suites.outcomes import no_run
        from sparring.pytest_suites.running import once_among_workers

        if (key := (self.path, cell)) not in self._outcomes:
            # This stays if a time limit ends the first test, so that the next one does not pay again.
            self._outcomes[key] = no_run("the suite's run was interrupted; see `sparring runs`")
            folder = getattr(self.config, "workerinput", {}).get("sparring_folder")
            run = partial(self._run, cell)
            self._outcomes[key] = once_among_workers(Path(folder), *key, run) if folder else run()
        return self._outcomes[key]

    def _run(self, cell: str) -> "SuiteOutcome":
        from sparring.pytest_suites.running import run_cases

        tests = (it for it in self.session.items if isinstance(it, CaseTest) and it.path == self.path)
        options = self.config.option
        return run_cases(
            self.path,
            cases=[test.case_name for test in tests if test.cell == cell and not test.is_skipped],
            cells=[cell] if cell else [],
            repetitions=options.sparring_repetitions,
            max_cost=options.sparring_max_cost,
            in_process=options.sparring_in_process or self.config.getini("sparring_in_process"),
            agent=self._agent,
            reuse=options.sparring_reuse_from or options.sparring_reuse,
        )


class CaseTest(pytest.Function):
    """A function to pytest, so that autouse fixtures, such as one that starts the agent, come first."""

    def __init__(self, *, case: Case, cell: str, **node: Any) -> None:
        super().__init__(callobj=lambda: None, originalname=node["name"], **node)
        self.case_name, self.cell = unpack(case.name), cell
        # A marker for each tag could collide with one that acts, such as "skip" or "timeout".
        self.add_marker(pytest.mark.sparring(difficulty=case.difficulty))
        for tag in map(unpack, case.tags):
            self.add_marker(pytest.mark.sparring(tag=tag))
            self.extra_keyword_matches.add(tag)
        if case.status == CaseStatus.DRAFT:
            self.add_marker(pytest.mark.skip(reason="the case is a draft"))

    @property
    def is_skipped(self) -> bool:
        conditions = (it for mark in self.iter_markers("skipif") for it in mark.args)
        return bool(self.get_closest_marker("skip")) or any(
            it and not isinstance(it, str) for it in conditions
        )

    def setup(self) -> None:
        """pytest reports what goes wrong here as an error, and what goes wrong in `runtest` as a failure."""
        super().setup()
        is_only_setup = self.config.getoption("setuponly", False)
        if not is_only_setup and (outcome := self._outcome())["status"] == "error":
            pytest.fail(outcome["why"], pytrace=False)

    def runtest(self) -> None:
        if (outcome := self._outcome())["status"] != "passed":
            pytest.fail(outcome["why"], pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name

    def _outcome(self) -> "Outcome":
        assert isinstance(self.parent, SuiteFile)
        suite = self.parent.outcome(self.cell)
        if suite["run_id"] and (run := ("sparring_run", suite["run_id"])) not in self.user_properties:
            self.user_properties.append(run)
        missing: Outcome = {"status": "error", "why": suite["error"] or "the run has no result for this case"}
        return suite["cases"].get(self.case_name, missing)


def _test_name(case: Case, cell: str, taken: set[str]) -> str:
    """A cell stands where pytest puts a test's parameters."""
    stem, ending = _node_part(case.name), f"[{_node_part(pack(cell))}]" * bool(cell)
    name, count = stem + ending, 1
    while name in taken:
        count += 1
        name = f"{stem} ({count}){ending}"
    return name


def _node_part(text: str) -> str:
    """On one line, and without the "::" and the square brackets that separate the parts of a node id."""
    return re.sub(":{2,}", ":", " ".join(inert(text).split())).translate(_BRACKETS)
