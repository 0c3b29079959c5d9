"""A check in a suite file: a map whose `type` names its class."""

from sparring_domain.checks.check import AnyCheck as Check

__all__ = ["Check"]
