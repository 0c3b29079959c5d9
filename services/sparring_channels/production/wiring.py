"""Wires the parts of production together."""

from sparring_channels.production.causes import ProductionCauses
from sparring_channels.production.erasure import ProductionEraser
from sparring_channels.production.intake import Intake
from sparring_channels.production.judging import Judging
from sparring_channels.production.langfuse import Langfuse
from sparring_channels.production.monitors import Monitors
from sparring_channels.production.table import Table
from sparring_channels.production.user_erasure import UserEraser
from sparring_runtime.hosting.host import Host, Store


class Production:
    def __init__(self, host: Host, store: Store) -> None:
        self.resource = resource = host.channel("resource")
        self.log = store.log
        self.claims = store.claims
        self.table = Table(store.log)
        self.monitors = Monitors(resource, store.log, self.table)
        self.judging = Judging(host, store, self.table, self.monitors)
        self.causes = ProductionCauses(store.log, self.table)
        self.eraser = ProductionEraser(host.channel("analytics"), store.log, self.table, self.judging)
        self.user_eraser = UserEraser(resource, store.log, self.table, self.eraser)
        self.intake = Intake(resource, store.log, self.eraser, self.user_eraser)
        self.langfuse = Langfuse(host, store.log, self.intake)
