"""The base class of importers, and the kinds of value in their records."""

import json
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, ConfigDict, Field

from sparring.v1.conversation_pb2 import Turn
from sparring_domain import registry
from sparring_domain.extension import Extension
from sparring_domain.rounds import last_turns_of_rounds
from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.scalars import json_value
from sparring_domain.suite.importers.recorded import RecordingCollector
from sparring_domain.suite.written.fields import ErrorAtKey, Number, Written
from sparring_providers.messages import UnreadableMessage, read_messages, split_thoughts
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

    def read(self, record: Any, place: Location, into: RecordingCollector) -> None:
        """Adds one recording, or its faults. Overridden by one that needs more than `convert`."""
        try:
            converted = self.convert(map_strings(json_value(record), unpack))
            text = json.dumps(converted, allow_nan=False)
            if not (isinstance(converted, dict) and "messages" in converted):
                raise ValueError("convert() must give a map with messages")
        except Exception as error:
            into.problems.add(place, self.failure(error))
            return
        plain = json_tree.parse(text, place.file)
        conversations: Importer = registry.load(registry.Kind.IMPORTER, "conversations").model_construct()
        conversations.read(plain, place, into)

    def failure(self, error: Exception) -> str:
        cause = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        return f"cannot be read by the importer {type(self).__name__}: {cause[:500]}"


class Exported(Written):
    """A record that another tool wrote, which may hold more than is read here."""

    model_config = ConfigDict(extra="ignore")


def _turns(messages: list[Any]) -> list[Turn]:
    try:
        turns = read_messages(json_value(messages))
    except UnreadableMessage as error:
        raise ErrorAtKey(error.path, f"is not a usable message: {error.cause}") from None
    # Messages have a place for calls, whatever agent a suite that judges them again may name.
    for turn in last_turns_of_rounds(turns):
        turn.shows_tool_calls = True
    return turns


def _without_users_thoughts(turns: list[Turn]) -> list[Turn]:
    for turn in turns:
        if turn.role == "user" and (parts := split_thoughts(turn.content))[1]:
            turn.content, turn.thoughts = parts
    return turns


# Written as messages of any known shape, and holds turns once validated.
Transcript = Annotated[list[Any], AfterValidator(_turns)]
# Its user was a model too.
SimulatedTranscript = Annotated[Transcript, AfterValidator(_without_users_thoughts)]
Repetition = Annotated[int, Field(ge=0, le=2_000_000_000), Number]
Score = Annotated[float, Field(ge=0, le=1), Number]
