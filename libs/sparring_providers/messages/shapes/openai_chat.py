"""OpenAI's chat form, with the fields that compatible servers add for reasoning."""

from typing import Any

from sparring_providers.messages.errors import UnreadableMessage, quoted
from sparring_providers.messages.pieces import (
    Piece,
    Shape,
    Speech,
    Wrapper,
    as_object,
    as_text,
    attachment,
    call,
    each,
    first_of,
    listed_attachments,
    thoughts_in,
    type_of,
)
from sparring_runtime.text import json_text

_ATTACHMENTS = frozenset({"image_url", "input_audio", "audio_url", "video_url", "file", "binary"})
_ARGUMENTS = (
    *("arguments", "args", "input", "parameters", "params"),
    *("tool_input", "tool_args", "toolInput", "tool_kwargs", "kwargs", "inputs"),
)
# `thoughts` is the result file's own.
_THOUGHTS = ("thoughts", "reasoning", "reasoning_content", "reasoning_details", "thinking", "thinking_blocks")
_CHOICE_KEYS = frozenset({"message", "finish_reason", "stop_reason"})
_RESULTS = ("tool_result", "result", "output", "tool_output", "response", "observation")
_NAMES = ("name", "toolName", "tool_name", "tool", "function_name")


def tool_call(written: dict[str, Any]) -> list[Piece]:
    """Also the flat entries that LangChain, Inspect AI, tau2-bench and Vercel keep in a list of calls."""
    inner = first_of(written, "function", "custom")
    function = inner if isinstance(inner, dict) else written
    call_id = first_of(written, "call_id", "toolCallId", "tool_call_id", "toolUseId", "id")
    arguments = next((function[key] for key in _ARGUMENTS if function.get(key) is not None), None)
    found = call(call_id, inner if isinstance(inner, str) else first_of(function, *_NAMES), arguments)
    if arguments is None:
        for key, value in function.items():
            if value and isinstance(value, dict) and key not in _RESULTS and "meta" not in key.lower():
                raise UnreadableMessage(f'the tool call has {quoted(key)}, and no "arguments"')
    reported = next((written[key] for key in _RESULTS if written.get(key) is not None), None)
    if reported is not None:
        found.tool_result_json = json_text(reported)
    return [found]


def tool_calls(written: Any) -> list[Piece]:
    return each(written, tool_call)


def _refusal(text: Any) -> list[Piece]:
    return [Speech(text, is_refusal=True)] if isinstance(text, str) else []


def _audio(audio: Any) -> list[Piece]:
    transcript = audio.get("transcript") if isinstance(audio, dict) else None
    return [Speech(transcript)] if isinstance(transcript, str) else []


def _part(part: dict[str, Any]) -> list[Piece] | None:
    kind = type_of(part)
    if kind == "text":
        text = part.get("text")
        # The Assistants API wraps the words.
        text = text.get("value") if isinstance(text, dict) else text
        if text is None:
            raise UnreadableMessage('a text part must be such as {"type": "text", "text": "..."}')
        return [Speech(as_text(text, "text"))]
    if kind == "refusal":
        return _refusal(as_text(first_of(part, "refusal", "text", "content"), "refusal"))
    if kind in ("function", "custom") and isinstance(part.get(kind), dict):
        return tool_call(part)
    return attachment(kind, part) if kind in _ATTACHMENTS else None


def _unwrap(body: dict[str, Any]) -> Wrapper | None:
    if isinstance(choices := body.get("choices"), list):
        if not choices:
            raise UnreadableMessage("is empty", "choices")
        # Further choices are other answers to the same question, not later ones.
        choice = choices[0]
        if not isinstance(choice, dict) or not choice.keys() & _CHOICE_KEYS:
            return None
        if "message" not in choice and isinstance(choice.get("text"), str):
            return Wrapper([(("choices", 0), choice["text"], "assistant")], choice.get("finish_reason"))
        return Wrapper([(("choices", 0), choice, "assistant")])
    if isinstance(body.get("message"), dict):
        reason = first_of(body, "finish_reason", "stop_reason", "done_reason")
        return Wrapper([(("message",), body["message"], "assistant")], reason)
    if isinstance(body.get("messages"), list):
        wrapper = Wrapper([(("messages",), body["messages"], "")])
    elif isinstance(body.get("prompt"), str | list) and body.keys() <= {"prompt", "system", "model", "tools"}:
        # The older completions, and Vercel's `generateText`.
        wrapper = Wrapper([(("prompt",), body["prompt"], "user")])
    else:
        return None
    if body.get("system"):
        wrapper.contents.insert(0, (("system",), {"content": body["system"]}, "system"))
    return wrapper


SHAPE = Shape(
    _part,
    _unwrap,
    {
        "tool_calls": tool_calls,
        "function_call": lambda written: tool_call(as_object(written)),
        "refusal": _refusal,
        "audio": _audio,
        **dict.fromkeys(("attachments", "experimental_attachments", "images"), listed_attachments),
        **dict.fromkeys(_THOUGHTS, thoughts_in),
    },
)
