"""An environment that is a Python class."""

from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING

from pydantic import Field

from sparring_domain.environments.environment import Environment
from sparring_domain.suite.written.fields import Interpreter, PythonFunction

if TYPE_CHECKING:
    from sparring_domain.environments.context import EnvironmentContext
    from sparring_domain.environments.instance import EnvironmentInstance


class PythonEnvironment(Environment):
    """A Python class with state(). Its typed public methods are the tools."""

    runs_on_server = False

    python: PythonFunction = Field(description="file.py:Class. It runs in a child process.")
    interpreter: Interpreter | None = Field(
        None, description="The Python that runs it. The agent's interpreter when left out."
    )

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.environments.kinds.python_instance import PythonInstance

        return PythonInstance(self.python, self.interpreter or context.config.agent.interpreter, context)
