"""Folds an A2A server's messages, tasks and updates into one round. Reads versions 1.0 and 0.3. Pure."""

from collections.abc import Sequence
from typing import Any

from sparring.v1.conversation_pb2 import Turn
from sparring_domain.agents.error_replies import ReportedError
from sparring_domain.agents.round_reply import RoundReply, tool_scan
from sparring_runtime.text import json_text

Json = dict[str, Any]

_WRAPPERS = ("task", "statusUpdate", "artifactUpdate", "message")
_UNDER_WAY = ("submitted", "working")
_FAILURES = {
    "failed": "its task failed",
    "canceled": "its task was cancelled",
    "cancelled": "its task was cancelled",
    "auth-required": "its task asks for more credentials",
}
# How Google's ADK and kagent mark a part of data.
_TOOL_MARKS = ("function_call", "function_response")


class TaskUpdates:
    def __init__(self, message_id: str, earlier: Json | None = None) -> None:
        self._message_id = message_id
        # What `state` gave after the round before.
        self._earlier = earlier or {}
        self._context_id: str = self._earlier.get("contextId", "")
        self.task_id: str = self._earlier.get("taskId", "")
        self._status = ""
        # The parts of each message and artifact, in the order in which they came.
        self._parts: dict[tuple[str, str], list[Json]] = {}
        self._artifacts: dict[str, list[Json]] = dict(self._earlier.get("artifacts", {}))
        self._last_word = ""
        self._metadata: list[Json] = []

    def ids(self) -> dict[str, str]:
        ids = {"messageId": self._message_id, "contextId": self._context_id, "taskId": self.task_id}
        return {key: value for key, value in ids.items() if value}

    def state(self) -> Json:
        """A task goes on only when it has asked for input. It will then repeat what it has said."""
        if self._status != "input-required":
            return {"contextId": self._context_id}
        seen = [*self._earlier.get("messages", ()), *(key for kind, key in self._parts if kind == "message")]
        return {
            "contextId": self._context_id,
            "taskId": self.task_id,
            "messages": seen,
            "artifacts": self._artifacts,
        }

    def take(self, events: list[Json]) -> bool:
        """Whether the round is over. Raises ValueError or ReportedError."""
        for event in events:
            if event.get("error"):
                raise ReportedError(event)
            event = event.get("result", event)
            self._take(next((event[key] for key in _WRAPPERS if key in event), event))
        if not self._status or (self._status in _UNDER_WAY and not self.task_id):
            raise ValueError("it holds no A2A message or task")
        return self._status not in _UNDER_WAY

    def _take(self, event: Json) -> None:
        self._context_id = event.get("contextId") or self._context_id
        self.task_id = event.get("taskId") or event.get("id") or self.task_id
        self._note(event)
        if "parts" in event:
            self._status, self._last_word = "completed", self._message(event)
        elif artifact := event.get("artifact"):
            key, parts = artifact["artifactId"], artifact.get("parts", [])
            if event.get("append"):
                self._parts.setdefault(("artifact", key), []).extend(parts)
                self._artifacts[key] = self._artifacts.get(key, []) + parts
            else:
                self._parts["artifact", key], self._artifacts[key] = list(parts), parts
            self._status = self._status or "working"
        elif "status" in event:
            self._take_snapshot(event)
            self._status = event["status"]["state"].lower().removeprefix("task_state_").replace("_", "-")
            self._last_word = self._message(event["status"].get("message"))

    def _take_snapshot(self, task: Json) -> None:
        history = task.get("history") or []
        start = next((at for at, it in enumerate(history) if it.get("messageId") == self._message_id), 0)
        for message in history[start:]:
            self._message(message)
        for artifact in task.get("artifacts") or ():
            key, parts = artifact["artifactId"], artifact.get("parts", [])
            old = self._earlier.get("artifacts", {}).get(key, [])
            self._parts["artifact", key] = parts[len(old) if parts[: len(old)] == old else 0 :]
            self._artifacts[key] = parts

    def _message(self, message: Json | None) -> str:
        """Its id, if it is the agent's and new in this round."""
        if not message or message.get("role") in ("user", "ROLE_USER"):
            return ""
        key: str = message.get("messageId") or json_text(message)
        if key in self._earlier.get("messages", ()):
            return ""
        self._parts["message", key] = message.get("parts", [])
        self._note(message)
        return key

    def _note(self, holder: Json) -> None:
        if (metadata := holder.get("metadata")) and metadata not in self._metadata:
            self._metadata.append(metadata)

    def reply(self, history: Sequence[Turn]) -> RoundReply:
        """Speech is the artifacts and the last message. Notes of progress are thoughts, beside those."""
        tool_data: list[Any] = []
        thoughts: list[str] = []
        texts = {key: _text(parts, tool_data, thoughts) for key, parts in self._parts.items()}
        last_word = texts.pop(("message", self._last_word), "")
        if self._status in _FAILURES:
            raise ReportedError(_FAILURES[self._status] + (last_word and f": {last_word}"))
        if self._status not in ("completed", "input-required", "rejected"):
            raise ValueError(f'its task has the state "{self._status}"')
        artifacts = [text for (kind, _), text in texts.items() if text and kind == "artifact"]
        notes = [text for (kind, _), text in texts.items() if text and kind == "message"]
        speech = "\n\n".join(filter(None, dict.fromkeys([*artifacts, last_word]))) or "\n\n".join(notes)
        reply, scan = RoundReply([], shows_tool_calls=False), tool_scan(history)
        if speech or self._status == "rejected":
            reply.say(speech)
        scan.events(("", it) for it in tool_data)
        for metadata in self._metadata:
            scan.body({key: it for key, it in metadata.items() if key != "setup"})
            reply.report(metadata)
        reply.add_tool_traffic(scan, history)
        if not reply.turns:
            raise ValueError("its task ended with no message and no artifact")
        last = reply.turns[-1]
        last.is_refusal = self._status == "rejected"
        last.thoughts = "\n\n".join(
            filter(None, (*thoughts, *(it for it in notes if it not in speech), last.thoughts))
        )
        return reply


def _text(parts: list[Json], tool_data: list[Any], thoughts: list[str]) -> str:
    """What the parts say. The rest is added to the two lists."""
    texts: list[str] = []
    for part in parts:
        marks = {key.rpartition("_")[2]: value for key, value in (part.get("metadata") or {}).items()}
        if "text" in part:
            (thoughts if marks.get("thought") is True else texts).append(part["text"])
        elif "data" not in part:
            texts.append("[file]")
        elif marks.get("type") in _TOOL_MARKS:
            tool_data.append(part["data"] | {"type": marks["type"]})
        elif _is_about_tools(part["data"]):
            tool_data.append(part["data"])
        else:
            texts.append(json_text(part["data"]))
    return "".join(texts)


def _is_about_tools(data: Any) -> bool:
    scan = tool_scan(())
    scan.body(data)
    return bool(scan.found or scan.has_list or scan.unread)
