"""Reads conversations and scores that were recorded elsewhere."""

import json
import logging
import os
from typing import Any

from sparring_domain import registry
from sparring_domain.suite.bad_input import BadInput, Location
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.sheet import SHEETS, read_rows
from sparring_domain.suite.files.tree import read_tree
from sparring_domain.suite.importers import conversations, inspect_ai, scores, tau2_bench
from sparring_domain.suite.importers.importer import Importer
from sparring_domain.suite.importers.recorded import Recorded, RecordingCollector
from sparring_domain.suite.known_files import identify, refuse_to_import
from sparring_runtime.text import load_json

_LONG_LISTS = ((), ("samples",), ("simulations",), ("tasks",), ("reductions",))


def load_recordings(path: str | os.PathLike[str], *, score: str | None = None) -> Recorded:
    """A run's worth of recordings. `score` names the grade to take, or is "none". Raises BadInput."""
    collector = RecordingCollector(file := os.fspath(path), score)
    with collector.problems.catching():
        _FileReader(collector).read(file)
    return collector.finish()


def _importers() -> list[Importer]:
    """`conversations` is last, since it takes any record with messages."""
    found = []
    for name in sorted(registry.names(registry.Kind.IMPORTER), key="conversations".__eq__):
        try:
            found.append(registry.load(registry.Kind.IMPORTER, name).model_construct())
        except registry.BrokenExtension as error:
            logging.getLogger("sparring.suite").warning("warning: %s", error)
    return found


class _FileReader:
    def __init__(self, collector: RecordingCollector) -> None:
        self._into = collector
        self._tasks: list[tuple[Location, Any]] = []
        self._importers = _importers()

    def read(self, file: str) -> None:
        name = file.lower()
        if own := next((it for it in self._importers if name.endswith(it.suffixes)), None):
            self._read_with(own, file)
        elif name.endswith(SHEETS):
            for row in read_rows(file, scores.COLUMNS, self._into.problems):
                scores.read(row, self._into)
        elif name.endswith(JSON_LINES):
            for place, value in read_json_lines(file, conversations.KEYS):
                self._read_whole(place, value)
        elif name.endswith(".eval"):
            header = inspect_ai.read_archive(file, self._read_record)
            inspect_ai.account_for_samples(header, Location(file), self._into)
        elif name.endswith(".json"):
            self._read_json(file)
        elif os.path.isfile(file) and (known := identify(file)) and not known.can_be_imported:
            raise BadInput(f"{file}: this is {known.what}, and cannot be imported; {known.remedy}")
        else:
            others = "".join(f"{suffix}, " for it in self._importers for suffix in it.suffixes)
            raise BadInput(
                f"{file}: recordings are read from {others}.json, .jsonl, .eval, .csv, .tsv and .xlsx files"
            )

    def _read_with(self, importer: Importer, file: str) -> None:
        if not os.path.isfile(file):
            raise BadInput(f"{file}: there is no such file")
        try:
            for index, record in enumerate(importer.read_file(file)):
                # As a record of a JSON file is held.
                importer.read(load_json(json.dumps(record)), Location(file, (index,)), self._into)
        except BadInput:
            raise
        except Exception as error:
            raise BadInput(f"{file}: {importer.failure(error)}") from None

    def _read_json(self, file: str) -> None:
        root = read_tree(file, lambda at, it: self._read_item(Location(file, at), it), long_lists=_LONG_LISTS)
        if root != []:
            self._read_whole(Location(file), root)

    def _read_whole(self, place: Location, value: Any) -> None:
        """One record, or a file of them. The long lists of a .json file were read already."""
        is_inspects, is_tau2s = inspect_ai.is_log(value), tau2_bench.is_results(value)
        if not (is_inspects or is_tau2s or _holds_samples(value)):
            self._read_record(place, value)
            return
        for key in ("tasks", "simulations", "samples"):
            if not isinstance(items := value.get(key) or [], list):
                raise BadInput(f"{place.prefix()}: {key} is not a list")
            for index, item in enumerate(items):
                self._read_item(place.at(key, index), item)
        if is_inspects:
            inspect_ai.account_for_samples(value, place, self._into)
        elif is_tau2s:
            if not (self._into.count or self._into.problems):
                for other in tau2_bench.simulation_files(value, place.file):
                    self._read_json(other)
            tau2_bench.describe_tasks(self._tasks, self._into)

    def _read_item(self, place: Location, value: Any) -> None:
        if "tasks" in place.path:
            self._tasks.append((place, value))
        elif "reductions" not in place.path:
            self._read_record(place, value)

    def _read_record(self, place: Location, value: Any) -> None:
        for importer in self._importers if isinstance(value, dict) else ():
            try:
                is_recognised = importer.recognises(value)
            except Exception as error:
                raise BadInput(f"{place.prefix()}: {importer.failure(error)}") from None
            if is_recognised:
                importer.read(value, place, self._into)
                return
        refuse_to_import(place, value)
        cause = "is missing; a recording is a map with messages, or tau-bench's traj"
        self._into.problems.add(place.at("messages"), cause)


def _holds_samples(value: Any) -> bool:
    return isinstance(value, dict) and "messages" not in value and isinstance(value.get("samples"), list)
