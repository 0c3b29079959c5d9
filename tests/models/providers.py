"""Stand-ins that refuse what the real providers refuse. Each rule names its source.

Each plays one model: given tools, it thinks and calls the first, and it answers a result with DONE.
"""

import json
import re

from aiohttp import web

from tests.models.stand_in import chat, tool_call

THOUGHT, SIGNATURE, DONE = "I should look it up.", "c2lnbmVk", "It has shipped."
ARGUMENTS = {"id": "A17"}


def provider(answer):
    """A reply for `StandIn.will`. `answer` takes the path and body, and gives JSON or (status, JSON)."""

    def on(server):
        async def reply(request):
            given = answer(request.path, server.bodies[-1])
            code, body = given if isinstance(given, tuple) else (200, given)
            return web.json_response(body, status=code)

        server.will(reply)
        return server

    return on


def error(message, status=400, **more):
    return status, {"error": {"message": message, "type": "invalid_request_error", **more}}


def _own(messages):
    return [it for it in messages if it["role"] == "assistant"]


def _chat_reply(body, call=None, **fields):
    calls = body.get("tools") and body["messages"][-1]["role"] != "tool"
    if calls:
        made = tool_call(body["tools"][0]["function"]["name"], json.dumps(ARGUMENTS)) | (call or {})
        reply = chat(None, [made], "tool_calls")
    else:
        reply = chat(DONE)
    reply["choices"][0]["message"] |= fields
    return reply


def response(*output, **more):
    usage = {
        "input_tokens": 100,
        "input_tokens_details": {"cached_tokens": 40, "cache_write_tokens": 10},
        "output_tokens": 20,
        "output_tokens_details": {"reasoning_tokens": 5},
        "total_tokens": 120,
    }
    return {
        "id": "resp_1",
        "object": "response",
        "created_at": 1,
        "model": "m",
        "status": "completed",
        "parallel_tool_calls": True,
        "tool_choice": "auto",
        "tools": [],
        "error": None,
        "output": list(output),
        "usage": usage,
        **more,
    }


def output_message(text, **more):
    part = {"type": "output_text", "text": text, "annotations": []}
    return {
        "type": "message",
        "id": "msg_1",
        "role": "assistant",
        "status": "completed",
        "content": [part],
    } | more


@provider
def openai(path, body):
    model = body["model"]
    # github.com/BerriAI/litellm/pull/34569, and for gpt-5.4 github.com/openai/openai-openapi/issues/541.
    effort = body.get("reasoning_effort", "none" if model.startswith(("gpt-5.4", "gpt-4")) else "medium")
    if path.endswith("/chat/completions"):
        # LiteLLM's model table, `supported_endpoints`.
        if re.search("-pro|-codex", model):
            return error("This model is only supported in v1/responses and not in v1/chat/completions.", 404)
        if body.get("tools") and effort != "none":
            return error(
                f"Function tools with reasoning_effort are not supported for {model} in /v1/chat/completions."
                " To use function tools, use /v1/responses or set reasoning_effort to 'none'.",
                param="reasoning_effort",
            )
        return _chat_reply(body)
    if "temperature" in body:
        return error("Unsupported parameter: 'temperature' is not supported with this model.")
    items = body["input"]
    for place, item in enumerate(items):
        # The `openai` package, ResponseReasoningItemParam: with nothing stored, only the ciphertext has it.
        if item.get("type") == "reasoning" and item.get("encrypted_content") != SIGNATURE:
            return error("The encrypted content could not be verified.", code="invalid_encrypted_content")
        if item.get("id") == "fc_1" and items[place - 1].get("type") != "reasoning":
            return error("Item 'fc_1' of type 'function_call' was provided without its 'reasoning' item.")
        if item.get("type") == "function_call_output" and not any(
            it.get("type") == "function_call" and it["call_id"] == item["call_id"] for it in items[:place]
        ):
            return error("No tool call found for function call output.")
    if not body.get("tools") or items[-1].get("type") == "function_call_output":
        return response(output_message(DONE, phase="final_answer"))
    summary = [{"type": "summary_text", "text": THOUGHT}]
    call = {"name": body["tools"][0]["name"], "arguments": json.dumps(ARGUMENTS), "status": "completed"}
    return response(
        {"type": "reasoning", "id": "rs_1", "summary": summary, "encrypted_content": SIGNATURE},
        {"type": "function_call", "id": "fc_1", "call_id": "call_1", **call},
    )


@provider
def chat_only(path, body):
    """A gateway or a local server that knows no more than OpenAI's first fields."""
    if not path.endswith("/chat/completions"):
        return error("File Not Found", 404)
    for place, message in enumerate(body["messages"]):
        if unknown := message.keys() - {"role", "content", "name", "tool_calls", "tool_call_id"}:
            return error(f"'messages.{place}' : property '{min(unknown)}' is unsupported")
    return _chat_reply(body, reasoning_content=THOUGHT)


@provider
def deepseek(path, body):
    # api-docs.deepseek.com/guides/thinking_mode
    if body.get("tools") and any("reasoning_content" not in it for it in _own(body["messages"])):
        return error("The `reasoning_content` in the thinking mode must be passed back to the API.")
    return _chat_reply(body, reasoning_content=THOUGHT)


@provider
def openrouter(path, body):
    details = [{"type": "reasoning.text", "text": THOUGHT, "signature": SIGNATURE, "index": 0}]
    return _chat_reply(body, reasoning=THOUGHT, reasoning_details=details)


_UNSIGNED = "Function call is missing a thought_signature in functionCall parts."


@provider
def gemini_by_openai(path, body):
    # ai.google.dev/gemini-api/docs/thought-signatures, as LiteLLM's `get_dummy_thought_signature` has it.
    for message in _own(body["messages"]):
        if "tool_calls" in message and "extra_content" not in message["tool_calls"][0]:
            return 400, [error(_UNSIGNED)[1]]
    return _chat_reply(body, {"extra_content": {"google": {"thought_signature": SIGNATURE}}})


def gemini_reply(parts, reason="STOP"):
    candidate = {"content": {"role": "model", "parts": parts}} if parts else {}
    usage = {"promptTokenCount": 100, "candidatesTokenCount": 20, "totalTokenCount": 120}
    return {"candidates": [candidate | {"finishReason": reason}], "usageMetadata": usage}


@provider
def gemini(path, body):
    for content in body["contents"]:
        calls = [it for it in content["parts"] if it.keys() & {"function_call", "functionCall"}]
        if calls and "thoughtSignature" not in calls[0]:
            return error(_UNSIGNED)
    if "text" not in body["contents"][-1]["parts"][0]:
        return gemini_reply([{"text": DONE}])
    call = {"functionCall": {"name": "lookup", "args": ARGUMENTS}, "thoughtSignature": SIGNATURE}
    return gemini_reply([{"text": THOUGHT, "thought": True}, call])


def claude_reply(content, reason="end_turn"):
    usage = {"input_tokens": 10, "output_tokens": 20, "cache_creation_input_tokens": 90}
    head = {"id": "msg_1", "type": "message", "role": "assistant", "model": "claude-sonnet-5-5"}
    return head | {"content": content, "stop_reason": reason, "stop_sequence": None, "usage": usage}


def claude_error(message):
    return 400, {"type": "error", "error": {"type": "invalid_request_error", "message": message}}


@provider
def claude(path, body):
    # platform.claude.com/docs/en/build-with-claude/structured-outputs, as github.com/vercel/ai/pull/17268
    # and github.com/anthropics/anthropic-sdk-python/issues/1185 report it.
    # The limit on a grammar is not published, so this one is made up.
    if form := body.get("output_format") or body.get("output_config", {}).get("format"):
        schema = json.dumps(form["schema"])
        if len(re.findall(r'"anyOf"|"type": \[', schema)) > 16:
            return claude_error("Schemas contains too many parameters with union types (limit: 16).")
        if len(schema) > 8000:
            return claude_error("The compiled grammar is too large, which would cause performance issues.")
    messages = body["messages"]
    if not messages or any(not it["content"] for it in messages):
        return claude_error("messages: all messages must have non-empty content")
    for message in _own(messages):
        # The `anthropic` package, ThinkingBlockParam.
        if any(it["type"] == "thinking" and it["signature"] != SIGNATURE for it in message["content"]):
            return claude_error("messages.1.content.0: Invalid `signature` in `thinking` block")
    if not body.get("tools"):
        return claude_reply([{"type": "text", "text": DONE}])
    if messages[-1]["content"][-1]["type"] == "tool_result":
        return claude_reply([])
    thinking = {"type": "thinking", "thinking": THOUGHT, "signature": SIGNATURE}
    call = {"type": "tool_use", "id": f"toolu_{len(messages)}", "name": "lookup", "input": ARGUMENTS}
    return claude_reply([thinking, call], "tool_use")


@provider
def bedrock(path, body):
    # The Converse API's ValidationException, which LiteLLM's `modify_params` exists to get round.
    roles = [it["role"] for it in body["messages"]]
    if roles != ["user", "assistant"] * (len(roles) // 2) + ["user"]:
        return 400, {"message": "A conversation must start with a user message, and alternate."}
    return {
        "output": {"message": {"role": "assistant", "content": [{"text": DONE}]}},
        "stopReason": "end_turn",
        "usage": {"inputTokens": 100, "outputTokens": 20, "totalTokens": 120},
    }


def ollama(*, takes_truncate=True, has_own_api=True):
    """github.com/ollama/ollama: api/types.go, openai/openai.go and llm/llama_server.go. A word is a token."""

    def answer(path, body):
        is_own = path == "/api/chat"
        if is_own and not has_own_api:
            return 404, "404 page not found"
        # Its OpenAI address reads neither of these.
        context = body["options"].get("num_ctx", 4096) if is_own else 4096
        tokens = sum(len((it["content"] or "").split()) for it in body["messages"])
        if tokens > context and is_own and takes_truncate and body.get("truncate") is False:
            return 400, {"error": f"request ({tokens} tokens) exceeds the available context size ({context})"}
        counts = {"prompt_tokens": min(tokens, context), "completion_tokens": 4}
        if not is_own:
            return _chat_reply(body) | {"system_fingerprint": "fp_ollama", "usage": counts}
        if body.get("stream") is not False:
            return 400, {"error": "this stand-in does not stream, which is Ollama's default"}
        calls = [call for it in body["messages"] for call in it.get("tool_calls", ())]
        if not all(isinstance(it["function"]["arguments"], dict) for it in calls):
            return 400, {"error": "cannot unmarshal string into ToolCallFunctionArguments"}
        message = {"role": "assistant", "content": DONE}
        if body.get("tools") and body["messages"][-1]["role"] != "tool":
            call = {"id": "call_1", "function": {"index": 0, "name": "lookup", "arguments": ARGUMENTS}}
            message |= {"content": "", "thinking": THOUGHT, "tool_calls": [call]}
        done = {"done": True, "done_reason": "stop", "eval_count": 4}
        return {"model": "m", "message": message, "prompt_eval_count": counts["prompt_tokens"], **done}

    return provider(answer)
