"""Chat completions from any provider, with retries, rate limits and cost."""

import copy
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from sparring.v1.conversation_pb2 import ToolCall, Usage
from sparring.v1.suite_pb2 import ModelSettings
from sparring_models.errors import CallFailed, TimeIsUp
from sparring_models.messages import text_of, tool_calls_of
from sparring_models.prepared import PreparedModel, PreparedModels
from sparring_models.retries import Patience
from sparring_models.secrets import Secrets
from sparring_models.setbacks import Setback, brief, error_text
from sparring_models.stopwatch import Stopwatch
from sparring_models.transport import Transport
from sparring_models.usage import usage_from_reply
from sparring_telemetry import gen_ai, metrics
from sparring_telemetry.spans import tracing

if TYPE_CHECKING:
    from sparring_models.url_policy import UrlPolicy

__all__ = ["Completion", "ModelClient"]

_UNTRACED = nullcontext()


@dataclass(slots=True)
class Completion:
    """Text is packed. `model` is the name that was asked for, without its provider."""

    content: str | None
    tool_calls: list[ToolCall] = field(default_factory=list)
    finish_reason: str = ""
    usage: Usage = field(default_factory=Usage)
    latency_ms: float = 0
    model: str = ""
    provider: str = ""
    warnings: list[str] = field(default_factory=list)


class ModelClient:
    """Share one: it holds the connections, and what is known of each provider's limits."""

    def __init__(
        self, secrets: Secrets, patience: Patience | None = None, policy: "UrlPolicy | None" = None
    ) -> None:
        """With no `policy`, any URL may be called."""
        self.secrets = secrets
        self._models = PreparedModels(secrets, patience or Patience(), policy)

    @property
    def transport(self) -> Transport:
        return self._models.transport

    def with_secrets(self, secrets: Secrets) -> Self:
        """Shares connections and limits."""
        other = copy.copy(self)
        other.secrets, other._models = secrets, self._models.with_secrets(secrets)
        return other

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._models.close()

    async def complete(
        self,
        settings: ModelSettings,
        messages: list[dict[str, Any]],
        stopwatch: Stopwatch,
        *,
        tools: list[dict[str, Any]] | None = None,
        response_format: dict[str, Any] | None = None,
    ) -> Completion:
        """Always a fresh call. Takes packed text in OpenAI's form. Raises CallFailed or TimeIsUp."""
        model = await self._models.get(settings)
        provider, name = model.route.provider, model.route.shown_model
        with gen_ai.chat_span(provider, name, model.server) if tracing.is_on else _UNTRACED as span:
            try:
                while True:
                    request = model.parameters.request(model.route.model, messages, tools, response_format)
                    if span:
                        gen_ai.describe_request(span, request, self.secrets.scrub)
                    try:
                        reply = self.secrets.scrub_reply(await model.ask(request, stopwatch))
                        break
                    except Setback as setback:
                        if not model.parameters.learn(request, setback):
                            raise
                completion = self._completion(model, reply, stopwatch.last_ms)
            except (CallFailed, TimeIsUp) as error:
                is_late = isinstance(error, TimeIsUp)
                metrics.MODEL_CALLS.add(1, provider, name, "timeout" if is_late else "error")
                if span:
                    span.error = "timeout" if is_late else str(getattr(error, "status", None) or "_OTHER")
                raise
            gen_ai.count_reply(provider, name, completion.usage, completion.latency_ms)
            if span:
                gen_ai.describe_reply(span, reply, completion.usage, self.secrets.scrub)
            return completion

    def _completion(self, model: PreparedModel, reply: Any, latency_ms: float) -> Completion:
        try:
            choice = reply["choices"][0]
            message = choice["message"]
            content = text_of(message.get("content"))
            if content is None:
                content = text_of(message.get("refusal"))
            calls = tool_calls_of(message.get("tool_calls") or [])
        except ValueError as error:
            raise CallFailed(f"{model.who} sent a malformed message: {error}") from None
        except (LookupError, TypeError, AttributeError):
            if isinstance(reply, dict) and reply.get("error"):
                raise CallFailed(f"{model.who} failed: {brief(error_text(reply), self.secrets)}") from None
            raise CallFailed(f"{model.who} sent a reply with no choices[0].message") from None
        return Completion(
            content=content,
            tool_calls=calls,
            finish_reason=str(choice.get("finish_reason") or ""),
            usage=model.tariff.charge(usage_from_reply(reply.get("usage"))),
            latency_ms=latency_ms,
            model=model.route.shown_model,
            provider=model.route.provider,
            warnings=model.parameters.warnings.copy(),
        )
