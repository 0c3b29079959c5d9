"""Holds one job's calls to its run's cost limit. A job of a run with no limit has no meter."""

import asyncio
import hashlib
import json
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from google.protobuf.json_format import MessageToDict, ParseDict

from sparring.v1.budget_pb2 import BudgetJob, FinishedCall, PlannedCall, RepliesKept
from sparring.v1.conversation_pb2 import ProviderState, ToolCall, Usage
from sparring.v1.suite_pb2 import ModelSettings
from sparring_providers.messages.attachments import PDF, urls_in
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.completion import Completion
from sparring_providers.models.errors import CallFailed
from sparring_providers.models.model_price import ModelPrice

if TYPE_CHECKING:
    from sparring_domain.jobs.budget_client import BudgetClient

_MOST_IMAGE_TOKENS, _MOST_PDF_TOKENS = 50_000, 300_000
_BYTES_A_TOKEN = 4
# For a model with no max_tokens.
_LONG_REPLY_TOKENS = 2000

Messages = list[dict[str, Any]]


class CallRefused(BaseException):
    """The job must stop before this call. It is no error, so no handler of errors may see it."""


@dataclass
class Step:
    """Model calls whose result is recorded as one, such as the votes of a jury."""

    meter: "Meter"
    role: str
    replies: list[RepliesKept.Reply] = field(default_factory=list)

    async def complete(
        self,
        ask: Callable[[], Awaitable[Completion]],
        settings: ModelSettings,
        model_price: ModelPrice,
        messages: Messages,
        options: dict[str, Any],
    ) -> Completion:
        request = json.dumps([messages, options], default=str, ensure_ascii=False).encode(errors="replace")
        payee = hashlib.sha256(settings.SerializeToString(deterministic=True)).hexdigest()[:12]
        digest = hashlib.sha256(f"{self.role} {payee}".encode() + request).digest()
        if reply := next((it for it in self.meter.kept if it.request_digest == digest), None):
            self.meter.kept.remove(reply)
            self.replies.append(reply)
            return _restored(reply)
        price = partial(_price, model_price)
        # No token is shorter than a byte.
        size = len(request) - sum(map(_beyond_its_tokens, urls_in(messages)))
        ceiling = price(size, settings.max_tokens or _LONG_REPLY_TOKENS)
        async with self.meter.call(self.role, payee, messages, size, ceiling) as finished:
            try:
                completion = await ask()
            except CallFailed as error:
                if not (error.is_setup or isinstance(error, AttemptError)):
                    # The model answered, and will bill for it, though its answer is of no use.
                    finished.usage.unpriced_calls = 1
                    finished.estimate_nano_usd = price(size // _BYTES_A_TOKEN, 0)
                raise
            finished.usage.CopyFrom(completion.usage)
            if not completion.usage.priced_calls:
                said = len(completion.content or "") + sum(it.ByteSize() for it in completion.tool_calls)
                finished.estimate_nano_usd = price(size // _BYTES_A_TOKEN, said // _BYTES_A_TOKEN)
            # An agent's step is one call, so the limit never stops it halfway.
            if self.role != "agent":
                self.replies.append(_to_keep(digest, completion))
        return completion


current_meter: ContextVar["Meter | None"] = ContextVar("meter", default=None)
current_step: ContextVar[Step | None] = ContextVar("step", default=None)


class Meter:
    def __init__(self, budget: "BudgetClient", job: BudgetJob, kept: Iterable[RepliesKept.Reply]) -> None:
        self._job = job
        # Paid for, and in no recorded turn or verdict. Each answers its request once, in place of a call.
        self.kept = list(kept)
        self._budget = budget
        self._in_flight: set[asyncio.Event] = set()

    @contextmanager
    def step(self, role: str) -> Iterator[None]:
        """Meters the model calls within."""
        entered = current_step.set(step := Step(self, role))
        try:
            yield
        except* CallRefused:
            self.kept += step.replies
            raise
        finally:
            current_step.reset(entered)

    @asynccontextmanager
    async def call(
        self, role: str, payee: str, messages: Messages, size: int, ceiling: int = 0
    ) -> AsyncIterator[FinishedCall]:
        """Waits for budget, or raises CallRefused. The caller fills in what the call cost."""
        rounds = sum(message.get("role") == "user" for message in messages)
        planned = PlannedCall(
            job=self._job,
            payee=f"{role} {payee}",
            # Requests within a factor of four of each other are alike.
            shape=f"{rounds}/{max(size, 256).bit_length() // 2}",
            ceiling_nano_usd=ceiling,
            is_agents=role == "agent",
        )
        if not await self._budget.start(planned):
            # Raising may cancel the job's other calls, which are paid for.
            while self._in_flight:
                await next(iter(self._in_flight)).wait()
            raise CallRefused
        finished = FinishedCall(id=planned.id)
        self._in_flight.add(over := asyncio.Event())
        try:
            yield finished
        except BaseException as error:
            finished.is_lost = not isinstance(error, CallFailed)
            raise
        finally:
            self._budget.finish(finished)
            self._in_flight.remove(over)
            over.set()


def _beyond_its_tokens(url: str) -> int:
    """An image is billed by its area and a PDF by its pages, far below the length of their base64."""
    return max(len(url) - (_MOST_PDF_TOKENS if url.startswith(f"data:{PDF}") else _MOST_IMAGE_TOKENS), 0)


def usage_beyond(usage: Usage, other: Usage) -> Usage:
    return Usage(**{it.name: max(amount - getattr(other, it.name), 0) for it, amount in usage.ListFields()})


def _to_keep(digest: bytes, completion: Completion) -> RepliesKept.Reply:
    values = {name: getattr(completion, name) for name in completion.__dataclass_fields__ if name != "usage"}
    fields_json = json.dumps(values, default=MessageToDict)
    return RepliesKept.Reply(request_digest=digest, fields_json=fields_json, usage=completion.usage)


def _restored(reply: RepliesKept.Reply) -> Completion:
    values = json.loads(reply.fields_json)
    values["tool_calls"] = [ParseDict(it, ToolCall()) for it in values.get("tool_calls", ())]
    if state := values.get("provider_state"):
        values["provider_state"] = ParseDict(state, ProviderState())
    return Completion(usage=reply.usage, **values)


def _price(model_price: ModelPrice, prompt_tokens: int, completion_tokens: int) -> int:
    usage = Usage(prompt_tokens=prompt_tokens, completion_tokens=completion_tokens)
    return min(model_price.nano_usd(usage) or 0, 2**62)
