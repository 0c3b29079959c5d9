"""Refuses a local run that could only fail, before anything is started or paid for."""

from collections.abc import Iterable, Mapping

from sparring.cli.session import server_address
from sparring.local_work import check_local_setup
from sparring.v1.suite_pb2 import Case, RunConfig
from sparring_providers.user_code.runner import Runner


def check_setup(
    source: str,
    config: RunConfig,
    cases: Iterable[Case],
    inline_secrets: Mapping[str, str],
    *,
    calls_agent: bool,
    runner: Runner | None = None,
) -> Runner:
    """A server has its own keys, and makes its own checks."""
    if server_address():
        return Runner()
    return check_local_setup(source, config, cases, inline_secrets, calls_agent=calls_agent, runner=runner)
