"""The refusal to delete or rename what another entry needs."""

from typing import Any

from sparring_resource.catalogue import Kind, View
from sparring_resource.kinds.agent import AGENT, VERSIONS
from sparring_resource.kinds.case import CASE
from sparring_resource.kinds.case_set import SET
from sparring_resource.kinds.config import CONFIG
from sparring_runtime.hosting.refusals import Refusal, not_now

_USERS: dict[str, Kind[Any]] = {kind.name: kind for kind in (AGENT, VERSIONS, CASE, SET, CONFIG)}


async def in_use(view: View, what: str, kind_name: str, user_id: str) -> Refusal:
    kind = _USERS[kind_name]
    if (user := await view.find(kind, user_id)) is None:
        return not_now(f"{what} is in use by a new {kind.noun}")
    if kind is VERSIONS:
        agent = await view.get(AGENT, user.agent_id)
        return not_now(
            f'{what} is in use by version {user.version} of the agent "{agent.name}", '
            "and must stay for as long as that agent does"
        )
    return not_now(
        f'{what} is in use by the {kind.noun} "{kind.title(user)}"; take it out of that {kind.noun} first'
    )
