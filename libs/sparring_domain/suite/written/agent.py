"""The agent in a suite file: a map whose keys choose its class."""

from sparring_domain.agents.adapter import AnyAgent as Agent

__all__ = ["Agent"]
