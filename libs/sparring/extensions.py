"""All that a package imports to add a check, agent, environment, simulated user, importer or metric.

Subclass one of the base classes, give it options as pydantic fields, and declare it in `pyproject.toml`:

    [project.entry-points.sparring]
    "check.word_count" = "my_package:WordCount"
"""

from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.context import Context
from sparring_domain.checks.check import Check
from sparring_domain.checks.evidence import Evidence, Finding
from sparring_domain.checks.reply_check import ReplyCheck
from sparring_domain.environments.context import EnvironmentContext
from sparring_domain.environments.environment import Environment
from sparring_domain.environments.instance import EnvironmentInstance, ToolResult
from sparring_domain.judging.errors import CannotJudge
from sparring_domain.judging.judged_metric import JudgedMetric
from sparring_domain.suite.importers.importer import Importer
from sparring_domain.suite.written.fields import Headers, Json, Secret, Url
from sparring_domain.users.simulated_user import SimulatedUser
from sparring_providers.models.errors import CallFailed

__all__ = [
    "AgentAdapter",
    "CallFailed",
    "CannotJudge",
    "Check",
    "Context",
    "Environment",
    "EnvironmentContext",
    "EnvironmentInstance",
    "Evidence",
    "Finding",
    "Headers",
    "Importer",
    "Json",
    "JudgedMetric",
    "ReplyCheck",
    "Secret",
    "SimulatedUser",
    "ToolResult",
    "Url",
]
