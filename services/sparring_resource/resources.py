"""The catalogue and its kinds, wired together. Made on first use: a local run never needs it."""

from collections.abc import Sequence

from sparring.v1.case_service_pb2 import CaseEntry
from sparring_resource.admission import Admission
from sparring_resource.catalogue import Catalogue
from sparring_resource.hooks import Hooks
from sparring_resource.kinds.agent import AgentKind
from sparring_resource.kinds.case import CaseKind
from sparring_resource.kinds.case_set import SetKind
from sparring_resource.kinds.config import ConfigKind
from sparring_resource.kinds.metric import MetricKind
from sparring_resource.kinds.model import ModelKind
from sparring_resource.kinds.scenario import ScenarioKind
from sparring_resource.kinds.tool import ToolKind
from sparring_resource.secrets.vault import Vault
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.caller import Caller


class Resources:
    def __init__(self, log: EventLog, vault: Vault, hooks: Hooks, *, is_local: bool) -> None:
        self.catalogue = Catalogue(log, hooks.unused_secrets)
        self.admission = admission = Admission(vault, is_local)
        self.models = ModelKind(admission)
        self.metrics = MetricKind(admission)
        self.tools = ToolKind(admission)
        self.agents = AgentKind(admission, self.tools)
        self.scenarios = ScenarioKind(admission)
        self.cases = CaseKind(admission, self.scenarios)
        self.sets = SetKind(self.cases)
        self.configs = ConfigKind(admission, self.agents, self.sets, self.metrics)
        self.suite_masks = hooks.suite_masks
        self._hooks = hooks

    async def warnings_for(self, caller: Caller, added: Sequence[CaseEntry]) -> Sequence[str]:
        return await self._hooks.cases_added(caller, added) if added else ()
