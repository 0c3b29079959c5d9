"""Environments and agents that run outside Sparring."""

import os
import shutil
import subprocess
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from sparring.v1.conversation_pb2 import ConversationRef
from sparring_domain.environments.opening import open_environment
from sparring_domain.suite.loading import load_suite
from sparring_providers.models.client import ModelClient
from sparring_providers.models.secrets import Secrets
from tests.models.stand_in import HASTY

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
NODE = shutil.which("node", path=f"{ROOT}/.venv/tools/nodejs.conda/bin{os.pathsep}{os.environ['PATH']}")


def suite_with(environment, initial_state=None):
    case = {"name": "A case", "scripted_messages": ["Hello"], "checks": [{"type": "regex", "value": "."}]}
    cases = [case | {"initial_state": initial_state}]
    return load_suite({"agent": {"model": "openai/agent"}, "environment": environment, "cases": cases})


@asynccontextmanager
async def opened(environment, initial_state=None, *, policy=None, variables=None):
    suite = suite_with(environment, initial_state)
    secrets = Secrets(variables or {}, suite.secrets, local=policy is None)
    async with ModelClient(secrets, HASTY, policy) as client:
        ref = ConversationRef(run_id="run", conversation_id="c0ffee")
        async with open_environment(ref, suite.config, suite.cases[0], client) as instance:
            yield instance


@contextmanager
def listening(*command, **variables):
    """A program that prints its URL at the end of its first line."""
    variables = os.environ | {"PORT": "0"} | variables
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as process:
        try:
            line = process.stdout.readline().strip()
            yield line[line.index("http://") :]
        finally:
            process.kill()
