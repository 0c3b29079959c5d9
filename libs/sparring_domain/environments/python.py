"""An environment that is a Python class."""

from pydantic import Field

from sparring_domain.environments.environment import Environment
from sparring_domain.suite.written.fields import PythonFunction


class PythonEnvironment(Environment):
    """A Python class with state(). Its typed public methods are the tools."""

    runs_on_server = False

    python: PythonFunction = Field(description="file.py:Class. It runs in a child process.")
