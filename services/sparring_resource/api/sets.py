"""SetService."""

from copy import copy

from sparring.v1.set_service_pb2 import CreateSetRequest, SetEntry
from sparring_resource.api.standard import StandardService
from sparring_resource.catalogue import Edit
from sparring_resource.kinds.case import CASE, filter_terms
from sparring_resource.kinds.case_set import SET
from sparring_runtime.hosting.refusals import invalid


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
