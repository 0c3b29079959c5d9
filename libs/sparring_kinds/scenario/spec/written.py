"""A case's `scenario` as it is written: a graph, the file of one, or a pointer into the catalogue."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Annotated, Any

from pydantic import PlainValidator

from sparring.v1.scenario_pb2 import ScenarioGraph
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.files.json_tree import parse_cell
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.files.tree import read_tree
from sparring_domain.suite.problems import Problems
from sparring_kinds.scenario.spec.checking import graph_faults
from sparring_runtime.text import json_text, pack, readable, unpack

# Where `1.10` is text, as it was typed.
_TEXT_KEYS = ("instruction", "conditionValue")


def graph_message(written: Any) -> ScenarioGraph:
    """Raises ValueError. What is wrong inside the graph is not looked for."""
    if not isinstance(written, dict):
        raise ValueError("must be a graph's file, or a map with nodes and edges")
    graph = json_value(written)
    with suppress(KeyError, TypeError, AttributeError):
        for typed, node in zip(written["nodes"], graph["nodes"], strict=True):
            texts = {key: it for key, it in typed.get("data", {}).items() if key in _TEXT_KEYS}
            node.get("data", {}).update({key: str(it) for key, it in texts.items() if isinstance(it, str)})
    scenario_id = str(graph.pop("scenario_id", None) or "")
    return ScenarioGraph(
        graph_json=json_text(graph) if graph or not scenario_id else "", scenario_id=scenario_id
    )


class _WrittenGraph:
    def __init__(self, written: Any) -> None:
        self._graph = graph_message(written)

    def add_to(self, case: Case) -> None:
        case.scenario.CopyFrom(self._graph)


Scenario = Annotated[
    Any, PlainValidator(lambda it: _WrittenGraph(it), json_schema_input_type=str | dict[str, Any])
]


class GraphReader:
    """Reads each file once, and reports each of its faults once, however many cases follow it."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._files: dict[str, Any] = {}
        self._reported: set[tuple[Location, str]] = set()

    def with_graph(
        self, case: dict[str, Any], place: Location, folders: Sequence[str]
    ) -> dict[str, Any] | None:
        """The case with its graph in it. None if the file cannot be read."""
        written, place = case["scenario"], place.at("scenario")
        if isinstance(written, str):
            if (file := self._find(written, place, folders)) is None or (written := self._read(file)) is None:
                return None
            place = Location(file)
        # The case's own validation reports that.
        with suppress(ValueError):
            if graph_json := graph_message(written).graph_json:
                given = frozenset(context if isinstance(context := case.get("user_context"), dict) else ())
                for fault in graph_faults(graph_json, given):
                    if (problem := (place.at(*fault.path), fault.worded)) not in self._reported:
                        self._reported.add(problem)
                        self._problems.add(*problem)
        return case | {"scenario": written}

    def _find(self, written: str, place: Location, folders: Sequence[str]) -> str | None:
        if not folders:
            self._problems.add(place, "names a file, which an upload cannot; give the graph itself")
            return None
        tried = [os.path.join(folder, unpack(written)) for folder in folders]
        if (file := next(filter(os.path.isfile, tried), None)) is None:
            shown = readable(pack(os.path.abspath(tried[0])))[:1000]
            self._problems.add(place, f"names a file that does not exist: {shown}")
        return file

    def _read(self, file: str) -> Any:
        if file not in self._files:
            self._files[file] = None
            with self._problems.catching():
                self._files[file] = _graph_in(file)
        return self._files[file]


def _graph_in(file: str) -> dict[str, Any]:
    root = read_tree(file, lambda *_: None)
    if not isinstance(root, dict) or "nodes" not in root:
        raise BadInput(f"{file}: this is not a graph, which is a map with nodes and edges")
    for key in ("nodes", "edges"):
        # LangEval's API gives each list as JSON text.
        if isinstance(root.get(key), str):
            with suppress(ValueError):
                root[key] = parse_cell(unpack(root[key]))
    try:
        json_value(root)
    except ValueError as error:
        raise BadInput(f"{file}: the graph {error}") from None
    return root if root.get("name") else root | {"name": pack(PurePath(file).stem)}
