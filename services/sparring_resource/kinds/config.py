"""A config: a set with its run settings and thresholds."""

from collections.abc import Iterable

from sparring.v1.config_service_pb2 import ConfigEntry
from sparring.v1.suite_pb2 import RunConfig
from sparring_resource.admission import Admission, check_name
from sparring_resource.catalogue import Edit, Kind
from sparring_resource.kinds.agent import AgentKind
from sparring_resource.kinds.case_set import SetKind
from sparring_resource.kinds.metric import MetricKind, metrics_used
from sparring_resource.kinds.model import models_used
from sparring_runtime.hosting.refusals import invalid

_FIELDS = {"": "config.settings."}


class ConfigKind(Kind[ConfigEntry]):
    name = "config"
    message = ConfigEntry

    def __init__(self, admission: Admission, agents: AgentKind, sets: SetKind, metrics: MetricKind) -> None:
        self._admission = admission
        self._agents = agents
        self._sets = sets
        self._metrics = metrics

    def uses(self, entry: ConfigEntry) -> Iterable[str]:
        ids = filter(None, (entry.set_id, entry.agent_id))
        return (*ids, *models_used(entry.settings), *metrics_used(entry.settings))

    def validate(self, edit: Edit, entry: ConfigEntry) -> None:
        check_name(entry.name, "config.name")
        if not entry.set_id:
            raise invalid("config.set_id", "is missing")
        if entry.settings.HasField("agent"):
            raise invalid("config.settings.agent", "is not part of a config; give agent_id")

    async def store_keys(self, edit: Edit, entry: ConfigEntry) -> None:
        entry.settings.CopyFrom(await self._admission.config_to_store(edit, entry.settings, _FIELDS))

    async def link(self, edit: Edit, entry: ConfigEntry, previous: ConfigEntry | None) -> None:
        entry.set_id = (await edit.get(self._sets, entry.set_id, "config.set_id")).id
        if entry.agent_id:
            entry.agent_id = (await edit.get(self._agents, entry.agent_id, "config.agent_id")).id
        resolved = RunConfig(judge=entry.settings.judge if entry.settings.HasField("judge") else None)
        await self._metrics.resolve(edit, resolved)
        self._admission.config(edit.caller, resolved, _FIELDS)
