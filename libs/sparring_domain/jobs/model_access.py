"""The secrets and the model client that all services of one host share."""

import os
from typing import TYPE_CHECKING

from sparring_providers.models.secrets import Secrets
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.readiness import CannotStart

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient
    from sparring_providers.models.url_policy import UrlPolicy


def host_secrets(host: Host) -> Secrets:
    """The keys in the process's environment and, for a local run, in its suite file."""
    return host.shared(_make_secrets)


def model_client(host: Host) -> "ModelClient":
    """One for the host, so that a provider's rate limit slows the simulator and the judge alike."""
    return host.shared(_make_client)


def url_policy(host: Host) -> "UrlPolicy":
    """Which addresses the host may call for its users. Raises CannotStart."""
    from sparring_providers.models.url_policy import UrlPolicy

    try:
        return UrlPolicy(os.environ, allows_loopback=host.settings.is_embedded)
    except ValueError as error:
        raise CannotStart(str(error)) from None


def _make_secrets(host: Host) -> Secrets:
    return Secrets(os.environ, host.settings.inline_secrets, local=host.settings.is_local)


def _make_client(host: Host) -> "ModelClient":
    # A command that only reads calls no model, and starts sooner without it.
    from sparring_domain.jobs.job_client import JobClient

    policy = None if host.settings.is_local else url_policy(host)
    client = JobClient(host_secrets(host), policy=policy)
    host.cleanup.push_async_callback(client.close)
    return client
