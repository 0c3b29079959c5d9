"""How an environment fails."""

from sparring_providers.models.errors import CallFailed

NO_SUCH_TOOL = "there is no tool named "


class EnvironmentFailed(CallFailed):
    """An error of the test, and never the agent's failure."""
