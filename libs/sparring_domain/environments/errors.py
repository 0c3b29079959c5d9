"""How an environment fails."""

from sparring_providers.models.errors import CallFailed


class EnvironmentFailed(CallFailed):
    """An error of the test, and never the agent's failure."""
