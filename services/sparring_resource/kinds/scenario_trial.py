"""The case and the set that are kept for a scenario, so that it can be run by itself."""

from copy import copy

from sparring.v1.case_service_pb2 import CaseEntry, CaseFilter
from sparring.v1.scenario_service_pb2 import ScenarioEntry
from sparring.v1.set_service_pb2 import SetEntry
from sparring_domain.statuses import CaseStatus
from sparring_resource.catalogue import Edit
from sparring_resource.kinds.case import CASE, filter_terms
from sparring_resource.kinds.case_set import SET


async def prepare_trial(edit: Edit, scenario: ScenarioEntry, user_context_json: str) -> str:
    """Gives the set's id."""
    old_case, old_set = await _find(edit, scenario)
    case = copy(old_case) if old_case else CaseEntry(collection=_name(scenario))
    case.definition.name, case.definition.user_context_json = scenario.name, user_context_json
    case.definition.status, case.definition.scenario.scenario_id = CaseStatus.ACTIVE, scenario.id
    await CASE.validate(edit, case)
    edit.put(CASE, case, old_case)
    case_set = copy(old_set) if old_set else SetEntry(name=_name(scenario))
    case_set.description = f"What Run in the editor of “{scenario.name}” runs."
    if case.id not in SET.uses(case_set):
        case_set.members.add(case_id=case.id)
    edit.put(SET, case_set, old_set)
    return case_set.id


async def remove_trial(edit: Edit, scenario: ScenarioEntry) -> None:
    """A set that someone has added to stays, without the case."""
    case, old_set = await _find(edit, scenario)
    if old_set:
        rest = copy(old_set)
        del rest.members[:]
        rest.members.extend(it for it in old_set.members if not case or it.case_id != case.id)
        if rest.members:
            edit.put(SET, rest, old_set)
        else:
            await edit.delete(SET, old_set)
    if case:
        await CASE.unlink(edit, case)
        await edit.delete(CASE, case)


async def _find(edit: Edit, scenario: ScenarioEntry) -> tuple[CaseEntry | None, SetEntry | None]:
    terms = filter_terms(edit.workspace, CaseFilter(collection=_name(scenario)))
    cases = [
        it async for it in edit.scan(CASE, terms=terms) if it.definition.scenario.scenario_id == scenario.id
    ]
    return next(iter(cases), None), await edit.find(SET, _name(scenario))


def _name(scenario: ScenarioEntry) -> str:
    return f"scenario-{scenario.id[:8]}"
