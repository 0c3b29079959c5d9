"""A set: cases in an order, each with its repetitions."""

from collections.abc import Iterable

from sparring.v1.case_service_pb2 import CaseEntry, CaseFilter
from sparring.v1.set_service_pb2 import SetEntry
from sparring_domain.statuses import CaseStatus
from sparring_domain.suite import limits
from sparring_resource.catalogue import Edit, Kind, View, check_name
from sparring_resource.kinds.case import CASE, filter_terms
from sparring_runtime.hosting.refusals import invalid, not_found

# In place of a set's id: all cases that are active when the run is made.
EVERY_CASE = "*"
_EVERY_CASE_NAME = "All active cases"
# An earlier console stored that set. It stands for `EVERY_CASE`, so that its baselines and trends go on.
_STORED_DESCRIPTION = "Kept by the console, which fills it anew for each run of all active cases."
_ACTIVE = CaseFilter(status=CaseStatus.ACTIVE)


class SetKind(Kind[SetEntry]):
    name = "set"
    message = SetEntry

    def uses(self, entry: SetEntry) -> Iterable[str]:
        return (member.case_id for member in entry.members)

    async def validate(self, edit: Edit, entry: SetEntry) -> None:
        check_name(entry.name, "set.name")
        if entry.name == EVERY_CASE:
            raise invalid("set.name", f'is "{EVERY_CASE}", which stands for all active cases; choose another')
        for index, member in enumerate(entry.members):
            if member.HasField("repetitions") and not 1 <= member.repetitions <= limits.CONVERSATIONS:
                raise invalid(f"set.members[{index}].repetitions", f"must be 1 to {limits.CONVERSATIONS:,}")

    async def link(self, edit: Edit, entry: SetEntry, previous: SetEntry | None) -> None:
        seen = set()
        for index, case in enumerate(await self.members_of(edit, entry)):
            if case.id in seen:
                raise invalid(
                    f"set.members[{index}]", f'is a second "{case.definition.name}"; raise its repetitions'
                )
            seen.add(case.id)

    async def members_of(self, view: View, entry: SetEntry) -> list[CaseEntry]:
        """In order, each with the repetitions that the set gives it."""
        if is_every_case(entry):
            return [it async for it in view.scan(CASE, terms=filter_terms(view.workspace, _ACTIVE))]
        found = await view.by_ids(CASE, self.uses(entry))
        cases = []
        for index, member in enumerate(entry.members):
            if member.case_id not in found:
                raise not_found(f'set.members[{index}].case_id: there is no case "{member.case_id}"')
            cases.append(found[member.case_id])
            if member.HasField("repetitions"):
                cases[-1].definition.repetitions = member.repetitions
        return cases

    async def named(self, view: View, reference: str) -> SetEntry:
        """By id or name, or `EVERY_CASE`."""
        if reference != EVERY_CASE:
            return await view.get(self, reference)
        stored = await view.find(self, _EVERY_CASE_NAME)
        return stored if stored and is_every_case(stored) else SetEntry(id=EVERY_CASE, name=_EVERY_CASE_NAME)


SET = SetKind()


def is_every_case(entry: SetEntry) -> bool:
    is_stored = entry.name == _EVERY_CASE_NAME and entry.description == _STORED_DESCRIPTION
    return is_stored or entry.id == EVERY_CASE
