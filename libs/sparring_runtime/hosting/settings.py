"""What a process needs to know to host services."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

SERVICES = ("resource", "orchestrator", "simulator", "judge", "analytics", "gateway", "channels")
SERVICES_WITH_LOGS = tuple(service for service in SERVICES if service != "analytics")
SERVICES_OF_A_RUN = ("resource", "orchestrator", "simulator", "judge")


@dataclass(frozen=True, kw_only=True)
class Settings:
    listen: str
    nats_url: str
    # By service. Each has its own role.
    postgres_urls: Mapping[str, str]
    # By service. One that is missing is taken to be in this process.
    addresses: Mapping[str, str] = field(default_factory=dict)
    # The service token: required of callers, and sent to other services.
    token: str = ""
    clickhouse_url: str | None = None
    # Where embedded stores and generated keys are kept.
    home: Path
    # True in `sparring up` and in local commands, which run on their user's own machine.
    is_embedded: bool = False
    # When embedded: the key of the home's NATS account for subscribers, which signs their credentials.
    subscribers_seed: str = field(default="", repr=False)
    # HOST:PORT of the gateway's public port.
    public_listen: str = "127.0.0.1:7400"
    # HOST:PORT of /livez, /readyz and /metrics. Empty for none.
    health_listen: str = ""
    # Set in a command that keeps its run to itself, with queues of its own.
    owner: str = ""
    # Keys written in that command's suite file.
    inline_secrets: Mapping[str, str] = field(default_factory=dict)
    # False in a command that only reads, which needs no bus.
    takes_work: bool = True
    # True in a command that resumes a run: its old jobs must not start before their new cost limit is set.
    awaits_resume: bool = False
    slots: int = 256
    ack_wait_seconds: float = 15
    drain_seconds: float = 25
    # How long to wait for a store that is down. None is for ever.
    outage_wait_seconds: float | None = None
    nats_replicas: int = 1

    @property
    def is_local(self) -> bool:
        return bool(self.owner)
