"""A set: cases in an order, each with its repetitions."""

from collections.abc import Iterable

from sparring.v1.set_service_pb2 import SetEntry
from sparring.v1.suite_pb2 import Case
from sparring_domain.suite import limits
from sparring_resource.admission import check_name
from sparring_resource.catalogue import Edit, Kind, View
from sparring_resource.kinds.case import CASE, refuse_duplicates
from sparring_runtime.hosting.refusals import invalid, not_found


class SetKind(Kind[SetEntry]):
    name = "set"
    message = SetEntry

    def uses(self, entry: SetEntry) -> Iterable[str]:
        return (member.case_id for member in entry.members)

    def validate(self, edit: Edit, entry: SetEntry) -> None:
        check_name(entry.name, "set.name")
        for index, member in enumerate(entry.members):
            if member.HasField("repetitions") and not 1 <= member.repetitions <= limits.CONVERSATIONS:
                raise invalid(f"set.members[{index}].repetitions", f"must be 1 to {limits.CONVERSATIONS:,}")

    async def link(self, edit: Edit, entry: SetEntry, previous: SetEntry | None) -> None:
        refuse_duplicates(await self.cases_of(edit, entry), "set.members")

    async def cases_of(self, view: View, entry: SetEntry) -> list[Case]:
        """In order, each with the repetitions that the set gives it."""
        found = await view.by_ids(CASE, self.uses(entry))
        cases = []
        for index, member in enumerate(entry.members):
            if member.case_id not in found:
                raise not_found(f'set.members[{index}].case_id: there is no case "{member.case_id}"')
            cases.append(found[member.case_id].definition)
            if member.HasField("repetitions"):
                cases[-1].repetitions = member.repetitions
        return cases


SET = SetKind()
