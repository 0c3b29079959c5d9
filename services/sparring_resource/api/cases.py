"""CaseService and SetService."""

import asyncio
from collections import Counter
from copy import copy
from datetime import UTC, datetime
from typing import Any

from sparring.v1 import case_service_pb2 as api
from sparring.v1.set_service_pb2 import CreateSetRequest, SetEntry
from sparring_domain.suite import BadInput, canonical_case
from sparring_domain.suite.bad_input import one_of, quoted
from sparring_domain.suite.inline_secrets import draft_if_masked
from sparring_domain.suite.uploads import UPLOAD_FORMATS, uploaded_cases
from sparring_kinds.scenario.spec.checking import case_faults
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit, View, check_name
from sparring_resource.catalogue.edit import Action
from sparring_resource.kinds.case import CASE, filter_terms, tell_apart
from sparring_resource.kinds.case_set import SET
from sparring_resource.kinds.scenario import SCENARIO
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, invalid_fields
from sparring_runtime.text import dump_json


class CaseService(StandardService[api.CaseEntry]):
    kind = CASE

    async def CreateCase(self, request: api.CreateCaseRequest, caller: Caller) -> api.CaseEntry:
        entry = await self.Create(request, caller)
        entry.warnings.extend(await self._parts.warnings_for(caller, [entry]))
        return entry

    async def UpdateCase(self, request: api.UpdateCaseRequest, caller: Caller) -> api.CaseEntry:
        entry = await self.Update(request, caller)
        if request.erase_history:
            from sparring_resource.erasure import erase_history

            await erase_history(self._parts, caller, entry)
        return entry

    async def ListCases(self, request: api.ListCasesRequest, caller: Caller) -> Any:
        return await self.List(request, caller, terms=filter_terms(caller.workspace, request.filter))

    async def ImportCases(self, request: api.ImportCasesRequest, caller: Caller) -> api.ImportCasesResponse:
        for field, known in (("on_conflict", ("skip", "overwrite")), ("format", UPLOAD_FORMATS)):
            if (value := getattr(request, field)) and value not in known:
                raise invalid(field, f"is {quoted(value)}; use {one_of(known)}")
        if request.collection:
            check_name(request.collection, "collection")
        given = request.WhichOneof("content") or "files"
        if bool(request.files) != (given == "files"):
            raise invalid("text", "is missing, or given with files; give one of text, data and files")
        files = [(it.name, it.content) for it in request.files] or request.data or request.text.encode()
        collections: list[str] = []
        try:
            cases, warnings = await asyncio.to_thread(
                uploaded_cases, files, request.format, dict(request.columns), collections
            )
        except BadInput as refusal:
            raise invalid_fields([(given, problem) for problem in refusal.problems]) from None
        for collection in set(collections) - {""}:
            check_name(collection, "collection")
        if request.collection and len(set(collections)) > 1:
            pairs = zip(collections, cases, strict=True)
            merged = [api.CaseEntry(collection=it, definition=case) for it, case in pairs]
            tell_apart(merged)
            cases = [it.definition for it in merged]
        collections = [request.collection or it for it in collections]

        async def decide(edit: Edit) -> tuple[api.ImportCasesResponse, list[api.CaseEntry]]:
            overwrite = request.on_conflict == "overwrite"
            entries = await CASE.put_all(edit, collections, cases, overwrite=overwrite)
            counts = Counter(change.action for change in edit.changes.values())
            response = api.ImportCasesResponse(
                created_count=counts[Action.CREATED],
                overwritten_count=counts[Action.UPDATED],
                skipped_count=len(entries) - len(edit.changes),
                case_ids=[entry.id for entry in entries],
                warnings=warnings,
            )
            return response, [entry for entry in entries if entry.id in edit.changes]

        response, changed = await self._catalogue.change(caller, decide)
        response.warnings.extend(await self._parts.warnings_for(caller, changed))
        return response

    async def ExportCases(self, request: api.ExportCasesRequest, caller: Caller) -> api.ExportCasesResponse:
        terms = filter_terms(caller.workspace, request.filter)

        async def read(view: View) -> list[dict[str, Any]]:
            entries = [entry async for entry in view.scan(CASE, terms=terms)]
            await SCENARIO.resolve(view, [it.definition for it in entries])
            return list(map(_exported, entries))

        cases = await self._catalogue.read_snapshot(caller.workspace, read)
        envelope = {"exported_at": datetime.now(UTC).isoformat(), "count": len(cases), "test_cases": cases}
        return api.ExportCasesResponse(json=dump_json(envelope).decode(), count=len(cases))


class SetService(StandardService[SetEntry]):
    kind = SET

    def _rest_of(self, request: CreateSetRequest) -> bytes:
        rest = copy(request)
        rest.ClearField("set")
        return rest.SerializeToString(deterministic=True)

    async def _complete(self, edit: Edit, entry: SetEntry, request: CreateSetRequest) -> None:
        for case_id in request.case_ids:
            entry.members.add(case_id=case_id)
        if request.HasField("filter"):
            listed = {member.case_id for member in entry.members}
            async for case in edit.scan(CASE, terms=filter_terms(edit.workspace, request.filter)):
                if case.id not in listed:
                    entry.members.add(case_id=case.id)
            if not entry.members:
                raise invalid("filter", "matches no case")


def _exported(entry: api.CaseEntry) -> dict[str, Any]:
    # With its graph, a case can be imported into another workspace. An unfinished one would be refused.
    if (case := entry.definition).scenario.scenario_id and case_faults(case):
        case.scenario.ClearField("graph_json")
    times = {"created_at": entry.created_at.ToJsonString(), "updated_at": entry.updated_at.ToJsonString()}
    collection = {"collection": entry.collection} if entry.collection else {}
    return canonical_case(draft_if_masked(case)) | collection | times
