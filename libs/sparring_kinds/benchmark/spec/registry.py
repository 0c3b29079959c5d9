"""A benchmark's evaluators and tools, by id. A fault in one that no test uses is only a warning."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Generic, TypeVar

from sparring.v1 import benchmark_pb2, suite_pb2
from sparring_domain.suite.bad_input import BadInput, Location, quoted, suggestion
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.tool import Tool
from sparring_domain.suite.written.validation import validate
from sparring_kinds.benchmark.evaluators import BUILT_IN
from sparring_kinds.benchmark.spec.definitions import EvaluatorFile, ToolFile, read_json

T = TypeVar("T")
Root = dict[str, object]


class Registry(Generic[T]):
    def __init__(
        self,
        noun: str,
        files: Sequence[str],
        make: Callable[[str, Root, Location, Problems], T | None],
        problems: Problems,
        built_in: Mapping[str, T],
    ) -> None:
        self._noun, self._make, self._problems, self._built_in = noun, make, problems, built_in
        self._written: dict[str, tuple[Root, Location]] = {}
        self._made: dict[str, T | None] = {}
        self._missed: set[tuple[str, Location]] = set()
        for file in files:
            stem = os.path.basename(file)[: -len(".json")]
            if (root := read_json(file, problems)) is None:
                self._made[stem] = None
                continue
            name = written if isinstance(written := root.get("id"), str) and written else stem
            if name in self._written and self._written[name][0] != root:
                cause = f"is {quoted(name)}, a duplicate of {self._written[name][1].file}; make it unique"
                problems.add(Location(file, ("id",)), cause)
            self._written.setdefault(name, (root, Location(file)))

    def has(self, name: str) -> bool:
        return name in self._written or name in self._made or name in self._built_in

    def absence_of(self, name: str) -> str:
        near = suggestion(name, [*self._written, *self._built_in])
        return f"is {quoted(name)}, but there is no such {self._noun}{near}"

    def get(self, name: str, asked_at: Location) -> T | None:
        """None once its fault has been named."""
        if name not in self._made and name in self._written:
            self._made[name] = self._make(name, *self._written[name], self._problems)
        if name in self._made or name in self._built_in:
            return self._made.get(name, self._built_in.get(name))
        if (name, asked_at) not in self._missed:
            self._missed.add((name, asked_at))
            self._problems.add(asked_at, self.absence_of(name))
        return None

    def faults_of_unused(self) -> Iterator[str]:
        for name in sorted(self._written.keys() - self._made.keys()):
            problems = Problems()
            try:
                self._make(name, *self._written[name], problems)
                problems.raise_any()
            except BadInput as refusal:
                yield f"{refusal.problems[0]} (no test uses this {self._noun})"


def evaluator_registry(files: Sequence[str], problems: Problems) -> Registry[benchmark_pb2.Evaluator]:
    built_in = {name: benchmark_pb2.Evaluator(id=name) for name in BUILT_IN}
    return Registry("evaluator", files, _evaluator, problems, built_in)


def tool_registry(files: Sequence[str], problems: Problems, warnings: list[str]) -> Registry[suite_pb2.Tool]:
    return Registry("tool", files, partial(_tool, warnings), problems, {})


def _evaluator(name: str, root: Root, place: Location, problems: Problems) -> benchmark_pb2.Evaluator | None:
    written = validate(EvaluatorFile, root | {"id": name}, place, problems)
    return written.message() if written else None


def _tool(
    warnings: list[str], name: str, root: Root, place: Location, problems: Problems
) -> suite_pb2.Tool | None:
    file = validate(ToolFile, root, place, problems)
    if file and (cause := _missing_module(file)):
        warnings.append(
            f"{place.file}: mock_response cannot be run: {cause}. A test that calls {name} will give an error"
        )
        # The tool is still offered, since that is part of each test. Its script stays as a comment.
        kept = "".join(f"\n# {line}" for line in str(file.mock_response).splitlines())
        file.mock_response = f"raise RuntimeError({f'{cause}, in {os.path.basename(place.file)}'!r}){kept}"
    tool = validate(Tool, file.as_written_in_a_suite(name), place, problems) if file else None
    return tool.message() if tool else None


def _missing_module(file: ToolFile) -> str:
    if file.mock_response_type == "python" and isinstance(file.mock_response, str):
        from sparring_providers.sandbox import BadScript, MissingModule, check_script

        try:
            check_script("python", file.mock_response)
        except BadScript as error:
            # Any other fault is the tool's validation to name.
            return str(error) if isinstance(error, MissingModule) else ""
    return ""
