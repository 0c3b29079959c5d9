"""Asks a model about causes, one a call, and records each reply as it comes."""

import asyncio
from collections.abc import Sequence

from sparring.v1.cause_pb2 import AdviceGiven, Cause
from sparring.v1.explanation_service_pb2 import SuggestFixesResponse
from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.causes.advice import REPLY_FIELDS, advice_request, read_advice_reply
from sparring_domain.judging.errors import Unreadable
from sparring_domain.judging.reply_json import answer_format
from sparring_domain.wording import shorten
from sparring_orchestrator.erasures import erased_at, erasure_lock
from sparring_orchestrator.explaining.advice import advice_stream
from sparring_orchestrator.explaining.reading import read_conversations
from sparring_orchestrator.runs import OpenRun
from sparring_orchestrator.streams import last_version
from sparring_providers.models.client import ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_runtime.hosting.refusals import not_now

_AT_ONCE = 4
_CALL_SECONDS = 300
_TITLE_WIDTH = 80


class Adviser:
    def __init__(self, run: OpenRun, client: ModelClient, model: ModelSettings, actor: str) -> None:
        self._run = run
        self._client = client
        self._model = model
        self._actor = actor
        self._slots = asyncio.Semaphore(_AT_ONCE)
        self._response = SuggestFixesResponse(model=model.model)

    async def advise(self, causes: Sequence[Cause], slots: dict[str, list[int]]) -> SuggestFixesResponse:
        """The causes have their examples, which `slots` names."""
        # The first goes alone, so that a wrong key or name is tried only once.
        errors = [await self._ask(it, slots[it.id]) for it in causes[:1]]
        if errors and isinstance(errors[0], CallFailed) and errors[0].is_setup:
            raise not_now(f"the model {self._model.model} cannot be used: {errors[0].message}")
        errors += await asyncio.gather(*(self._ask(it, slots[it.id]) for it in causes[1:]))
        for cause, error in zip(causes, errors, strict=True):
            if error:
                why = f"the reply cannot be read: {error}" if isinstance(error, Unreadable) else error
                self._response.problems.append(f"{shorten(cause.title, _TITLE_WIDTH)}: {why}")
        self._response.advised_count = errors.count(None)
        return self._response

    async def _ask(self, cause: Cause, slots: list[int]) -> Exception | None:
        async with self._slots:
            examples = [it.conversation async for it in read_conversations(self._run, slots)]
            if [it.id for it in examples] != [it.conversation_id for it in cause.examples]:
                return CallFailed("the run has changed meanwhile")
            instructions, material = advice_request(cause, examples, self._run.requested.config.agent)
            try:
                reply = await self._client.complete(
                    self._model,
                    [{"role": "system", "content": instructions}, {"role": "user", "content": material}],
                    Stopwatch(_CALL_SECONDS),
                    response_format=answer_format("advice", REPLY_FIELDS),
                )
            except (CallFailed, TimeIsUp) as error:
                return error
        given = AdviceGiven(cause_id=cause.id, usage=reply.usage, actor=self._actor)
        add_usage(self._response.usage, reply.usage)
        try:
            if reply.finish_reason == "length":
                raise Unreadable("it was cut off by the model's token limit")
            given.advice.CopyFrom(read_advice_reply(reply.content or "", self._model.model, examples))
        except Unreadable as error:
            return error
        finally:
            # It is paid for, even if it is of no use or the caller has gone.
            await asyncio.shield(self._record(given))
        return None

    async def _record(self, given: AdviceGiven) -> None:
        run, stream = self._run, advice_stream(self._run.id)
        async with erasure_lock(run.runs, run.id):
            if await erased_at(run.log, run.id):
                given = AdviceGiven(usage=given.usage, actor=given.actor)
            version = await last_version(run.log, stream)
            await run.log.append(stream, version, [given], run_id=run.id, workspace=run.workspace)
