"""A conversation's draft in the catalogue. Drafting it again keeps its earlier masks, and people's edits."""

import json
import re
from collections.abc import Callable, Sequence
from copy import copy
from itertools import count
from typing import Any

import grpc

from sparring.v1 import case_service_pb2 as api
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring.v1.production_service_pb2 import DraftProductionCaseRequest, DraftProductionCaseResponse
from sparring.v1.suite_pb2 import Case
from sparring_channels.production.masking import masked_number
from sparring_runtime.descriptors import is_repeated
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.paging import all_items
from sparring_runtime.hosting.refusals import already_exists
from sparring_runtime.text import json_text

_STAND_IN = r"(?:Name|Masked)\d+"
# These choose among our own words, or the agent's.
_NOT_SAID = {"status", "difficulty", "first_turn", "type", "scope", "mode", "tool", "tags", "media_type"}


async def keep_draft(
    resource: grpc.aio.Channel,
    caller: Caller,
    conversation_id: str,
    request: DraftProductionCaseRequest,
    response: DraftProductionCaseResponse,
) -> None:
    """Stores `response.draft`, unless it is only to be shown, and brings `response` up to date."""
    cases, metadata = CaseServiceStub(resource), caller.metadata
    listing = api.ListCasesRequest(filter=api.CaseFilter(text=conversation_id))
    drafts = [it async for it in all_items(cases.ListCases, listing, "cases", metadata)]
    earlier = next((it for it in drafts if it.collection == request.collection), None)
    if earlier:
        response.draft.CopyFrom(redrafted(earlier.definition, response.draft, request.also_mask))
        response.draft.name = request.name or response.draft.name
        response.case_id, response.is_updated = earlier.id, response.draft != earlier.definition
    if request.validate_only:
        return

    async def update(stored: api.CaseEntry, definition: Case) -> api.CaseEntry:
        change = api.UpdateCaseRequest(
            case=api.CaseEntry(id=stored.id, etag=stored.etag, definition=definition),
            update_mask={"paths": ["definition"]},
            erase_history=bool(request.also_mask),
        )
        return await cases.UpdateCase(change, metadata=metadata)

    try:
        if earlier:
            entry = await update(earlier, response.draft)
        else:
            entry = api.CaseEntry(collection=request.collection, definition=response.draft)
            entry = await cases.CreateCase(api.CreateCaseRequest(case=entry), metadata=metadata)
    except grpc.aio.AioRpcError as error:
        if error.code() != grpc.StatusCode.ALREADY_EXISTS:
            raise
        raise already_exists("name", f'another case already has the name "{response.draft.name}"') from None
    response.case_id, response.is_created = entry.id, not earlier
    # Its drafts in other collections, and copies of them, say the same.
    for other in drafts if request.also_mask else ():
        if other is not earlier:
            await update(other, redrafted(other.definition, Case(), request.also_mask))


def redrafted(stored: Case, fresh: Case, also_mask: Sequence[str]) -> Case:
    """The stored case with these masked too, and with what the fresh one expects besides."""
    case = copy(stored)
    used = [int(it) for it in re.findall(rb"Masked(\d{1,9})", stored.SerializeToString())]
    numbers = count(max(used, default=0) + 1)
    for literal in sorted(
        {it.strip() for it in also_mask if len(it.strip()) > 1}, key=lambda it: (-len(it), it)
    ):
        _rewrite(case, _masking(literal, f"Masked{next(numbers)}"))
    checks = {(it.type, it.value_json) for it in case.checks}
    case.checks.extend(it for it in fresh.checks if (it.type, it.value_json) not in checks)
    case.expected_outcomes.extend([it for it in fresh.expected_outcomes if it not in case.expected_outcomes])
    # The fresh mocks lack the earlier masks, so the stored ones stay.
    calls = {it.tool: it for it in case.expected_tool_calls}
    for wanted in fresh.expected_tool_calls:
        if (call := calls.get(wanted.tool)) is None and not wanted.mock_responses:
            case.expected_tool_calls.append(wanted)
        elif call is not None:
            call.forbidden |= wanted.forbidden
            call.expected_params_json = call.expected_params_json or wanted.expected_params_json
    return case


def _masking(literal: str, stand_in: str) -> Callable[[str], str]:
    """Also where some of its words have been masked already."""
    words = r"\s+".join(f"(?:{re.escape(word)}|{_STAND_IN})" for word in literal.split())
    pattern = re.compile(
        rf"(?<![^\W_])(?!(?:{_STAND_IN}\s*){{{len(literal.split())}}}){words}(?![^\W_])", re.I
    )
    return lambda text: pattern.sub(stand_in, text)


def _rewrite(message: Any, change: Callable[[str], str]) -> None:
    for field, value in message.ListFields():
        if field.message_type:
            for item in value if is_repeated(field) else [value]:
                if not isinstance(item, str):
                    _rewrite(item, change)
        elif field.type != field.TYPE_STRING or field.name in _NOT_SAID:
            continue
        elif is_repeated(field):
            value[:] = map(change, list(value))
        elif not field.name.endswith("_json"):
            setattr(message, field.name, change(value))
        elif value and (changed := _rewritten(parsed := json.loads(value), change)) != parsed:
            setattr(message, field.name, json_text(changed))


def _rewritten(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _rewritten(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_rewritten(item, change) for item in value]
    if type(value) is int:
        return masked_number(value, change)
    return change(value) if isinstance(value, str) else value
