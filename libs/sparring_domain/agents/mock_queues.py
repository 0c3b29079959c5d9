"""A case's canned tool results."""

import json
from collections.abc import Iterable
from typing import Any

from sparring.v1.suite_pb2 import ExpectedToolCall
from sparring_providers.models.echoes import with_keys
from sparring_providers.models.tool_arguments import arguments_match

__all__ = ["MockQueues"]


class MockQueues:
    def __init__(self, expected_calls: Iterable[ExpectedToolCall]) -> None:
        self._mocks: dict[str, list[tuple[Any, str]]] = {}
        self._used: set[tuple[str, int]] = set()
        for expected in expected_calls:
            for mock in expected.mock_responses:
                params = json.loads(mock.expected_params_json or "null")
                self._mocks.setdefault(expected.tool, []).append((params, mock.response_json or "null"))

    def take(self, tool: str, arguments: Any) -> str | None:
        """The JSON of the first unused mock that matches. Once all of those are used, the last repeats."""
        response, arguments = None, with_keys(arguments)
        for place, (params, response_json) in enumerate(self._mocks.get(tool, ())):
            if arguments_match(params, arguments):
                response = response_json
                if (tool, place) not in self._used:
                    self._used.add((tool, place))
                    break
        return response
