"""SetService."""

from copy import copy
from typing import Any

from sparring.v1.set_service_pb2 import CreateSetRequest, SetEntry
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit
from sparring_resource.kinds.case import filter_terms
from sparring_resource.resources import Resources
from sparring_runtime.hosting.caller import caller_of
from sparring_runtime.hosting.refusals import invalid
from sparring_runtime.hosting.rpc import rpc


class SetService(StandardService[SetEntry]):
    def __init__(self, resources: Resources) -> None:
        super().__init__(resources.catalogue, resources.sets)
        self._resources = resources

    @rpc
    async def CreateSet(self, request: CreateSetRequest, context: Any) -> SetEntry:
        async def add_members(edit: Edit, entry: SetEntry) -> None:
            for case_id in request.case_ids:
                entry.members.add(case_id=case_id)
            if request.HasField("filter"):
                listed = {member.case_id for member in entry.members}
                async for case in edit.scan(
                    self._resources.cases, terms=filter_terms(edit.workspace, request.filter)
                ):
                    if case.id not in listed:
                        entry.members.add(case_id=case.id)
                if not entry.members:
                    raise invalid("filter", "matches no case")

        rest = copy(request)
        rest.ClearField("set")
        return await self._entries.create(
            caller_of(context),
            request.set,
            request.request_id,
            complete=add_members,
            completed_from=rest.SerializeToString(deterministic=True),
        )
