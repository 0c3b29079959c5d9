"""Turns a benchmark's folder into cases."""

import os
import re
from collections import Counter

from sparring.v1.benchmark_pb2 import BenchmarkTest
from sparring.v1.suite_pb2 import AgentSetup, Case
from sparring_domain.kind_folders import FolderContent
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import Location, dotted, one_of, quoted
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.fields import optional_json
from sparring_kinds.benchmark.evaluators import build_evaluator
from sparring_kinds.benchmark.scoring import BadTest, Unscorable
from sparring_kinds.benchmark.spec.definitions import DomainFile, Layer, TestFile, read_enabled
from sparring_kinds.benchmark.spec.layout import Layout, files_in, level_folders
from sparring_kinds.benchmark.spec.registry import evaluator_registry, tool_registry
from sparring_kinds.benchmark.spec.written import read_fixture
from sparring_runtime.text import json_text, pack

# A benchmark is there to rank models, and none passes every test. So the overall score is its gate.
_GATES = {"metrics_pass_threshold": 70, "cases_pass_threshold": 0}
_NOT_NEEDED = "No test needs it, so it is left out"
_LEVEL = re.compile(r"level_([1-5])")
_Layers = list[tuple[Layer, str]]


class FolderReader:
    def __init__(self, layout: Layout, problems: Problems) -> None:
        self._layout, self._problems = layout, problems
        self._evaluators = evaluator_registry(layout.evaluator_files(), problems)
        self._found = FolderContent(suite_defaults=_GATES)
        self._tools = tool_registry(layout.tool_files(), problems, self._found.warnings)
        # By where an absent tool is listed, and its id, how many tests need it.
        self._absent: Counter[tuple[Location, str]] = Counter()
        self._files_by_id: dict[str, str] = {}
        self._folders_by_domain: dict[str, str] = {}

    def read(self) -> FolderContent:
        found = self._found
        for folder in self._layout.domains():
            self._read_domain(folder)
        if not found.tests and not self._problems:
            cause = "there is no enabled test in it; tests are files such as DOMAIN/level_1/NAME.json"
            self._problems.add(Location(self._layout.definitions, line=0), cause)
        if any(case.benchmark.evaluator.id == "sql_executor" for case, _ in found.tests):
            self._read_fixture()
        for (place, tool_id), count in self._absent.items():
            fate = f"Tests that need it, and will give an error: {count}" if count else _NOT_NEEDED
            cause = f"{dotted(place.path)} {self._tools.absence_of(tool_id)}"
            found.warnings.append(f"{place.file}: {cause}{'' if cause.endswith('?') else '.'} {fate}")
        found.warnings += [*self._evaluators.faults_of_unused(), *self._tools.faults_of_unused()]
        return found

    def _read_domain(self, folder: str) -> None:
        file = os.path.join(folder, "domain.json")
        if (domain := read_enabled(DomainFile, file, self._problems)) is None:
            return
        name = domain.id or pack(os.path.basename(folder))
        if (other := self._folders_by_domain.setdefault(name, folder)) != folder:
            self._problems.add(Location(file, ("id",)), f"is {quoted(name)}, as in {other}; make it unique")
        for level_folder in level_folders(folder):
            if level := _LEVEL.fullmatch(os.path.basename(level_folder)):
                self._read_level(level_folder, name, int(level[1]), [(domain, file)])
            else:
                self._problems.add(Location(level_folder, line=0), "this is no level; use level_1 to level_5")

    def _read_level(self, folder: str, domain: str, level: int, layers: _Layers) -> None:
        files, settings = files_in(folder, ".json"), os.path.join(folder, "level.json")
        if settings in files:
            files.remove(settings)
            if (layer := read_enabled(Layer, settings, self._problems)) is None:
                return
            layers = [*layers, (layer, settings)]
        for file in files:
            if test := read_enabled(TestFile, file, self._problems):
                self._add(test, file, BenchmarkTest(domain=domain, level=level), [*layers, (test, file)])

    def _add(self, test: TestFile, file: str, benchmark: BenchmarkTest, layers: _Layers) -> None:
        benchmark.expected_json = optional_json(test.expected)
        setup = self._setup(test, benchmark, layers)
        if not self._set_evaluator(benchmark, file, layers):
            return
        name = self._unique(test.id or pack(os.path.basename(file)[: -len(".json")]), file)
        case = Case(
            id=name,
            name=name,
            description=test.description,
            difficulty="normal",
            tags=[benchmark.domain, f"level_{benchmark.level}"],
            status=CaseStatus.ACTIVE,
            initial_message=test.prompt,
            first_turn="user",
            max_turns=1,
            metadata_json=json_text({"name": test.name}) if test.name else "",
            weight=None if test.weight == 1 else test.weight,
            benchmark=benchmark,
            agent_setup=setup if setup.ByteSize() else None,
        )
        self._found.tests.append((case, Location(file)))

    def _setup(self, test: TestFile, benchmark: BenchmarkTest, layers: _Layers) -> AgentSetup:
        """Evonic leaves an absent tool out. A test needs one that it lists itself, or that it speaks of."""
        prompt, tools, absent = "", {}, []
        for layer, file in layers:
            prompt = layer.prompt_after(prompt)
            for index, tool_id in enumerate(layer.tool_ids):
                place = Location(file, ("tool_ids", index))
                if not self._tools.has(tool_id):
                    absent.append((layer, place, tool_id))
                elif tool := self._tools.get(tool_id, place):
                    tools[tool.name] = tool
        text = f"{prompt}\n{test.prompt}\n{benchmark.expected_json}"
        for layer, place, tool_id in absent:
            # A skill's tool is "skill:SKILL:NAME".
            name = re.escape(tool_id.rpartition(":")[2])
            words = name if tools else f"{name}|(?i:tools?)"
            is_needed = layer is test or bool(re.search(rf"(?<!\w)(?:{words})(?!\w)", text))
            self._absent[place, tool_id] += is_needed
            if is_needed and tool_id not in benchmark.missing_tools:
                benchmark.missing_tools.append(tool_id)
        return AgentSetup(system_prompt=prompt, tools=tools.values(), timeout_ms=test.timeout_ms or None)

    def _set_evaluator(self, benchmark: BenchmarkTest, file: str, layers: _Layers) -> bool:
        named = [(layer.evaluator_id, at) for layer, at in layers if layer.evaluator_id]
        if not named:
            self._problems.add(Location(file, ("evaluator_id",)), "is missing, here and in domain.json")
            return False
        name, named_in = named[-1]
        if (evaluator := self._evaluators.get(name, Location(named_in, ("evaluator_id",)))) is None:
            return False
        benchmark.evaluator.CopyFrom(evaluator)
        try:
            build_evaluator(evaluator, benchmark.expected_json)
        except Unscorable as fault:
            self._found.warnings.append(f"{file}: expected {fault}, so {name} will give an error")
        except BadTest as fault:
            self._problems.add(Location(file, ("expected",)), str(fault))
        return True

    def _unique(self, name: str, file: str) -> str:
        """Real folders have tests that share an id, and Evonic runs each."""
        if (first := self._files_by_id.setdefault(name, file)) == file:
            return name
        other = pack(os.path.relpath(file, self._layout.definitions))[-limits.NAME_LENGTH :]
        self._found.warnings.append(f"{file}: id is {quoted(name)}, as in {first}, so its case is {other}")
        return other

    def _read_fixture(self) -> None:
        files = self._layout.fixture_files()
        if len(files) > 1:
            names = one_of([os.path.basename(file) for file in files])
            cause = f"the fixture could be {names}; keep one, or call it test_db"
            self._problems.add(Location(os.path.dirname(files[0]), line=0), cause)
        elif files:
            with self._problems.catching():
                self._found.fixture = read_fixture(files[0])
