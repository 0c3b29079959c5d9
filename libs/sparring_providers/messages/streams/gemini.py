"""Gemini's stream, in which each event is a response with the next parts."""

from typing import Any

from sparring_providers.messages.pieces import first_of
from sparring_providers.messages.streams.fragments import objects_in


class GeminiStream:
    def __init__(self) -> None:
        self._responses: list[dict[str, Any]] = []
        self._candidate: dict[str, Any] = {}

    def take(self, event: dict[str, Any]) -> bool:
        if not isinstance(event.get("candidates"), list) and not event.get("promptFeedback"):
            return False
        if not self._responses or first_of(self._candidate, "finishReason", "finish_reason"):
            self._candidate = {"content": {"role": "model", "parts": []}}
            self._responses.append({"candidates": [self._candidate]})
        self._responses[-1] |= {key: value for key, value in event.items() if value and key != "candidates"}
        for candidate in objects_in(event.get("candidates"))[:1]:
            self._candidate |= {key: value for key, value in candidate.items() if key != "content"}
            for content in objects_in(candidate.get("content")):
                self._candidate["content"]["parts"] += objects_in(content.get("parts"))
        return True

    def whole(self) -> list[Any]:
        return self._responses
