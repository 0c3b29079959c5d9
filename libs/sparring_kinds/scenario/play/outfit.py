"""On a server, a graph's conversation needs secrets that its run's settings do not name."""

from sparring_domain.jobs.run_secrets import RunSecrets, resource_outage
from sparring_domain.jobs.worker import Job
from sparring_kinds.scenario.spec.calls import graph_uses
from sparring_kinds.scenario.spec.nodes import Condition
from sparring_kinds.scenario.spec.parsing import parse_graph
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secret_uses import conversation_uses, judge_uses
from sparring_runtime.hosting.host import Host


async def client_for(host: Host, job: Job) -> ModelClient | None:
    """None when the run's own will do. Raises CannotFetch."""
    uses = list(graph_uses(job.case))
    if any(data.needs_model for _, data in parse_graph(job.case.scenario.graph_json).having(Condition)):
        uses += judge_uses(job.config, host.secrets)
    if not uses:
        return None
    names = {use.name for use in (*uses, *conversation_uses(job.config, host.secrets))}
    stored = await RunSecrets(host.channel("resource"), resource_outage(), job.workspace, names).current()
    return host.models.with_secrets(host.secrets.of_workspace(stored))
