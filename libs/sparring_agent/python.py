"""An agent that is a Python function, from messages to a string or messages."""

import inspect
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from sparring.v1 import suite_pb2
from sparring.v1.conversation_pb2 import ConversationRef
from sparring_agent.moves import Agent, Call, Say
from sparring_agent.setup import Setup, setup_of, with_setup
from sparring_agent.transcript import Transcript
from sparring_agent.turn_taking import terminating_tools
from sparring_agent.user_code import Raised, run_user_code
from sparring_agent.whole_round import WholeRoundAgent, read_round
from sparring_models.client import ModelClient
from sparring_models.errors import CallFailed
from sparring_models.preflight import NO_PYTHON_ON_A_SERVER
from sparring_models.python_function import describe_exception, load_function
from sparring_models.secrets import Secrets
from sparring_models.setbacks import brief
from sparring_models.stopwatch import Stopwatch
from sparring_telemetry.gen_ai import agent_span
from sparring_text import load_json, pack, unpack_json


class PythonAgent:
    def __init__(self, settings: suite_pb2.Agent, client: ModelClient, secrets: Secrets) -> None:
        if not secrets.local:
            raise CallFailed(NO_PYTHON_ON_A_SERVER, is_setup=True)
        self._reference = settings.python
        self._secrets = secrets
        self._terminating = terminating_tools(settings.tools)
        self._function: Callable[..., Any] | None = None
        self._setup_parameter: inspect.Parameter | None = None

    def join(self, ref: ConversationRef, case: suite_pb2.Case, transcript: Transcript) -> Agent:
        return WholeRoundAgent(Call("agent", partial(self._respond, setup_of(case))))

    async def _respond(self, setup: Setup, transcript: Transcript, stopwatch: Stopwatch) -> Say:
        function = self._function or await self._load()
        parameter, messages = self._setup_parameter, with_setup(setup, transcript.messages)
        if parameter and (setup or parameter.default is parameter.empty):
            function = partial(function, setup=unpack_json(setup))
        with agent_span(is_remote=False):
            # A copy, which the function may change as it likes.
            result = await stopwatch.time(run_user_code(function, unpack_json(messages)))
            if isinstance(result, Raised):
                cause = describe_exception(result.error, self._reference.rpartition(":")[0])
                raise CallFailed(f"the agent raised {brief(pack(cause), self._secrets)}")
        reply = _as_reply(result, messages, transcript.messages)
        if setup and parameter:
            reply.setdefault("setup_applied", True)
        return await read_round(reply, stopwatch.last_ms, self._terminating)

    async def _load(self) -> Callable[..., Any]:
        loaded = await run_user_code(load_function, self._reference)
        if isinstance(loaded, Raised):
            message = f"the Python agent cannot be used: {pack(str(loaded.error))}"
            raise CallFailed(self._secrets.scrub(message), is_setup=True)
        self._function, self._setup_parameter = loaded, _setup_parameter(loaded)
        return loaded  # type: ignore[no-any-return]


def _setup_parameter(function: Callable[..., Any]) -> inspect.Parameter | None:
    """The first parameter is the messages, whatever its name."""
    try:
        _, *others = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    named = (it for it in others if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY))
    return next((it for it in named if it.name == "setup"), None)


def _as_reply(result: Any, *histories: list[dict[str, Any]]) -> dict[str, Any]:
    if isinstance(result, str):
        return {"messages": [{"role": "assistant", "content": pack(result)}]}
    try:
        value = load_json(json.dumps(result, ensure_ascii=False, default=_plain))
    except (TypeError, ValueError, RecursionError) as error:
        raise CallFailed(f"the agent returned something that is not text or messages: {error}") from None
    if not isinstance(value, dict | list):
        raise CallFailed(f"the agent returned {type(result).__name__}; return a string or messages")
    if isinstance(value, list):
        value = {"messages": value}
    elif "messages" not in value:
        value = {"messages": [value]}
    messages = value["messages"]
    # Many functions append to the list that they were given, and return it.
    for history in histories:
        if isinstance(messages, list) and messages[: len(history)] == history:
            value["messages"] = messages[len(history) :]
            break
    return value


def _plain(value: Any) -> Any:
    """The message objects of OpenAI's SDK and its like are Pydantic models."""
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    raise TypeError(type(value).__name__)
