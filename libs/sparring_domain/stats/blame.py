"""Which errors say something about the agent."""


def is_not_the_agents(stage: str, waiting_for: str) -> bool:
    """Such errors are left out of a comparison. A timeout belongs to whoever was being waited for."""
    return (waiting_for or stage) in ("judge", "user", "environment")
