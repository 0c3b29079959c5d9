"""Reads conversations and scores that were recorded elsewhere."""

import json
import logging
import os
from typing import Any

from sparring_domain import registry
from sparring_domain.suite.bad_input import BadInput, KeyPath, Location
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.files.json_lines import JSON_LINES, read_json_lines
from sparring_domain.suite.files.sheet import SHEETS, read_rows
from sparring_domain.suite.importers import conversations, inspect_ai, scores, tau2_bench
from sparring_domain.suite.importers.grades import Grader
from sparring_domain.suite.importers.importer import Importer
from sparring_domain.suite.importers.other_formats import refuse_if_known
from sparring_domain.suite.importers.recorded import Recorded, RecordingCollector
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import load_json

_LONG_LISTS: frozenset[KeyPath] = frozenset({(), ("samples",), ("simulations",), ("tasks",), ("reductions",)})


def load_recordings(path: str | os.PathLike[str], *, score: str | None = None) -> Recorded:
    """A run's worth of recordings. `score` names the grade to take, or is "none". Raises BadInput."""
    file = os.fspath(path)
    reader, name = _FileReader(file, score), file.lower()
    with reader.problems.catching():
        if own := next((it for it in reader.importers if name.endswith(it.suffixes)), None):
            reader.read_with(own, file)
        elif name.endswith(SHEETS):
            reader.read_sheet(file)
        elif name.endswith(JSON_LINES):
            for place, value in read_json_lines(file, conversations.KEYS):
                reader.read_whole(place, value)
        elif name.endswith(".eval"):
            reader.read_archive(file)
        elif name.endswith(".json"):
            reader.read_json(file)
        else:
            from sparring_domain.suite.known_files import identify

            if os.path.isfile(file) and (known := identify(file)) and not known.can_be_imported:
                raise BadInput(f"{file}: this is {known.what}, and cannot be imported; {known.remedy}")
            others = "".join(f"{suffix}, " for it in reader.importers for suffix in it.suffixes)
            raise BadInput(
                f"{file}: recordings are read from {others}.json, .jsonl, .eval, .csv, .tsv and .xlsx files"
            )
    reader.problems.raise_any()
    reader.grader.finish()
    return reader.collector.finish()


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
    def __init__(self, file: str, score: str | None) -> None:
        self.problems = Problems()
        self.collector = RecordingCollector(file, self.problems)
        self.grader = Grader(file, score, self.problems, self.collector.note)
        self._tasks: list[tuple[Location, Any]] = []
        self.importers = _importers()

    def read_with(self, importer: Importer, file: str) -> None:
        if not os.path.isfile(file):
            raise BadInput(f"{file}: there is no such file")
        try:
            for index, record in enumerate(importer.read_file(file)):
                # As a record of a JSON file is held.
                packed = load_json(json.dumps(record))
                self._add(importer, packed, Location(file, (index,)))
        except BadInput:
            raise
        except Exception as error:
            raise BadInput(f"{file}: {importer.failure(error)}") from None

    def read_sheet(self, file: str) -> None:
        for row in read_rows(file, scores.COLUMNS, self.problems):
            if entry := scores.read(row, self.problems, self.grader):
                self.collector.add(entry, row.place)

    def read_json(self, file: str) -> None:
        if not (text := read_text(file)) or text.isspace():
            raise BadInput(f"{file}: the file is empty")
        root = json_tree.parse(
            text, file, _LONG_LISTS, lambda keys, it: self._read_item(Location(file, keys), it)
        )
        if root != []:
            self.read_whole(Location(file), root)

    def read_archive(self, file: str) -> None:
        header = inspect_ai.read_archive(file, self._read_record)
        inspect_ai.account_for_samples(header, Location(file), self.collector, self.problems)

    def read_whole(self, place: Location, value: Any) -> None:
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
            inspect_ai.account_for_samples(value, place, self.collector, self.problems)
        elif is_tau2s:
            if not (self.collector.count or self.problems):
                for other in tau2_bench.simulation_files(value, place.file):
                    self.read_json(other)
            tau2_bench.describe_tasks(self._tasks, self.collector, self.problems)

    def _read_item(self, place: Location, value: Any) -> None:
        if "tasks" in place.path:
            self._tasks.append((place, value))
        elif "reductions" not in place.path:
            self._read_record(place, value)

    def _read_record(self, place: Location, value: Any) -> None:
        for importer in self.importers if isinstance(value, dict) else ():
            try:
                is_recognised = importer.recognises(value)
            except Exception as error:
                raise BadInput(f"{place.prefix()}: {importer.failure(error)}") from None
            if is_recognised:
                self._add(importer, value, place)
                return
        refuse_if_known(place, value)
        cause = "is missing; a recording is a map with messages, or tau-bench's traj"
        self.problems.add(place.at("messages"), cause)

    def _add(self, importer: Importer, record: Any, place: Location) -> None:
        if entry := importer.read(record, place, self.problems, self.grader):
            self.collector.add(entry, place)


def _holds_samples(value: Any) -> bool:
    return isinstance(value, dict) and "messages" not in value and isinstance(value.get("samples"), list)
