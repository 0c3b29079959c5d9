"""The text that is embedded for a case."""

from collections.abc import Iterable

from sparring.v1.run_pb2 import Result
from sparring.v1.suite_pb2 import Case


def subject_of(case: Case) -> str:
    """What the case is about. An embedder reads only the start, so the most telling parts come first."""
    persona = case.persona
    outcomes = (outcome.statement for outcome in case.expected_outcomes)
    asked = (case.initial_message, case.description, *case.scripted_messages, persona.instructions)
    return _joined((_joined(asked) or _spaced(case.name), *outcomes, persona.description))


def question_of(case: Case) -> str:
    """What the user asks, to be matched with golden questions."""
    opening = case.initial_message if case.first_turn != "agent" else ""
    asked = _joined((opening, *case.scripted_messages, case.persona.instructions))
    return asked or case.description or _spaced(case.name)


def said_in(result: Result) -> str:
    """What the user said in a conversation, which is all that a result keeps of its case."""
    said = _joined(turn.content for turn in result.transcript if turn.role == "user")
    return said or _spaced(result.case_name)


def _spaced(name: str) -> str:
    return name.replace("_", " ").replace("-", " ")


def _joined(parts: Iterable[str]) -> str:
    return "\n".join(part for part in parts if part.strip())
