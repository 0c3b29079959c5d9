"""An agent that is a Python function or class, or a framework's object."""

import ast
import os
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from pydantic import Field

from sparring.v1 import suite_pb2
from sparring_domain.agents.adapter import AgentAdapter
from sparring_domain.agents.moves import Join
from sparring_domain.suite.written.fields import Interpreter, PythonFunction
from sparring_providers.models.secrets import Secrets
from sparring_runtime.text import unpack

if TYPE_CHECKING:
    from sparring_providers.models.client import ModelClient


class PythonAgent(AgentAdapter):
    """A Python function or class, or an agent of LangGraph, OpenAI Agents, Pydantic AI or Google ADK."""

    noun = "a Python function"
    runs_on_server = False

    python: PythonFunction = Field(description="file.py:name. It runs in a child process.")
    interpreter: Interpreter | None = Field(
        None, description="The Python that runs it and the Python checks. It does not need Sparring."
    )

    @classmethod
    def may_take_mocks(cls, settings: suite_pb2.Agent) -> bool:
        """Only a framework's object can, and its child process has the last word."""
        file, _, name = unpack(settings.python).rpartition(":")
        return not os.path.isfile(file) or name not in _plain_definitions(file, os.stat(file).st_mtime_ns)

    def kind_fields(self) -> dict[str, Any]:
        return {"python": self.python, "interpreter": self.interpreter}

    @classmethod
    def setup_checks(cls, settings: suite_pb2.Agent, secrets: Secrets) -> Iterator[Callable[[], object]]:
        # The child process reports what cannot be loaded.
        return iter(())

    @classmethod
    def prepare(cls, settings: suite_pb2.Agent, client: "ModelClient") -> Join:
        # Imported here, so that reading a suite does not wait for it.
        from sparring_domain.agents.python_calls import PythonConversation
        from sparring_providers.user_code.runner import current_runner

        return partial(PythonConversation, settings, current_runner(), client.secrets)


@lru_cache(maxsize=16)
def _plain_definitions(file: str, version: int) -> frozenset[str]:
    """The functions and classes that no decorator could have made into something else."""
    try:
        with open(file, "rb") as source:
            body = ast.parse(source.read()).body
    except (OSError, SyntaxError, ValueError):
        return frozenset()
    defined = (it for it in body if isinstance(it, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef))
    return frozenset(it.name for it in defined if not it.decorator_list)
