"""The base class of importers."""

import json
from collections.abc import Iterable
from typing import Any, ClassVar

from sparring_domain import registry
from sparring_domain.extension import Extension
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.importers.grades import Grader
from sparring_domain.suite.importers.recorded import Entry
from sparring_domain.suite.problems import Problems
from sparring_runtime.text import map_strings, unpack


class Importer(Extension):
    """Reads conversations that another tool recorded, from records in JSON or from files of its own."""

    # The endings of its own files, such as ".chat".
    suffixes: ClassVar[tuple[str, ...]] = ()

    def read_file(self, path: str) -> Iterable[Any]:
        """The records in a file that has one of `suffixes`."""
        raise NotImplementedError(f"{type(self).__name__} must define read_file()")

    def recognises(self, record: dict[str, Any]) -> bool:
        """Whether a record of a .json or .jsonl file is in its format. Its numbers are still text."""
        return False

    def convert(self, record: Any) -> dict[str, Any]:
        """The record as `{messages, case, passed}`. Raises ValueError for a bad one."""
        return record  # type: ignore[no-any-return]

    def read(self, record: Any, place: Location, problems: Problems, grader: Grader) -> Entry | None:
        """One recording, or None with its faults added. Overridden by one that needs more than `convert`."""
        try:
            converted = self.convert(map_strings(json_value(record), unpack))
            text = json.dumps(converted, allow_nan=False)
            if not (isinstance(converted, dict) and "messages" in converted):
                raise ValueError("convert() must give a map with messages")
        except Exception as error:
            problems.add(place, self.failure(error))
            return None
        plain = json_tree.parse(text, place.file)
        conversations: Importer = registry.load(registry.Kind.IMPORTER, "conversations").model_construct()
        return conversations.read(plain, place, problems, grader)

    def failure(self, error: Exception) -> str:
        cause = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        return f"cannot be read by the importer {type(self).__name__}: {cause[:500]}"
