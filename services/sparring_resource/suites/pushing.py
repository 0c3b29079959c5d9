"""Stores a suite as an agent, cases, a set and a config, in one edit."""

import itertools
from collections import Counter
from collections.abc import Sequence
from copy import copy
from typing import Any

from sparring.v1.agent_service_pb2 import AgentEntry, AgentVersion
from sparring.v1.case_service_pb2 import CaseEntry
from sparring.v1.catalogue_service_pb2 import PushSuiteRequest, PushSuiteResponse
from sparring.v1.config_service_pb2 import ConfigEntry
from sparring.v1.set_service_pb2 import SetEntry, SetMember
from sparring.v1.suite_pb2 import Agent
from sparring_domain.statuses import CaseStatus
from sparring_resource.catalogue import Edit, Kind, check_name, new_id
from sparring_resource.kinds.agent import AGENT, has_unpublished_edits, publish, slug_of, version_of
from sparring_resource.kinds.case import CASE
from sparring_resource.kinds.case_set import SET
from sparring_resource.kinds.config import CONFIG
from sparring_resource.parts import Parts
from sparring_resource.suites.validation import checked_cases, refuse_unrunnable
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import invalid, not_now
from sparring_runtime.text import unpack

_FIELDS = {"": "config."}


async def push(parts: Parts, caller: Caller, requests: Sequence[PushSuiteRequest]) -> PushSuiteResponse:
    if not requests:
        raise invalid("config", "is missing from the first message")
    head, given = requests[0], [case for request in requests for case in request.cases]
    check_name(head.name, "name")
    if not head.config.HasField("agent"):
        raise invalid("config.agent", "is missing")
    if not given:
        raise invalid("cases", "none were sent")
    checked = parts.catalogue.admission.config(caller, head.config, _FIELDS)
    cases = await checked_cases(parts.catalogue.admission, caller, given)
    refuse_unrunnable([case for case in cases if case.status == CaseStatus.ACTIVE], checked, is_played=True)

    keys = {name: unpack(value) for name, value in head.keys.items()}

    async def decide(edit: Edit) -> tuple[PushSuiteResponse, list[CaseEntry]]:
        settings = await edit.admission.config_to_store(edit, checked, _FIELDS, keys)
        previous = (await edit.by_names(CONFIG, [head.name])).get(head.name)
        agent = await _put_agent(edit, head, settings.agent, previous.agent_id if previous else "")
        entries = await CASE.put_all(edit, [head.name] * len(cases), cases, overwrite=True)
        case_set = await _put_set(edit, head.name, entries, previous.set_id if previous else "")
        settings.ClearField("agent")
        config = ConfigEntry(name=head.name, description=head.description, settings=settings)
        config.agent_id, config.set_id = agent.id, case_set.id
        edit.put(CONFIG, config, previous)
        response = PushSuiteResponse(
            agent_id=agent.id,
            agent_slug=agent.slug,
            agent_version=agent.published_version,
            set_id=case_set.id,
            config_id=config.id,
            secret_hosts={name: ", ".join(it.hosts) for name, it in edit.secrets.items()},
        )
        for (kind, action), count in Counter((it.kind, it.action) for it in edit.changes.values()).items():
            response.changes.add(kind=kind, action=action, count=count)
        return response, [entry for entry in entries if entry.id in edit.changes]

    response, changed = await parts.catalogue.change(caller, decide)
    response.warnings.extend(await parts.warnings_for(caller, changed))
    return response


async def _put_agent(edit: Edit, head: PushSuiteRequest, definition: Agent, agent_id: str) -> AgentEntry:
    previous = await edit.get(AGENT, agent_id) if agent_id else None
    if previous:
        published = await version_of(edit, previous)
        if published.definition == definition:
            return previous
        would_lose_edits = has_unpublished_edits(previous, published) and previous.definition != definition
        if would_lose_edits and not head.force:
            raise not_now(
                f'the draft of "{previous.slug}" has edits that were never published; '
                "publish them and pull, or force the push"
            )
        agent = copy(previous)
    else:
        slug = await _free_name(edit, AGENT, slug_of(head.name))
        agent = AgentEntry(id=new_id(), slug=slug, name=head.name)
    publish(edit, agent, AgentVersion(definition=definition, note="Pushed"), previous)
    return agent


async def _put_set(edit: Edit, name: str, cases: Sequence[CaseEntry], set_id: str) -> SetEntry:
    previous = await edit.get(SET, set_id) if set_id else None
    case_set = copy(previous) if previous else SetEntry(name=await _free_name(edit, SET, name))
    dropped = {member.case_id for member in case_set.members} - {case.id for case in cases}
    del case_set.members[:]
    case_set.members.extend(SetMember(case_id=case.id) for case in cases)
    edit.put(SET, case_set, previous)
    dropped -= {case_id for case_id, _, user in await edit.users(dropped) if user != case_set.id}
    for case in (await edit.by_ids(CASE, sorted(dropped))).values():
        if case.collection == name:
            await edit.delete(CASE, case)
    return case_set


async def _free_name(edit: Edit, kind: Kind[Any], wanted: str) -> str:
    """A first push takes over nothing that someone else has made."""
    name, numbers = wanted, itertools.count(2)
    while await edit.find(kind, name):
        name = f"{wanted[:240]}-{next(numbers)}"
    return name
