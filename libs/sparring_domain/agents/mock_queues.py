"""A case's canned tool results."""

from collections.abc import Iterable
from typing import Any

from sparring.v1.suite_pb2 import ExpectedToolCall, ToolMock
from sparring_domain.checks.arguments import argument_difference
from sparring_providers.models.echoes import with_keys


class MockQueues:
    def __init__(self, expected_calls: Iterable[ExpectedToolCall]) -> None:
        self._mocks: dict[str, list[ToolMock]] = {}
        self._used: set[tuple[str, int]] = set()
        for expected in expected_calls:
            if expected.mock_responses:
                self._mocks.setdefault(expected.tool, []).extend(expected.mock_responses)

    def has(self, tool: str, arguments: Any) -> bool:
        return any(not argument_difference(it, with_keys(arguments)) for it in self._mocks.get(tool, ()))

    def take(self, tool: str, arguments: Any) -> str | None:
        """The JSON of the first unused mock that matches. Once all of those are used, the last repeats."""
        response, arguments = None, with_keys(arguments)
        for place, mock in enumerate(self._mocks.get(tool, ())):
            if not argument_difference(mock, arguments):
                response = mock.response_json or "null"
                if (tool, place) not in self._used:
                    self._used.add((tool, place))
                    break
        return response
