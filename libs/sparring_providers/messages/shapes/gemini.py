"""Gemini's parts and candidates, spelled as its REST API or as its Python SDK and ADK spell them."""

from typing import Any

from sparring_providers.messages.errors import Path, UnreadableMessage
from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    Wrapper,
    as_object,
    as_text,
    attachment,
    call,
    first_of,
    result,
    thoughts_in,
)

_CODE_TOOL = "code_execution"
_CANDIDATE_KEYS = frozenset({"content", "finishReason", "finish_reason"})
_MARKS = frozenset({"thought", "thoughtSignature", "thought_signature"})


def _part(part: dict[str, Any]) -> list[Piece] | None:
    """A part has no `type`. The SDK's dump has every key, with null for those that are not set."""
    if "type" in part:
        return None
    pieces: list[Piece] = []
    if part.get("text") is not None:
        text = as_text(part["text"], "text")
        pieces += thoughts_in(text) if part.get("thought") else [Speech(text)]
    if (made := first_of(part, "functionCall", "function_call")) is not None:
        made = as_object(made, "functionCall")
        pieces.append(call(made.get("id"), made.get("name"), first_of(made, "args", "arguments")))
    if (answer := first_of(part, "functionResponse", "function_response")) is not None:
        answer = as_object(answer, "functionResponse")
        pieces.append(result(answer.get("id"), answer.get("response"), answer.get("name")))
    if (made := first_of(part, "toolCall", "tool_call")) is not None:
        made = as_object(made, "toolCall")
        name = first_of(made, "toolName", "tool_name", "toolType", "tool_type", "name")
        pieces.append(call(made.get("id"), name, first_of(made, "args", "arguments")))
    if (answer := first_of(part, "toolResponse", "tool_response")) is not None:
        pieces.append(result(as_object(answer, "toolResponse").get("id"), answer.get("response")))
    if (code := first_of(part, "executableCode", "executable_code")) is not None:
        pieces.append(call(None, _CODE_TOOL, code))
    if (outcome := first_of(part, "codeExecutionResult", "code_execution_result")) is not None:
        pieces.append(result(None, outcome, _CODE_TOOL))
    if first_of(part, "inlineData", "inline_data", "fileData", "file_data") is not None:
        pieces += attachment("file", part)
    given = {key for key, value in part.items() if value is not None}
    return pieces if pieces or (given & _MARKS and given - {"text"} <= _MARKS) else None


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    feedback = first_of(body, "promptFeedback", "prompt_feedback")
    if isinstance(feedback, dict) and (reason := first_of(feedback, "blockReason", "block_reason")):
        return Wrapper([], reason, is_refusal=True)
    if isinstance(candidates := body.get("candidates"), list):
        if not candidates:
            raise UnreadableMessage("is empty", "candidates")
        if not isinstance(candidates[0], dict) or not candidates[0].keys() & _CANDIDATE_KEYS:
            return None
        return Wrapper([(("candidates", 0), candidates[0], "assistant")])
    content, reason = body.get("content"), first_of(body, "finishReason", "finish_reason")
    if isinstance(content, dict) and content.keys() & {"parts", "role"}:
        return Wrapper([(("content",), content, "assistant")], reason)
    if not content and isinstance(reason, str) and reason.isupper():
        return Wrapper([], reason)
    if body.get("contents") is not None:
        contents: list[tuple[Path, Any, str]] = [(("contents",), body["contents"], "user")]
        config = body["config"] if isinstance(body.get("config"), dict) else body
        if system := first_of(config, "systemInstruction", "system_instruction"):
            system = system.get("parts") if isinstance(system, dict) else system
            contents.insert(0, (("systemInstruction",), {"content": system}, "system"))
        return Wrapper(contents)
    return None


SHAPE = Shape(_part, _unwrap)
