"""Asks for one draft a call, so that a bad reply loses only itself."""

import asyncio
from collections.abc import AsyncIterator, Sequence

from sparring.v1.draft_service_pb2 import DraftSummary, GenerateCasesResponse
from sparring.v1.suite_pb2 import Case, ModelSettings, RunConfig
from sparring_providers.models.client import Completion, ModelClient
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.stopwatch import Stopwatch
from sparring_providers.models.usage import add_usage
from sparring_resource.drafts.briefs import Brief, brief_for, messages_for, uncovered_tools
from sparring_resource.drafts.duplicates import DuplicateFilter
from sparring_resource.drafts.reply import RESPONSE_FORMAT, BadReply, draft_from
from sparring_resource.vectors.corpora import question_of
from sparring_runtime.hosting.refusals import not_now

_AT_ONCE = 4
_CALLS_A_DRAFT = 3
_CALLS_A_TOOL = 2
_CALL_SECONDS = 300


class Writer:
    def __init__(
        self,
        client: ModelClient,
        model: ModelSettings,
        config: RunConfig,
        cases: Sequence[Case],
        duplicates: DuplicateFilter,
    ) -> None:
        self._client = client
        self._model = model
        self._config = config
        self._duplicates = duplicates
        self._names = {name for case in cases for name in (case.name, case.id)}
        self._openings = [case.initial_message or question_of(case) for case in cases]
        self._uncovered = uncovered_tools(config.agent, cases)
        self._summary = DraftSummary(model=model.model, uncovered_tools=[it.name for it in self._uncovered])

    async def write(self, count: int, passages: Sequence[str]) -> AsyncIterator[GenerateCasesResponse]:
        summary, calls = self._summary, 0
        summary.asked_count = count
        await self._duplicates.learn(self._openings)
        aims = self._uncovered * _CALLS_A_TOOL
        while size := min(_AT_ONCE, count - summary.draft_count, count * _CALLS_A_DRAFT - calls):
            tools = list({it.name: it for it in aims if it in self._uncovered}.values())[:size]
            for tool in tools:
                aims.remove(tool)
            slots = enumerate([*tools, *[None] * (size - len(tools))], calls)
            briefs = [brief_for(number, tool, passages) for number, tool in slots]
            for brief, reply in zip(briefs, await asyncio.gather(*map(self._ask, briefs)), strict=True):
                calls += 1
                try:
                    if draft := await self._read(brief, reply):
                        yield GenerateCasesResponse(draft=draft)
                except BadReply as error:
                    yield GenerateCasesResponse(problem=f"reply {calls} gave no draft: {error}")
        summary.compared_by = self._duplicates.method
        summary.warnings.extend(filter(None, [self._duplicates.warning]))
        summary.still_uncovered_tools.extend(tool.name for tool in self._uncovered)
        yield GenerateCasesResponse(summary=summary)

    async def _ask(self, brief: Brief) -> Completion | CallFailed | TimeIsUp:
        messages = messages_for(brief, self._config.agent, self._openings)
        try:
            return await self._client.complete(
                self._model, messages, Stopwatch(_CALL_SECONDS), response_format=RESPONSE_FORMAT
            )
        except (CallFailed, TimeIsUp) as error:
            return error

    async def _read(self, brief: Brief, reply: Completion | CallFailed | TimeIsUp) -> Case | None:
        """None for a near-duplicate."""
        summary = self._summary
        if isinstance(reply, CallFailed) and reply.is_setup and not summary.draft_count:
            raise not_now(f"the model that writes the drafts cannot be used: {reply.message}")
        if not isinstance(reply, Completion):
            raise BadReply(str(reply))
        add_usage(summary.usage, reply.usage)
        summary.warnings.extend(it for it in reply.warnings if it not in summary.warnings)
        if reply.finish_reason == "length":
            raise BadReply("it was cut off by the model's token limit")
        draft = draft_from(reply.content or "", brief, self._config, self._model.model, self._names)
        if not await self._duplicates.admit(draft.initial_message):
            summary.duplicate_count += 1
            return None
        summary.draft_count += 1
        self._names.add(draft.name)
        self._openings.append(draft.initial_message)
        if brief.tool:
            self._uncovered.remove(brief.tool)
        return draft
