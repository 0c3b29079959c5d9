"""The simulated user in a suite file: a map whose `mode` chooses its class."""

from sparring_domain.users.simulated_user import AnyUser as UserSimulator

__all__ = ["UserSimulator"]
