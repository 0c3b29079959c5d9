"""The files of a benchmark. Real ones have many more keys, which are passed over."""

from typing import Annotated, Literal, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field

from sparring_domain.suite.bad_input import Location
from sparring_domain.suite.files import json_tree
from sparring_domain.suite.files.decoding import read_text
from sparring_domain.suite.problems import Problems
from sparring_domain.suite.written.fields import Amount, Json, Name, Number, Text, Texts, Written
from sparring_domain.suite.written.tool import Function, Tool
from sparring_domain.suite.written.validation import validate
from sparring_kinds.benchmark.spec.written import Evaluator

F = TypeVar("F", bound=Written)

_LENIENT = ConfigDict(extra="ignore")


class Layer(Written):
    """A `level.json`, and what a domain and a test share with it."""

    model_config = _LENIENT

    system_prompt: str = ""
    system_prompt_mode: Annotated[
        Literal["overwrite", "append"], BeforeValidator(lambda mode: mode or "overwrite")
    ] = "overwrite"
    tool_ids: Texts = Field(default_factory=list)
    evaluator_id: str = ""

    def prompt_after(self, earlier: str) -> str:
        if not self.system_prompt.strip():
            return earlier
        is_added = earlier and self.system_prompt_mode == "append"
        return f"{earlier}\n\n{self.system_prompt}" if is_added else self.system_prompt


class EnabledFlag(Written):
    """All that is read of a file that turns out to be disabled."""

    model_config = _LENIENT

    enabled: bool = True


class DomainFile(Layer):
    id: Name | None = None


class TestFile(Layer):
    id: Name | None = None
    name: str = ""
    description: str = ""
    prompt: Text
    expected: Json = None
    weight: Amount = 1
    timeout_ms: Annotated[int, Field(ge=0, le=2_000_000_000), Number] = 0


class EvaluatorFile(Evaluator):
    model_config = _LENIENT


class _AnyFunction(Function):
    model_config = _LENIENT


class ToolFile(Written):
    model_config = _LENIENT

    function: _AnyFunction
    mock_response: Json = None
    mock_response_type: str = ""

    def as_written_in_a_suite(self, tool_id: str) -> dict[str, object]:
        return {
            "function": {"name": tool_id} | self.function.model_dump(exclude_unset=True),
            "mock_response": self.mock_response,
            "mock_response_type": self.mock_response_type or Tool.model_fields["mock_response_type"].default,
        }


def read_json(file: str, problems: Problems) -> dict[str, object] | None:
    with problems.catching():
        if not (text := read_text(file)).strip():
            problems.add(Location(file), "the file is empty")
        elif isinstance(root := json_tree.parse(text, file, frozenset(), lambda *_: None), dict):
            return root
        else:
            problems.add(Location(file), "this must be one JSON object")
    return None


def read_enabled(model: type[F], file: str, problems: Problems) -> F | None:
    """None when it is broken or disabled."""
    if (root := read_json(file, problems)) is None:
        return None
    if root.get("enabled") not in (None, True):
        switch = validate(EnabledFlag, root, Location(file), problems)
        if not (switch and switch.enabled):
            return None
    return validate(model, root, Location(file), problems)
