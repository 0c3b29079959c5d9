"""A config: a set with its run settings and thresholds."""

from collections.abc import Iterable

from sparring.v1.config_service_pb2 import ConfigEntry
from sparring.v1.suite_pb2 import RunConfig
from sparring_resource.catalogue import Edit, Kind, check_name
from sparring_resource.kinds.agent import AGENT
from sparring_resource.kinds.case_set import EVERY_CASE, SET
from sparring_resource.kinds.metric import METRIC, metrics_used
from sparring_resource.kinds.model import models_used
from sparring_resource.vectors.kinds import KNOWLEDGE_BASE
from sparring_runtime.hosting.refusals import invalid

_FIELDS = {"": "config.settings."}


class ConfigKind(Kind[ConfigEntry]):
    name = "config"
    message = ConfigEntry

    def uses(self, entry: ConfigEntry) -> Iterable[str]:
        ids = filter(None, (entry.set_id, entry.agent_id))
        return (*ids, *models_used(entry.settings), *metrics_used(entry.settings))

    async def validate(self, edit: Edit, entry: ConfigEntry) -> None:
        check_name(entry.name, "config.name")
        if not entry.set_id:
            raise invalid("config.set_id", "is missing")
        if entry.settings.HasField("agent"):
            raise invalid("config.settings.agent", "is not part of a config; give agent_id")
        source = entry.settings.judge.knowledge_base
        if entry.settings.judge.HasField("knowledge_base") and not (source.name or source.documents):
            entry.settings.judge.ClearField("knowledge_base")
        entry.settings.CopyFrom(await edit.admission.config_to_store(edit, entry.settings, _FIELDS))

    async def link(self, edit: Edit, entry: ConfigEntry, previous: ConfigEntry | None) -> None:
        if entry.set_id != EVERY_CASE:
            entry.set_id = (await edit.get(SET, entry.set_id, "config.set_id")).id
        source = entry.settings.judge.knowledge_base
        if source.name and not (previous and previous.settings.judge.knowledge_base.name == source.name):
            await edit.get(KNOWLEDGE_BASE, source.name, "config.settings.judge.knowledge_base.name")
        if entry.agent_id:
            entry.agent_id = (await edit.get(AGENT, entry.agent_id, "config.agent_id")).id
        resolved = RunConfig(judge=entry.settings.judge if entry.settings.HasField("judge") else None)
        await METRIC.resolve(edit, resolved)
        edit.admission.config(edit.caller, resolved, _FIELDS)


CONFIG = ConfigKind()
