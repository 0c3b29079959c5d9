"""An agent that is a Python function, from messages to a string or messages."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from pydantic import Field

from sparring.v1 import suite_pb2
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.moves import AgentKind
from sparring_domain.suite.written.fields import PythonFunction
from sparring_providers.models.secrets import Secrets

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class PythonAgent(AgentAdapter):
    """A Python function from messages to text or messages. It runs in a child process."""

    noun = "a Python function"
    runs_on_server = False

    python: PythonFunction = Field(description="file.py:function")

    def kind_fields(self) -> dict[str, Any]:
        return {"python": self.python}

    @classmethod
    def setup_checks(cls, settings: suite_pb2.Agent, secrets: Secrets) -> Iterator[Callable[[], object]]:
        # The child process reports what cannot be loaded.
        return iter(())

    @classmethod
    def prepare(cls, settings: suite_pb2.Agent, client: "ModelClient", secrets: Secrets) -> AgentKind:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.agents.python_calls import PreparedFunction

        return PreparedFunction(settings, secrets)
